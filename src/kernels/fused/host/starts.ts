// What each history believes before the first observation.
import type { Algebra } from '../../../numerics/algebra.js';
import { indices, pick, submatrix } from '../../../numerics/linear-algebra.js';
import type { SystemCore } from '../../../system/system.js';
import { familyOf, type Filter } from '../../filters/filters.js';
import { mixture, pastHistories, type Gaussian } from './history-starts.js';
import type { Branching } from '../../filters/family.js';

/** The moments of the lagged states in period 0, or of all states in period 1, as the system's start has it. */
export interface Start<Value> extends Gaussian<Value> {
  /** This is the probability of each history with this start. Regimes before those that tell the starts apart are equally likely. */
  readonly probability: Value;
}

/** Start `s` belongs to the histories that leave `s` when divided by the number of starts. */
export function listStarts<Value>(
  system: SystemCore<Value>,
  lagged: readonly number[],
  filter: Filter,
  counts: Branching,
  algebra: Algebra<Value>,
): Start<Value>[] {
  const { period, means, covariances, probabilities } = system.initial;
  const regimes = probabilities.length;
  const shared = (probability: Value, among: number): Value =>
    algebra.divide(probability, algebra.constant(counts.histories / among));
  if (period === 1) {
    return indices(counts.starts).map((start) => ({
      mean: means[start % regimes],
      covariance: covariances[start % regimes],
      probability: shared(probabilities[start % regimes], regimes),
    }));
  }

  const Q = system.schedule?.transition?.[0] ?? system.transition;
  const past = pastHistories(system, counts.starts / regimes, algebra);
  const before = past.map(({ mean, covariance }) => ({
    mean: pick(mean, lagged),
    covariance: submatrix(covariance, lagged, lagged),
  }));
  return indices(counts.starts).map((start) => {
    const to = start % regimes;
    const joint = past.map(({ probability }, from) => algebra.multiply(probability, Q[from % regimes][to]));
    if (counts.starts > regimes) {
      const from = Math.floor(start / regimes);
      return { ...before[from], probability: shared(joint[from], counts.starts) };
    }
    const probability = algebra.sum(joint);
    const conditional = (counts.interacting || familyOf(filter).knowsRegimes) && probability !== algebra.zero;
    return {
      ...mixture(
        before,
        conditional ? joint.map((part) => algebra.divide(part, probability)) : probabilities,
        algebra,
      ),
      probability,
    };
  });
}
