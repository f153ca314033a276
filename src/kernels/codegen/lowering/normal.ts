// The error function and the standard normal distribution.
import type { Code } from '../builder.js';
import { factorial, polynomial } from '../elementary.js';
import {
  absolute,
  add,
  divide,
  equal,
  INFINITY,
  less,
  multiply,
  select,
  sqrt,
  subtract,
  type Real,
} from '../reals.js';
import { logarithm, reduceExponential, unscale } from './exponentials.js';
import { series, smaller, split, withSignOf } from './parts.js';

const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

/** Beyond this x, even exp(−x² / 2) is 0. */
const FARTHEST = 40;

/**
 * These are Chebyshev interpolants of (1 + 2x) exp(x²) erfc(x) on 0 ≤ x ≤ 28, in powers of (x − 4) / (x + 4).
 * The change of variable is that of Shepherd and Laframboise (1981).
 */
const SCALED_TAIL = {
  float64: [
    1.2329951186255526, -0.1396211168405629, 0.01537965210262074, 0.06809705425473732, -0.10103906603635213,
    0.09373283499679412, -0.06633036581152939, 0.03716751556249286, -0.016197734059115006,
    0.005031969755895426, -0.00075777334141333, -0.00019925550755614952, 0.000150622243948303,
    -2.4403169244974074e-5, -1.1224789135154701e-5, 5.7178872846321855e-6, 3.0135049944875397e-7,
    -8.351619688696847e-7, 6.270727157198311e-8, 1.1534943745754157e-7, -7.71541861441783e-9,
    -1.3670989863347383e-8, -1.8206098680308682e-9,
  ],
  float32: [
    1.2329951205261585, -0.1396209417651956, 0.01537949164167953, 0.06809143747178742, -0.10103783932564005,
    0.0937841929406981, -0.06632402260245215, 0.03697157437508313, -0.01626829826610573, 0.005369283364872743,
    -0.0005764741562912266, -0.0004275579739899663,
  ],
};

/** Gives a first guess of a quantile, to 4.5e-4 (Abramowitz and Stegun, 26.2.23). */
const QUANTILE_GUESS = { above: [2.515517, 0.802853, 0.010328], below: [1, 1.432788, 0.189269, 0.001308] };

/** Computes exp(x²) erfc(x) for x ≥ 0. */
function scaledTail(code: Code, argument: Real): Real {
  const x = code.real(smaller(argument, 28));
  const fitted = polynomial(code, SCALED_TAIL[code.precision], divide(subtract(x, 4), add(x, 4)));
  return code.real(divide(fitted, add(1, multiply(2, x))));
}

/** Computes exp(−factor · x²). The square is kept in two parts, since the exponential magnifies its error. */
function bell(code: Code, x: Real, factor: 1 | 0.5): Real {
  const size = code.real(smaller(absolute(x), FARTHEST));
  const [head, rest] = split(code, size);
  const [large, small] = [multiply(head, head), multiply(rest, add(size, head))];
  return unscale(code, reduceExponential(code, multiply(-factor, large), multiply(-factor, small)));
}

/** Sums the power series of erf, which serves for |x| < 1. */
function erfNearZero(code: Code, x: Real): Real {
  const term = (index: number): number =>
    ((2 / Math.sqrt(Math.PI)) * (-1) ** index) / (factorial(index) * (2 * index + 1));
  return multiply(x, polynomial(code, series(code, { float64: 18, float32: 10 }, term), multiply(x, x)));
}

const erfcOfSize = (code: Code, x: Real): Real =>
  code.real(multiply(bell(code, x, 1), scaledTail(code, absolute(x))));

export function erf(code: Code, x: Real): Real {
  return select(less(absolute(x), 1), erfNearZero(code, x), withSignOf(x, subtract(1, erfcOfSize(code, x))));
}

export function erfc(code: Code, x: Real): Real {
  const tail = erfcOfSize(code, x);
  return select(less(x, 0), subtract(2, tail), tail);
}

export const normpdf = (code: Code, x: Real): Real => divide(bell(code, x, 0.5), ROOT_TWO_PI);

export function normcdf(code: Code, x: Real): Real {
  const scaled = scaledTail(code, multiply(Math.SQRT1_2, absolute(x)));
  const tail = code.real(multiply(multiply(0.5, scaled), bell(code, x, 0.5)));
  return select(less(x, 0), tail, subtract(1, tail));
}

/** Finds the z ≥ 0 that has the smaller of p and 1 − p above it, by Halley's method. Each step triples the digits. */
export function norminv(code: Code, p: Real): Real {
  const tail = code.real(smaller(p, subtract(1, p)));
  const middle = code.real(subtract(0.5, tail));
  const root = code.real(sqrt(multiply(-2, logarithm(code, tail))));
  const { above, below } = QUANTILE_GUESS;
  const guess = subtract(root, divide(polynomial(code, above, root), polynomial(code, below, root)));
  const z = code.accumulator(select(less(middle, 0.01), multiply(middle, ROOT_TWO_PI), guess));
  code.loop(0, 2, () => {
    const [x, density] = [code.real(multiply(Math.SQRT1_2, z)), code.real(normpdf(code, z))];
    const near = divide(subtract(middle, multiply(0.5, erfNearZero(code, x))), density);
    const far = subtract(multiply(ROOT_TWO_PI / 2, scaledTail(code, x)), divide(tail, density));
    const step = code.real(select(less(z, 1), near, far));
    code.update(z, add(z, divide(step, subtract(1, multiply(0.5, multiply(z, step))))));
  });
  return withSignOf(subtract(p, 0.5), select(equal(tail, 0), INFINITY, z));
}
