// When is an innovation's variance only rounding error? The answer scales with the data.
import { minimum, type Matrix } from '../../../numerics/linear-algebra.js';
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
): ValueOf<Layouts['floors']> {
  const rounding = ROUNDING_UNITS * FORMATS[precision].epsilon;
  const withOwnNoise = noiseCovariances.map(findOwnNoise);
  const suspect = withOwnNoise[0].map((_, observable) => withOwnNoise.some((regime) => !regime[observable]));
  const leastAtStart = (at: number): number => minimum(startCovariances.map((F) => F[at][at]));
  return {
    absolute: suspect.map((isSuspect, observable) => (isSuspect ? rounding * leastAtStart(observable) : 0)),
    share: suspect.map((isSuspect) => (isSuspect ? SUSPECT_SHARES[precision] : rounding)),
  };
}

/** For each variable, whether it has variance that the ones before it do not explain. */
function findOwnNoise(covariance: Matrix): boolean[] {
  const left = covariance.map((row) => [...row]);
  return left.map((pivotRow, k) => {
    if (!(pivotRow[k] > SUSPECT_SHARES.float64 * covariance[k][k])) return false;
    for (const row of left.slice(k + 1)) {
      const factor = row[k] / pivotRow[k];
      for (let column = k + 1; column < row.length; column++) row[column] -= factor * pivotRow[column];
    }
    return true;
  });
}
