// When is an innovation's variance only rounding error? The answer scales with the data.
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { hasOwnVariance, type Matrix } from '../../../numerics/linear-algebra.js';
import type { ValueOf } from '../../codegen/records.js';
import { FORMATS, type Precision } from '../../precision.js';
import type { Layouts } from '../layouts.js';

/** A few units in the last place: what subtraction leaves of a variance that is really zero. */
const ROUNDING_UNITS = 8;
/** Where the model can be singular, errors from earlier periods add to that. */
const SUSPECT_SHARES = { float64: 1e-12, float32: 1e-5 };

/**
 * An observable with fresh noise of its own in every regime always has variance left, however vague the start.
 * Only the others are held to a stricter test.
 */
export function varianceFloors(
  noiseCovariances: readonly Matrix[],
  startCovariances: readonly Matrix[],
  precision: Precision,
  arithmetic: Arithmetic,
): ValueOf<Layouts['floors']> {
  const rounding = arithmetic.constant(ROUNDING_UNITS * FORMATS[precision].epsilon);
  const withOwnNoise = noiseCovariances.map((F) => hasOwnVariance(F, SUSPECT_SHARES.float64, arithmetic));
  const suspect = withOwnNoise[0].map((_, observable) => withOwnNoise.some((regime) => !regime[observable]));
  const leastAtStart = (at: number): number =>
    startCovariances.map((F) => F[at][at]).reduce((least, own) => arithmetic.apply(Math.min, least, own));
  return {
    absolute: suspect.map((isSuspect, observable) =>
      isSuspect ? arithmetic.multiply(rounding, leastAtStart(observable)) : 0,
    ),
    share: suspect.map((isSuspect) =>
      isSuspect ? arithmetic.constant(SUSPECT_SHARES[precision]) : rounding,
    ),
  };
}
