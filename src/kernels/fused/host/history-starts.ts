// A stationary start, given the regimes before period 1 that a history holds.
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { tabulate, transpose, type Matrix, type Vector } from '../../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../system/system.js';

export interface Gaussian {
  readonly mean: Vector;
  readonly covariance: Matrix;
}

/** The moments of all states in the period of a history's newest regime. */
export interface PastHistory extends Gaussian {
  readonly probability: number;
}

export function mixture(components: readonly Gaussian[], weights: Vector, arithmetic: Arithmetic): Gaussian {
  const means = components.map((component) => component.mean);
  const mean = transpose(means).map((values) => arithmetic.dot(weights, values));
  const gaps = means.map((own) => own.map((value, row) => arithmetic.subtract(value, mean[row])));
  const moment = (row: number, column: number): number[] =>
    components.map(({ covariance }, at) =>
      arithmetic.add(covariance[row][column], arithmetic.multiply(gaps[at][row], gaps[at][column])),
    );
  const covariance = mean.map((_, row) =>
    mean.map((_, column) => arithmetic.dot(weights, moment(row, column))),
  );
  return { mean, covariance };
}

/** Each history branches into every regime of the next period. */
function branch(
  histories: readonly PastHistory[],
  { matrices, transition }: SwitchingSystem,
  arithmetic: Arithmetic,
): PastHistory[] {
  return histories.flatMap(({ mean, covariance, probability }, history) =>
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

/** Histories that differ only in regimes older than `count` histories can hold become one. */
function shorten(histories: PastHistory[], count: number, arithmetic: Arithmetic): PastHistory[] {
  if (histories.length <= count) return histories;
  return tabulate(count, (kept) => {
    const members = tabulate(histories.length / count, (oldest) => histories[oldest * count + kept]);
    const probability = arithmetic.sum(members.map((member) => member.probability));
    if (!arithmetic.less(0, probability)) return members[0];
    const weights = members.map((member) => arithmetic.divide(member.probability, probability));
    return { ...mixture(members, weights, arithmetic), probability };
  });
}

/** The `count` histories that end in period 0, with the newest regime as the last digit. */
export function pastHistories(system: SwitchingSystem, count: number, arithmetic: Arithmetic): PastHistory[] {
  const { initial } = system;
  const { allowedBefore = [] } = initial;
  const regimes = system.matrices.length;
  const ergodic = count > regimes || allowedBefore.length > 0 ? initial.byHistory : undefined;
  let histories: PastHistory[] = (ergodic ?? initial.probabilities).map((probability, regime) => {
    return { mean: initial.means[regime], covariance: initial.covariances[regime], probability };
  });
  while (histories.length * regimes ** allowedBefore.length < count)
    histories = branch(histories, system, arithmetic);
  for (const allowed of allowedBefore) {
    const possible = histories.map((history, at) =>
      allowed[at % regimes] ? history : { ...history, probability: 0 },
    );
    histories = shorten(branch(possible, system, arithmetic), count, arithmetic);
  }
  if (
    !ergodic ||
    (allowedBefore.length === 0 && ergodic.every((own, regime) => own === initial.probabilities[regime]))
  )
    return histories;

  // Imposed regimes tilt the probabilities of period 0, and leave what went before as it is, given that period's regime.
  const totals = shorten(histories, regimes, arithmetic).map(({ probability }) => probability);
  return histories.map((history, at) => {
    const regime = at % regimes;
    if (!arithmetic.less(0, totals[regime])) return history;
    const tilt = arithmetic.divide(initial.probabilities[regime], totals[regime]);
    return { ...history, probability: arithmetic.multiply(history.probability, tilt) };
  });
}
