// A stationary start, given the regimes before period 1 that a history holds.
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { transpose, type Matrix, type Vector } from '../../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../system/system.js';

/** Of all states in the period of a history's newest regime. */
export interface PastHistory {
  readonly mean: Vector;
  readonly covariance: Matrix;
  readonly probability: number;
}

/** The `count` histories that end in period 0, with the newest regime as the last digit. */
export function pastHistories(system: SwitchingSystem, count: number, arithmetic: Arithmetic): PastHistory[] {
  const { matrices, transition, initial } = system;
  const ergodic = count > matrices.length ? initial.byHistory : undefined;
  let histories: PastHistory[] = (ergodic ?? initial.probabilities).map((probability, regime) => {
    return { mean: initial.means[regime], covariance: initial.covariances[regime], probability };
  });
  while (histories.length < count) {
    histories = histories.flatMap(({ mean, covariance, probability }, history) =>
      matrices.map(({ c_alpha, T, R }, to) => {
        // a = c + T a,  P = T P T′ + R R′
        const TP = T.map((row) => transpose(covariance).map((column) => arithmetic.dot(row, column)));
        return {
          mean: T.map((row, state) => arithmetic.add(c_alpha[state], arithmetic.dot(row, mean))),
          covariance: TP.map((left, i) =>
            T.map((right, j) => arithmetic.dot([...left, ...R[i]], [...right, ...R[j]])),
          ),
          probability: arithmetic.multiply(probability, transition[history % matrices.length][to]),
        };
      }),
    );
  }
  // Imposed regimes tilt the probabilities of period 0, and leave what went before as it is, given that period's regime.
  return histories.map((history, at) => {
    const regime = at % matrices.length;
    if (!ergodic || ergodic[regime] === initial.probabilities[regime]) return history;
    const tilt = arithmetic.divide(initial.probabilities[regime], ergodic[regime]);
    return { ...history, probability: arithmetic.multiply(history.probability, tilt) };
  });
}
