// A regime's equations, rewritten so that states and observables alike depend on last period's states alone.
import { zeroVector, type Vector } from '../../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../../system/system.js';

/** value = intercept + coefficients · regressors + noise · (η, ε) */
export interface Equation {
  readonly intercept: number;
  readonly coefficients: Vector;
  readonly noise: Vector;
}

export interface Regression {
  state(index: number): Equation;
  readonly observables: readonly Equation[];
}

/** On the given lagged states of α_{t-1}. */
export function regressOnLagged(matrices: RegimeMatrices, lagged: readonly number[]): Regression {
  const { c_alpha, T, R, g } = matrices;
  const noMeasurementNoise = zeroVector(g[0].length);
  const states = T.map((row, index) => ({
    intercept: c_alpha[index],
    coefficients: lagged.map((column) => row[column]),
    noise: R[index].concat(noMeasurementNoise),
  }));
  return { state: (index) => states[index], observables: observe(matrices, states, lagged.length) };
}

/** On α_t itself, for a start that describes period 1. */
export function regressOnCurrent({ c_y, Z, g }: RegimeMatrices): Regression {
  return {
    state: (index) => ({
      intercept: 0,
      coefficients: Z[0].map((_, column) => Number(column === index)),
      noise: zeroVector(g[0].length),
    }),
    observables: Z.map((coefficients, row) => ({ intercept: c_y[row], coefficients, noise: g[row] })),
  };
}

/** y = c_y + Z α + g ε, with the equations of α put in. */
function observe({ c_y, Z, g, R }: RegimeMatrices, states: readonly Equation[], width: number): Equation[] {
  const shocks = R[0]?.length ?? 0;
  return Z.map((loadings, row) => {
    let intercept = c_y[row];
    const coefficients = zeroVector(width);
    const noise = zeroVector(shocks).concat(g[row]);
    loadings.forEach((loading, index) => {
      if (loading === 0) return;
      const state = states[index];
      intercept += loading * state.intercept;
      for (let column = 0; column < width; column++)
        coefficients[column] += loading * state.coefficients[column];
      for (let shock = 0; shock < shocks; shock++) noise[shock] += loading * state.noise[shock];
    });
    return { intercept, coefficients, noise };
  });
}
