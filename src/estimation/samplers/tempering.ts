// Adaptive tempering: the likelihood enters by rising powers, from 0 to 1 (Herbst and Schorfheide, 2014).
import type { Vector } from '../../numerics/linear-algebra.js';
import { effectiveSampleSize, normaliseLogWeights } from '../../numerics/resampling.js';

/** The share of the particles that each reweighting leaves as their effective number. */
const KEPT_SHARE = 0.5;

export interface Reweighting {
  readonly exponent: number;
  readonly weights: Vector;
  /** The log ratio of the two stages' normalising constants. */
  readonly logRatio: number;
}

/** Takes equally weighted particles to the highest exponent that keeps half of their effective number. */
export function temper(logLikelihoods: Vector, exponent: number): Reweighting {
  const weightsAt = (rise: number): ReturnType<typeof normaliseLogWeights> =>
    normaliseLogWeights(logLikelihoods.map((logLikelihood) => rise * logLikelihood));
  const isGentle = (rise: number): boolean =>
    effectiveSampleSize(weightsAt(rise).weights) >= KEPT_SHARE * logLikelihoods.length;

  // The bisection is in logs, since draws from a wide prior can have log-likelihoods of any size.
  const isLast = isGentle(1 - exponent);
  let [low, high] = [isLast ? 1 - exponent : 1e-300, 1 - exponent];
  while (high > 1.01 * low) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (isGentle(middle)) low = middle;
    else high = middle;
  }
  const { weights, logSum } = weightsAt(low);
  return { exponent: isLast ? 1 : exponent + low, weights, logRatio: logSum - Math.log(weights.length) };
}
