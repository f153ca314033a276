import { loadedOnUse } from '../../runtime/lazy.js';
import { maximum, sum } from '../../numerics/linear-algebra.js';

const quantile = loadedOnUse('@stdlib/stats-base-dists-t-quantile');

/** How many standard errors a two-sided t test allows at this level. */
export function criticalValue(level: number, degreesOfFreedom: number): number {
  // The library is slow to load, and this series is good to three decimals.
  if (level === 0.05 && degreesOfFreedom >= 30) {
    return 1.959964 + 2.3723 / degreesOfFreedom + 2.8225 / degreesOfFreedom ** 2;
  }
  return quantile(1 - level / 2, degreesOfFreedom);
}

/** How often something happened, and how often it did not. */
export type Counts = readonly [happened: number, didNot: number];

/** Fisher's exact test that two groups have the same rate: twice the chance of the nearer tail. */
export function fisherTest([a, notA]: Counts, [b, notB]: Counts): number {
  const [sizeA, sizeB, total] = [a + notA, b + notB, a + b];
  // The hypergeometric weight of each number of events that the first group could have had, from the fewest.
  const fewest = Math.max(0, total - sizeB);
  const logWeights = [0];
  for (let events = fewest; events < Math.min(total, sizeA); events++) {
    const ratio = ((sizeA - events) * (total - events)) / ((events + 1) * (sizeB - total + events + 1));
    logWeights.push(logWeights[events - fewest] + Math.log(ratio));
  }
  const peak = maximum(logWeights);
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - peak));
  const lowerTail = sum(weights.slice(0, a - fewest + 1));
  const upperTail = sum(weights.slice(a - fewest));
  return Math.min(1, (2 * Math.min(lowerTail, upperTail)) / sum(weights));
}
