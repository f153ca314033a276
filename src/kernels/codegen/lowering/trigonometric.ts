import { SINC_SERIES_LIMIT, sincSeries } from '../../../numerics/graph/sinc.js';
import { FORMATS, type Precision } from '../../precision.js';
import type { Code } from '../builder.js';
import { factorial, polynomial } from '../elementary.js';
import {
  absolute,
  add,
  divide,
  equal,
  less,
  multiply,
  NOT_A_NUMBER,
  round,
  select,
  subtract,
  type Real,
} from '../reals.js';
import { negate, series, withSignOf } from './parts.js';

/** The parts add up to π / 2. All but the last have half of the digits, so their whole multiples are exact. */
const RIGHT_ANGLE: Record<Precision, readonly number[]> = {
  float64: [1.5707963407039642, -1.3909067675399456e-8, 6.123233932053594e-17, 6.36831716351095e-25],
  float32: [1.57080078125, -4.453584551811218e-6, -8.706138032721356e-10, 6.223372171896613e-14],
};

/** Computes x + x³ (terms[0] + terms[1] x² + …). */
function oddSeries(code: Code, terms: readonly number[], x: Real): Real {
  const square = code.real(multiply(x, x));
  return code.real(add(x, multiply(multiply(x, square), polynomial(code, terms, square))));
}

/**
 * Beyond 10⁸ in float64 and 6,000 in float32, the error is that of moving x by a unit in its last place. Where that
 * unit is a quarter of a radian or more, the angle is unknown and the result is NaN.
 */
export function sineAndCosine(code: Code, x: Real): [sine: Real, cosine: Real] {
  const isKnown = less(absolute(x), 2 ** (FORMATS[code.precision].fractionBits - 2));
  const turns = code.real(select(isKnown, round(multiply(x, 2 / Math.PI)), NOT_A_NUMBER));
  const rest = code.real(
    RIGHT_ANGLE[code.precision].reduce<Real>((left, part) => subtract(left, multiply(turns, part)), x),
  );
  const terms = (first: number): number[] =>
    series(code, { float64: 8, float32: 5 }, (index) => (-1) ** (index + 1) / factorial(2 * index + first));
  const square = code.real(multiply(rest, rest));
  const sine = oddSeries(code, terms(3), rest);
  const cosine = code.real(add(1, multiply(square, polynomial(code, terms(2), square))));

  const quadrant = code.real(subtract(turns, multiply(4, round(multiply(0.25, turns)))));
  const isOdd = equal(absolute(quadrant), 1);
  const evenSign = subtract(1, absolute(quadrant));
  return [
    select(isOdd, multiply(quadrant, cosine), multiply(evenSign, sine)),
    select(isOdd, multiply(negate(quadrant), sine), multiply(evenSign, cosine)),
  ];
}

/** Gives the angle of the point (x, y), in (−π, π]. It is 0 at the origin. */
export function atan2(code: Code, y: Real, x: Real): Real {
  const [across, up] = [code.real(absolute(x)), code.real(absolute(y))];
  const isSteep = less(across, up);
  const ratio = divide(select(isSteep, across, up), select(isSteep, up, across));
  const slope = code.real(select(equal(across, up), select(equal(up, 0), 0, 1), ratio));
  // Above π / 8 the angle is measured from the diagonal, which keeps the series short.
  const isHigh = less(Math.SQRT2 - 1, slope);
  const small = code.real(select(isHigh, divide(subtract(slope, 1), add(slope, 1)), slope));
  const terms = series(code, { float64: 19, float32: 8 }, (index) => (-1) ** (index + 1) / (2 * index + 3));
  const inOctant = code.real(add(select(isHigh, Math.PI / 4, 0), oddSeries(code, terms, small)));
  const inQuadrant = code.real(select(isSteep, subtract(Math.PI / 2, inOctant), inOctant));
  return withSignOf(y, select(less(x, 0), subtract(Math.PI, inQuadrant), inQuadrant));
}

/** Follows `numerics/graph/sinc.ts`, which derives both forms. */
export function sincDerivative(code: Code, x: Real, order: number): Real {
  const near = multiply(order % 2 === 0 ? 1 : x, polynomial(code, sincSeries(order), multiply(x, x)));
  const isNear = less(absolute(x), SINC_SERIES_LIMIT);
  const result = code.accumulator(near);
  // The angle of a turn in one period is nearly always small, and the far form costs a sine and a division.
  code.when(code.anyLane(select(isNear, 0, 1)), () => {
    let [wave, nextWave] = sineAndCosine(code, x);
    let far: Real = 0;
    for (let n = 0; n <= order; n++)
      [wave, nextWave, far] = [nextWave, negate(wave), divide(subtract(wave, multiply(n, far)), x)];
    code.update(result, select(isNear, result, far));
  });
  return result;
}
