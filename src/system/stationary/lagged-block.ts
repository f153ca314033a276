import { dot, indices, submatrix, type Matrix } from '../../numerics/linear-algebra.js';
import { Dense } from '../../numerics/dense.js';

/** The part of a system that carries over from one period to the next, in units that make it well scaled. */
export interface LaggedBlock {
  readonly states: readonly number[];
  /** [lagged state]: a power of two near its standard deviation, so that no tolerance depends on the user's units. */
  readonly units: readonly number[];
  /** [regime]: T among the lagged states, in those units. */
  readonly dynamics: readonly Dense[];
}

/** Adds up the variance that reaches each state, ignoring covariances, until every state that can be reached is. */
function roughVariances(dynamics: readonly Float64Array[], noise: readonly number[]): number[] {
  const size = noise.length;
  const gains = noise.map((_, i) =>
    noise.map((_, j) => dynamics.reduce((most, T) => Math.max(most, T[i * size + j] ** 2), 0)),
  );
  let variances = noise.map((own, i) => own + dot(gains[i], noise));
  for (;;) {
    const known = variances;
    variances = known.map((variance, i) => variance || dot(gains[i], known));
    if (variances.every((variance, i) => Object.is(variance, known[i]))) return variances;
  }
}

/** The columns that are not zero in every regime. */
export function laggedStates(T: readonly Matrix[]): number[] {
  return indices(T[0].length).filter((state) => T.some((matrix) => matrix.some((row) => row[state] !== 0)));
}

export function laggedBlock(T: readonly Matrix[], R: readonly Matrix[]): LaggedBlock {
  const states = laggedStates(T);
  const dynamics = T.map((matrix) => Dense.of(submatrix(matrix, states, states)));
  const noise = states.map((state) => Math.max(...R.map((matrix) => dot(matrix[state], matrix[state]))));
  const units = roughVariances(
    dynamics.map(({ values }) => values),
    noise,
  ).map((variance) => (variance > 0 && variance < Infinity ? 2 ** Math.round(Math.log2(variance) / 2) : 1));
  const size = states.length;
  for (const { values: matrix } of dynamics) {
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) matrix[i * size + j] &&= matrix[i * size + j] * (units[j] / units[i]);
  }
  return { states, units, dynamics };
}
