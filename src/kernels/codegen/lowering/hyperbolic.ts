import type { Code } from '../builder.js';
import {
  absolute,
  add,
  divide,
  less,
  multiply,
  select,
  sqrt,
  subtract,
  twoToThe,
  type Real,
} from '../reals.js';
import { logOfOnePlus, reduceExponential, unscale, type Scaled } from './exponentials.js';
import { smaller, withSignOf } from './parts.js';

/** Beyond this x, e⁻ˣ is lost beside eˣ. */
const ONE_SIDED = 20;
/** Beyond this x, 1 is lost beside x. */
const VAST = 1e17;

/** Gives the number less 1, with all its digits where it is near 1. */
function lessOne(code: Code, { fraction, doublings }: Scaled): Real {
  const scale = code.real(twoToThe(doublings));
  return code.real(add(subtract(scale, 1), multiply(scale, fraction)));
}

const halved = (code: Code, { fraction, doublings }: Scaled): Real =>
  unscale(code, { fraction, doublings: subtract(doublings, 1) });

export function sinh(code: Code, x: Real): Real {
  const growth = reduceExponential(code, absolute(x));
  const excess = lessOne(code, growth);
  const twoSided = multiply(0.5, add(excess, divide(excess, add(excess, 1))));
  return withSignOf(x, select(less(absolute(x), ONE_SIDED), twoSided, halved(code, growth)));
}

export function cosh(code: Code, x: Real): Real {
  const half = halved(code, reduceExponential(code, absolute(x)));
  return add(half, divide(0.25, half));
}

export function tanh(code: Code, x: Real): Real {
  const excess = lessOne(code, reduceExponential(code, multiply(2, smaller(absolute(x), ONE_SIDED))));
  return withSignOf(x, divide(excess, add(excess, 2)));
}

/** Computes ln(1 + x + rest), where the rest tends to x and may overflow before x does. */
function logOfAboutTwice(code: Code, x: Real, rest: Real): Real {
  const isVast = less(VAST, x);
  return add(logOfOnePlus(code, add(x, select(isVast, 0, rest))), select(isVast, Math.LN2, 0));
}

export function asinh(code: Code, x: Real): Real {
  const square = code.real(multiply(x, x));
  return withSignOf(x, logOfAboutTwice(code, absolute(x), divide(square, add(1, sqrt(add(1, square))))));
}

export function acosh(code: Code, x: Real): Real {
  const excess = code.real(subtract(x, 1));
  return logOfAboutTwice(code, excess, multiply(sqrt(excess), sqrt(add(x, 1))));
}

export function atanh(code: Code, x: Real): Real {
  const size = code.real(absolute(x));
  return withSignOf(x, multiply(0.5, logOfOnePlus(code, divide(multiply(2, size), subtract(1, size)))));
}
