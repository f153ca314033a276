// How each operation of the graph is computed in lanes. An operand is a number or a variable, so it may be read often.
import type { BinaryOperation, UnaryOperation } from '../../../numerics/graph/index.js';
import type { Code } from '../builder.js';
import {
  absolute,
  add,
  divide,
  equal,
  less,
  maximum,
  multiply,
  select,
  sqrt,
  subtract,
  type Real,
} from '../reals.js';
import { cubeRoot, exponential, logarithm, power } from './exponentials.js';
import { acosh, asinh, atanh, cosh, sinh, tanh } from './hyperbolic.js';
import { erf, erfc, normcdf, norminv, normpdf } from './normal.js';
import { negate, smaller } from './parts.js';
import { atan2, sincDerivative, sineAndCosine } from './trigonometric.js';

const otherSide = (code: Code, x: Real): Real => code.real(sqrt(multiply(subtract(1, x), add(1, x))));

export const UNARY_IN_LANES: Readonly<Record<UnaryOperation, (code: Code, x: Real) => Real>> = {
  exp: exponential,
  log: logarithm,
  log10: (code, x) => multiply(Math.LOG10E, logarithm(code, x)),
  sqrt: (_, x) => sqrt(x),
  cbrt: cubeRoot,
  abs: (_, x) => absolute(x),
  sign: (_, x) => select(less(0, x), 1, select(less(x, 0), -1, x)),
  sin: (code, x) => sineAndCosine(code, x)[0],
  cos: (code, x) => sineAndCosine(code, x)[1],
  tan: (code, x) => divide(...sineAndCosine(code, x)),
  asin: (code, x) => atan2(code, x, otherSide(code, x)),
  acos: (code, x) => atan2(code, otherSide(code, x), x),
  atan: (code, x) => atan2(code, x, 1),
  sinc: (code, x) => sincDerivative(code, x, 0),
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erf,
  erfc,
  logistic: (code, x) => divide(1, add(1, exponential(code, negate(x)))),
  normcdf,
  normpdf,
  norminv,
};

const isAtMost = (a: Real, b: Real): Real => select(less(a, b), 1, select(equal(a, b), 1, 0));

export const BINARY_IN_LANES: Readonly<Record<BinaryOperation, (code: Code, a: Real, b: Real) => Real>> = {
  '+': (_, a, b) => add(a, b),
  '-': (_, a, b) => subtract(a, b),
  '*': (_, a, b) => multiply(a, b),
  '/': (_, a, b) => divide(a, b),
  '^': power,
  '<': (_, a, b) => select(less(a, b), 1, 0),
  '>': (_, a, b) => select(less(b, a), 1, 0),
  '<=': (_, a, b) => isAtMost(a, b),
  '>=': (_, a, b) => isAtMost(b, a),
  '==': (_, a, b) => select(equal(a, b), 1, 0),
  '!=': (_, a, b) => select(equal(a, b), 0, 1),
  // `smaller` and `maximum` keep a NaN in a, and the selection keeps one in b.
  min: (_, a, b) => select(equal(b, b), smaller(a, b), b),
  max: (_, a, b) => select(equal(b, b), maximum(a, b), b),
  atan2,
  sincDerivative: (code, x, order) => sincDerivative(code, x, order as number),
};
