// When is an innovation's variance only rounding error? The answer scales with the data.
import type { Algebra, Rows } from '../../../numerics/algebra.js';
import { hasOwnVariance, type Matrix } from '../../../numerics/linear-algebra.js';
import { FORMATS, type Precision } from '../../precision.js';

/** A few units in the last place: what subtraction leaves of a variance that is really zero. */
const ROUNDING_UNITS = 8;
/** Where the model can be singular, errors from earlier periods add to that. */
const SUSPECT_SHARES = { float64: 1e-12, float32: 1e-5 };

/** An observable has noise of its own if the others leave more than this share of its variance unexplained. */
export const OWN_SHARE = SUSPECT_SHARES.float64;

/** [observable]: whether it has noise of its own. Only the lower triangle is read. */
export const ownVariances = (covariance: Matrix): boolean[] =>
  hasOwnVariance(
    covariance.map((_, i) => covariance.map((_, j) => covariance[Math.max(i, j)][Math.min(i, j)])),
    OWN_SHARE,
  );

/**
 * An observable with fresh noise of its own in every regime always has variance left, however vague the start.
 * Only the others are held to a stricter test.
 */
export function floorsOf<Value>(
  withOwnNoise: Rows<boolean>,
  startCovariances: readonly Rows<Value>[],
  precision: Precision,
  algebra: Algebra<Value>,
  least: (left: Value, right: Value) => Value,
): Record<'absolute' | 'share', Value[]> {
  const rounding = algebra.constant(ROUNDING_UNITS * FORMATS[precision].epsilon);
  const suspect = withOwnNoise[0].map((_, observable) => withOwnNoise.some((regime) => !regime[observable]));
  const leastAtStart = (at: number): Value =>
    startCovariances.map((F) => F[at][at]).reduce((left, right) => least(left, right));
  return {
    absolute: suspect.map((isSuspect, observable) =>
      isSuspect ? algebra.multiply(rounding, leastAtStart(observable)) : algebra.zero,
    ),
    share: suspect.map((isSuspect) => (isSuspect ? algebra.constant(SUSPECT_SHARES[precision]) : rounding)),
  };
}
