// Exponentials, logarithms and powers of any argument, with overflow, subnormal numbers and NaN.
import { FORMATS } from '../../precision.js';
import type { Code } from '../builder.js';
import { factorial, LN2_IN_PARTS, polynomial } from '../elementary.js';
import {
  absolute,
  add,
  divide,
  equal,
  exponent,
  INFINITY,
  less,
  maximum,
  multiply,
  NOT_A_NUMBER,
  round,
  select,
  sqrt,
  subtract,
  twoToThe,
  type Real,
} from '../reals.js';
import { negate, series, smaller, split, withSignOf } from './parts.js';

/** Beyond this size of x, eˣ is 0 or infinite. */
const LARGEST_EXPONENT = { float64: 760, float32: 110 };
/** Whole powers up to this one are products, each of which adds half a unit of error. */
const MOST_FACTORS = 8;

/** Stands for the number (1 + fraction) · 2^doublings. */
export interface Scaled {
  readonly fraction: Real;
  readonly doublings: Real;
}

/** Reduces e^(x + tail), where the tail holds digits for which x has no room. */
export function reduceExponential(code: Code, argument: Real, tail: Real = 0): Scaled {
  const [ln2, limit] = [LN2_IN_PARTS[code.precision], LARGEST_EXPONENT[code.precision]];
  const x = code.real(smaller(code.real(maximum(argument, -limit)), limit));
  const extra = tail === 0 ? 0 : code.real(select(less(absolute(x), limit), tail, 0));
  const doublings = code.real(round(multiply(x, Math.LOG2E)));
  const rest = code.real(
    subtract(subtract(x, multiply(doublings, ln2[0])), subtract(multiply(doublings, ln2[1]), extra)),
  );
  const terms = series(code, { float64: 12, float32: 7 }, (index) => 1 / factorial(index + 2));
  const fraction = code.real(add(rest, multiply(multiply(rest, rest), polynomial(code, terms, rest))));
  return { fraction, doublings };
}

/** Multiplies by the power of two in two steps, since that power alone may be out of range. */
export function unscale(code: Code, { fraction, doublings }: Scaled): Real {
  const half = code.real(round(multiply(0.5, doublings)));
  return code.real(multiply(multiply(add(1, fraction), twoToThe(half)), twoToThe(subtract(doublings, half))));
}

export const exponential = (code: Code, x: Real): Real => unscale(code, reduceExponential(code, x));

/** Says that ln x = doublings · ln 2 + 2 ratio + ratio · higher, where ratio = fraction / (2 + fraction). */
interface ReducedLogarithm extends Scaled {
  readonly ratio: Real;
  readonly higher: Real;
}

function reduceLogarithm(code: Code, x: Real): ReducedLogarithm {
  // Moving x towards 1 lifts a subnormal number, and keeps the largest ones from overflowing.
  const shift = code.real(select(less(x, 1), 64, -64));
  const moved = code.real(multiply(x, twoToThe(shift)));
  const own = code.real(exponent(multiply(moved, Math.SQRT2)));
  const fraction = code.real(subtract(multiply(moved, twoToThe(negate(own))), 1));
  const ratio = code.real(divide(fraction, add(2, fraction)));
  const square = code.real(multiply(ratio, ratio));
  const terms = series(code, { float64: 11, float32: 5 }, (index) => 2 / (2 * index + 3));
  const higher = code.real(multiply(square, polynomial(code, terms, square)));
  return { fraction, doublings: code.real(subtract(own, shift)), ratio, higher };
}

export function logarithm(code: Code, argument: Real): Real {
  const [x, ln2] = [code.real(argument), LN2_IN_PARTS[code.precision]];
  const { fraction, doublings, ratio, higher } = reduceLogarithm(code, x);
  const small = subtract(multiply(ratio, subtract(fraction, higher)), multiply(doublings, ln2[1]));
  const value = add(multiply(doublings, ln2[0]), subtract(fraction, small));
  const outside = select(equal(x, 0), negate(INFINITY), NOT_A_NUMBER);
  return code.real(select(less(0, x), select(equal(x, INFINITY), x, value), outside));
}

