import {
  tabulate,
  zeroMatrix,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../../../numerics/linear-algebra.js';
import type { Dense } from '../../../../numerics/dense.js';
import type { Problem } from './response.js';

// These turn the solver's equilibrated blocks into a system's matrices, in the user's units. Adding 0 turns −0 into 0.

export function stateTransition(
  { form, sparsity: { lagged } }: Problem,
  toLags: Dense,
  units: Float64Array,
): Matrix {
  const zeros = zeroVector(form.stateCount);
  return tabulate(form.stateCount, (state) => {
    const row = zeros.slice();
    for (let index = 0; index < lagged.length; index++) {
      const ratio = units[state] / units[lagged[index]];
      row[lagged[index]] = toLags.at(state, index) * ratio + 0;
    }
    return row;
  });
}

/** `factor` makes the shocks from standard normal ones. */
export function shockLoadings(
  { form }: Problem,
  toShocks: Dense,
  factor: Matrix,
  units: Float64Array,
): Matrix {
  const R = zeroMatrix(form.stateCount, form.shockCount);
  for (let shock = 0; shock < form.shockCount; shock++) {
    for (let column = 0; column < form.shockCount; column++) {
      const weight = factor[shock][column];
      if (weight === 0) continue;
      for (let state = 0; state < form.stateCount; state++) {
        const response = toShocks.at(state, shock) * units[state];
        R[state][column] = R[state][column] + response * weight;
      }
    }
  }
  return R;
}

/** c_alpha = x̄ + d − T x̄ */
export function stateIntercept(
  { sparsity: { lagged } }: Problem,
  T: Matrix,
  steadyState: Vector,
  shift?: Float64Array,
): Vector {
  return T.map((row, state) => {
    let intercept = steadyState[state] + (shift ? shift[state] : 0);
    for (const column of lagged) intercept = intercept - row[column] * steadyState[column];
    return intercept;
  });
}
