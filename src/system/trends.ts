import type { Arithmetic } from '../numerics/arithmetic.js';
import { zeroVector, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import type { Origin, SwitchingSystem } from './system.js';

/** Linear trends in the observables. */
export interface Trends {
  /** [regime][observable]: the growth in each period. */
  readonly slopes: Matrix;
  /** The time of the first period. */
  readonly start: number;
}

/** The system with one more state, the time, which is known and which the observables load on. */
export function withTrends(
  system: SwitchingSystem,
  { slopes, start }: Trends,
  arithmetic: Arithmetic,
): SwitchingSystem {
  const { states, shocks, matrices, initial } = system;
  const bordered = (matrix: Matrix, corner: number): Vector[] => [
    ...matrix.map((row) => [...row, 0]),
    [...zeroVector(states.length), corner],
  ];
  const timed = ({ period, means }: Pick<Origin, 'period' | 'means'>): Vector[] =>
    means.map((mean) => [...mean, arithmetic.subtract(start, 1 - period)]);
  // A burn-in would move the time on, so a sample starts from a draw of the stationary moments.
  const origin = system.origin?.burnIn === false ? system.origin : initial;
  return {
    ...system,
    states: [...states, 'trend time'],
    matrices: matrices.map((regime, index) => ({
      ...regime,
      Z: regime.Z.map((row, observable) => [...row, slopes[index][observable]]),
      c_alpha: [...regime.c_alpha, 1],
      T: bordered(regime.T, 1),
      R: [...regime.R, zeroVector(shocks.length)],
    })),
    initial: {
      ...initial,
      means: timed(initial),
      covariances: initial.covariances.map((matrix) => bordered(matrix, 0)),
    },
    origin: {
      period: origin.period,
      probabilities: origin.probabilities,
      means: timed(origin),
      covariances: origin.covariances?.map((matrix) => bordered(matrix, 0)),
      burnIn: false,
    },
  };
}
