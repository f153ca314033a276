// Linear trends in the observables. They take one more state, the time, which is known and which the observables load on.
import { ON_NUMBERS, zerosIn, type Algebra, type Rows } from '../numerics/algebra.js';
import type { Origin, RegimeMatrices, SwitchingSystem } from './system.js';

export interface Trends<Value = number> {
  /** [regime][observable]: the growth in each period. */
  readonly slopes: Rows<Value>;
  /** The time of the first period. */
  readonly start: Value;
}

function bordered<Value>(algebra: Algebra<Value>, matrix: Rows<Value>, corner: Value): Rows<Value> {
  return [...matrix.map((row) => [...row, algebra.zero]), [...zerosIn(algebra, matrix.length), corner]];
}

export function timedMatrices<Value>(
  algebra: Algebra<Value>,
  matrices: readonly RegimeMatrices<Value>[],
  { slopes }: Trends<Value>,
): RegimeMatrices<Value>[] {
  return matrices.map((regime, index) => ({
    ...regime,
    Z: regime.Z.map((row, observable) => [...row, slopes[index][observable]]),
    c_alpha: [...regime.c_alpha, algebra.one],
    T: bordered(algebra, regime.T, algebra.one),
    R: [...regime.R, zerosIn(algebra, regime.R[0].length)],
  }));
}

export function timedStart<Value, Start extends Omit<Origin<Value>, 'burnIn'>>(
  algebra: Algebra<Value>,
  start: Start,
  trends: Trends<Value>,
): Start {
  const time = algebra.subtract(trends.start, algebra.constant(1 - start.period));
  return {
    ...start,
    means: start.means.map((mean) => [...mean, time]),
    covariances: start.covariances?.map((matrix) => bordered(algebra, matrix, algebra.zero)),
  };
}

export function withTrends(system: SwitchingSystem, trends: Trends): SwitchingSystem {
  // A burn-in would move the time on, so a sample starts from a draw of the stationary moments.
  const { period, probabilities, means, covariances } =
    system.origin?.burnIn === false ? system.origin : system.initial;
  return {
    ...system,
    states: [...system.states, 'trend time'],
    matrices: timedMatrices(ON_NUMBERS, system.matrices, trends),
    initial: timedStart(ON_NUMBERS, system.initial, trends),
    origin: timedStart(ON_NUMBERS, { period, probabilities, means, covariances, burnIn: false }, trends),
  };
}
