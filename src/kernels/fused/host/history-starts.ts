// A stationary start, given the regimes before period 1 that a history holds.
import type { Algebra, Rows } from '../../../numerics/algebra.js';
import { tabulate, transpose } from '../../../numerics/linear-algebra.js';
import type { SystemCore } from '../../../system/system.js';

export interface Gaussian<Value = number> {
  readonly mean: readonly Value[];
  readonly covariance: Rows<Value>;
}

/** The moments of all states in the period of a history's newest regime. */
export interface PastHistory<Value> extends Gaussian<Value> {
  readonly probability: Value;
}

export function mixture<Value>(
  components: readonly Gaussian<Value>[],
  weights: readonly Value[],
  algebra: Algebra<Value>,
): Gaussian<Value> {
  const means = components.map((component) => component.mean);
  const mean = transpose(means).map((values) => algebra.dot(weights, values));
  const gaps = means.map((own) => own.map((value, row) => algebra.subtract(value, mean[row])));
  const moment = (row: number, column: number): Value[] =>
    components.map(({ covariance }, at) =>
      algebra.add(covariance[row][column], algebra.multiply(gaps[at][row], gaps[at][column])),
    );
  const covariance = mean.map((_, row) => mean.map((_, column) => algebra.dot(weights, moment(row, column))));
  return { mean, covariance };
}

/** Each history branches into every regime of the next period. */
function branch<Value>(
  histories: readonly PastHistory<Value>[],
  { matrices, transition }: SystemCore<Value>,
  algebra: Algebra<Value>,
): PastHistory<Value>[] {
  return histories.flatMap(({ mean, covariance, probability }, history) =>
    matrices.map(({ c_alpha, T, R }, to) => {
      // a = c + T a,  P = T P T′ + R R′
      const TP = T.map((row) => transpose(covariance).map((column) => algebra.dot(row, column)));
      return {
        mean: T.map((row, state) => algebra.add(c_alpha[state], algebra.dot(row, mean))),
        covariance: TP.map((left, i) =>
          T.map((right, j) => algebra.dot([...left, ...R[i]], [...right, ...R[j]])),
        ),
        probability: algebra.multiply(probability, transition[history % matrices.length][to]),
      };
    }),
  );
}

/** Histories that differ only in regimes older than `count` histories can hold become one. */
function shorten<Value>(
  histories: PastHistory<Value>[],
  count: number,
  algebra: Algebra<Value>,
): PastHistory<Value>[] {
  if (histories.length <= count) return histories;
  return tabulate(count, (kept) => {
    const members = tabulate(histories.length / count, (oldest) => histories[oldest * count + kept]);
    const probability = algebra.sum(members.map((member) => member.probability));
    if (probability === algebra.zero) return members[0];
    const weights = members.map((member) => algebra.divide(member.probability, probability));
    return { ...mixture(members, weights, algebra), probability };
  });
}

/** The `count` histories that end in period 0, with the newest regime as the last digit. */
export function pastHistories<Value>(
  system: SystemCore<Value>,
  count: number,
  algebra: Algebra<Value>,
): PastHistory<Value>[] {
  const { initial } = system;
  const { allowedBefore = [] } = initial;
  const regimes = system.matrices.length;
  const ergodic = count > regimes || allowedBefore.length > 0 ? initial.byHistory : undefined;
  let histories: PastHistory<Value>[] = (ergodic ?? initial.probabilities).map((probability, regime) => {
    return { mean: initial.means[regime], covariance: initial.covariances[regime], probability };
  });
  while (histories.length * regimes ** allowedBefore.length < count)
    histories = branch(histories, system, algebra);
  for (const allowed of allowedBefore) {
    const possible = histories.map((history, at) =>
      allowed[at % regimes] ? history : { ...history, probability: algebra.zero },
    );
    histories = shorten(branch(possible, system, algebra), Math.max(count, regimes), algebra);
  }
  if (
    !ergodic ||
    (allowedBefore.length === 0 && ergodic.every((own, regime) => own === initial.probabilities[regime]))
  )
    return histories;

  // Imposed regimes tilt the probabilities of period 0, and leave what went before as it is, given that period's regime.
  const totals = shorten(histories, regimes, algebra).map(({ probability }) => probability);
  return histories.map((history, at) => {
    const regime = at % regimes;
    if (totals[regime] === algebra.zero) return history;
    const tilt = algebra.divide(initial.probabilities[regime], totals[regime]);
    return { ...history, probability: algebra.multiply(history.probability, tilt) };
  });
}
