// What each history believes before the first observation.
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { indices, pick, submatrix } from '../../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../system/system.js';
import { familyOf, type Filter } from '../../filters/filters.js';
import { mixture, pastHistories, type Gaussian } from './history-starts.js';
import type { Branching } from '../../filters/family.js';

/** Of the lagged states in period 0, or of all states in period 1, as the system's start has it. */
export interface Start extends Gaussian {
  /** Of each history with this start. Regimes before those that tell the starts apart are equally likely. */
  readonly probability: number;
}

/** Start `s` belongs to the histories that leave `s` when divided by the number of starts. */
export function listStarts(
  system: SwitchingSystem,
  lagged: readonly number[],
  filter: Filter,
  counts: Branching,
  arithmetic: Arithmetic,
): Start[] {
  const { period, means, covariances, probabilities } = system.initial;
  const regimes = probabilities.length;
  const shared = (probability: number, among: number): number =>
    arithmetic.divide(probability, arithmetic.constant(counts.histories / among));
  if (period === 1) {
    return indices(counts.starts).map((start) => ({
      mean: means[start % regimes],
      covariance: covariances[start % regimes],
      probability: shared(probabilities[start % regimes], regimes),
    }));
  }

  const Q = system.schedule?.transition?.[0] ?? system.transition;
  const past = pastHistories(system, counts.starts / regimes, arithmetic);
  const before = past.map(({ mean, covariance }) => ({
    mean: pick(mean, lagged),
    covariance: submatrix(covariance, lagged, lagged),
  }));
  return indices(counts.starts).map((start) => {
    const to = start % regimes;
    const joint = past.map(({ probability }, from) =>
      arithmetic.multiply(probability, Q[from % regimes][to]),
    );
    if (counts.starts > regimes) {
      const from = Math.floor(start / regimes);
      return { ...before[from], probability: shared(joint[from], counts.starts) };
    }
    const probability = arithmetic.sum(joint);
    const conditional =
      (counts.interacting || familyOf(filter).knowsRegimes) && arithmetic.less(0, probability);
    return {
      ...mixture(
        before,
        conditional ? joint.map((part) => arithmetic.divide(part, probability)) : probabilities,
        arithmetic,
      ),
      probability,
    };
  });
}