/** Computes ln(1 + x) with the digits that the sum 1 + x rounds away. */
export function logOfOnePlus(code: Code, argument: Real): Real {
  const x = code.real(argument);
  const sum = code.real(add(1, x));
  const lost = code.real(divide(subtract(x, subtract(sum, 1)), sum));
  return code.real(add(logarithm(code, sum), select(equal(lost, lost), lost, 0)));
}

export function cubeRoot(code: Code, x: Real): Real {
  const size = code.real(absolute(x));
  const rough = exponential(code, divide(logarithm(code, size), 3));
  const newtonStep = code.real(divide(subtract(divide(size, multiply(rough, rough)), rough), 3));
  return withSignOf(x, add(rough, select(equal(newtonStep, newtonStep), newtonStep, 0)));
}

/** A negative base has only whole powers. */
export function power(code: Code, base: Real, index: Real): Real {
  if (index === 0.5) return sqrt(base);
  if (index === -0.5) return divide(1, sqrt(base));
  if (typeof index === 'number' && Number.isInteger(index) && Math.abs(index) <= MOST_FACTORS) {
    return index < 0 ? divide(1, product(code, base, -index)) : product(code, base, index);
  }
  const size = code.real(absolute(base));
  const growth = code.real(multiply(index, subtract(size, 1)));
  const limit = select(less(0, growth), INFINITY, select(less(growth, 0), 0, NOT_A_NUMBER));
  const isOrdinary = less(0, select(equal(size, INFINITY), 0, size));
  const value = select(isOrdinary, positivePower(code, size, index), limit);
  const sign = select(less(base, 0), powerOfMinusOne(code, index), 1);
  return select(equal(index, 0), 1, multiply(sign, value));
}

function product(code: Code, base: Real, factors: number): Real {
  if (factors <= 1) return factors === 1 ? base : 1;
  const half = code.real(product(code, base, factors >> 1));
  return multiply(multiply(half, half), factors % 2 === 1 ? base : 1);
}

function powerOfMinusOne(code: Code, index: Real): Real {
  // `round` serves only up to this size, and larger numbers count as even.
  const size = code.real(smaller(absolute(index), 2 ** (FORMATS[code.precision].fractionBits - 1)));
  const remainder = code.real(absolute(subtract(size, multiply(2, round(multiply(0.5, size))))));
  return select(equal(remainder, 0), 1, select(equal(remainder, 1), -1, NOT_A_NUMBER));
}

/** Computes e^(index · ln x). The logarithm is carried in two parts, since the exponential magnifies its error. */
function positivePower(code: Code, x: Real, index: Real): Real {
  const ln2 = LN2_IN_PARTS[code.precision];
  const { fraction, doublings, ratio, higher } = reduceLogarithm(code, x);
  const [[ratioHead], [fractionHead, fractionRest]] = [split(code, ratio), split(code, fraction)];
  const remainder = [2, fractionHead, fractionRest].reduce<Real>(
    (left, part) => subtract(left, multiply(ratioHead, part)),
    fraction,
  );
  const ratioRest = divide(remainder, add(2, fraction));
  const [large, middle] = [code.real(multiply(doublings, ln2[0])), multiply(2, ratioHead)];
  const small = code.real(
    add(multiply(ratio, higher), add(multiply(2, ratioRest), multiply(doublings, ln2[1]))),
  );
  const [logHead] = split(code, code.real(add(add(large, middle), small)));
  const logRest = add(add(subtract(large, logHead), middle), small);

  // A larger index gives the same 0 or infinity, and could not be split.
  const bounded = code.real(smaller(code.real(maximum(index, -(2 ** 70))), 2 ** 70));
  const [indexHead, indexRest] = split(code, bounded);
  const tail = add(multiply(indexRest, logHead), multiply(bounded, logRest));
  return unscale(code, reduceExponential(code, multiply(indexHead, logHead), tail));
}
