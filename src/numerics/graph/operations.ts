// The one table of what each operation computes on numbers, and of its derivative as further nodes.
// Every derivative is written in these same operations, so it can be differentiated again.
import { loadedOnUse } from '../../runtime/lazy.js';
import { type BinaryOperation, type Node, type NodeMaker, ONE, type UnaryOperation, ZERO } from './node.js';
import { sincDerivative } from './sinc.js';

interface UnaryRule {
  readonly value: (x: number) => number;
  /** Writes the derivative of y = f(x). */
  readonly slope: (g: NodeMaker, x: Node, y: Node) => Node;
}

/** Writes the derivative of y = f(a, b) with respect to one operand. */
type PartialRule = (g: NodeMaker, a: Node, b: Node, y: Node) => Node;

interface BinaryRule {
  readonly value: (a: number, b: number) => number;
  readonly left: PartialRule;
  readonly right: PartialRule;
}

// These are 150 modules, which few models need.
const erf = loadedOnUse('@stdlib/math-base-special-erf');
const erfc = loadedOnUse('@stdlib/math-base-special-erfc');
const erfcinv = loadedOnUse('@stdlib/math-base-special-erfcinv');

const times = (g: NodeMaker, factor: number, x: Node): Node => g.multiply(g.constant(factor), x);
const inverse = (g: NodeMaker, x: Node): Node => g.divide(ONE, x);
const inverseRoot = (g: NodeMaker, x: Node): Node => inverse(g, g.unary('sqrt', x));
const onePlusSquare = (g: NodeMaker, x: Node): Node => g.add(ONE, g.multiply(x, x));
const oneLessSquare = (g: NodeMaker, x: Node): Node => g.subtract(ONE, g.multiply(x, x));
const sumOfSquares = (g: NodeMaker, a: Node, b: Node): Node => g.add(g.multiply(a, a), g.multiply(b, b));
const bell = (g: NodeMaker, x: Node): Node => g.unary('exp', g.negate(g.multiply(x, x)));

export const UNARY: Readonly<Record<UnaryOperation, UnaryRule>> = {
  exp: { value: Math.exp, slope: (_g, _x, y) => y },
  log: { value: Math.log, slope: inverse },
  log10: { value: Math.log10, slope: (g, x) => times(g, Math.LOG10E, inverse(g, x)) },
  sqrt: { value: Math.sqrt, slope: (g, _x, y) => inverse(g, times(g, 2, y)) },
  cbrt: { value: Math.cbrt, slope: (g, _x, y) => inverse(g, times(g, 3, g.multiply(y, y))) },
  abs: { value: Math.abs, slope: (g, x) => g.unary('sign', x) },
  sign: { value: Math.sign, slope: () => ZERO },
  sin: { value: Math.sin, slope: (g, x) => g.unary('cos', x) },
  cos: { value: Math.cos, slope: (g, x) => g.negate(g.unary('sin', x)) },
  tan: { value: Math.tan, slope: (g, _x, y) => onePlusSquare(g, y) },
  asin: { value: Math.asin, slope: (g, x) => inverseRoot(g, oneLessSquare(g, x)) },
  acos: { value: Math.acos, slope: (g, x) => g.negate(inverseRoot(g, oneLessSquare(g, x))) },
  atan: { value: Math.atan, slope: (g, x) => inverse(g, onePlusSquare(g, x)) },
  sinc: { value: (x) => sincDerivative(x, 0), slope: (g, x) => g.binary('sincDerivative', x, ONE) },
  sinh: { value: Math.sinh, slope: (g, x) => g.unary('cosh', x) },
  cosh: { value: Math.cosh, slope: (g, x) => g.unary('sinh', x) },
  tanh: { value: Math.tanh, slope: (g, _x, y) => oneLessSquare(g, y) },
  asinh: { value: Math.asinh, slope: (g, x) => inverseRoot(g, onePlusSquare(g, x)) },
  acosh: { value: Math.acosh, slope: (g, x) => inverseRoot(g, g.negate(oneLessSquare(g, x))) },
  atanh: { value: Math.atanh, slope: (g, x) => inverse(g, oneLessSquare(g, x)) },
  erf: { value: erf, slope: (g, x) => times(g, 2 / Math.sqrt(Math.PI), bell(g, x)) },
  erfc: { value: erfc, slope: (g, x) => times(g, -2 / Math.sqrt(Math.PI), bell(g, x)) },
  logistic: { value: (x) => 1 / (1 + Math.exp(-x)), slope: (g, _x, y) => g.multiply(y, g.subtract(ONE, y)) },
  normcdf: { value: (x) => erfc(-x / Math.SQRT2) / 2, slope: (g, x) => g.unary('normpdf', x) },
  normpdf: {
    value: (x) => Math.exp(-(x * x) / 2) / Math.sqrt(2 * Math.PI),
    slope: (g, x, y) => g.negate(g.multiply(x, y)),
  },
  norminv: {
    value: (p) => 0 - Math.SQRT2 * erfcinv(2 * p),
    slope: (g, _x, y) => inverse(g, g.unary('normpdf', y)),
  },
};

/** A comparison is 1 where it holds and 0 elsewhere. */
function comparison(holds: (a: number, b: number) => boolean): BinaryRule {
  return { value: (a, b) => Number(holds(a, b)), left: () => ZERO, right: () => ZERO };
}

export const BINARY: Readonly<Record<BinaryOperation, BinaryRule>> = {
  '+': { value: (a, b) => a + b, left: () => ONE, right: () => ONE },
  '-': { value: (a, b) => a - b, left: () => ONE, right: (g) => g.negate(ONE) },
  '*': { value: (a, b) => a * b, left: (_g, _a, b) => b, right: (_g, a) => a },
  '/': {
    value: (a, b) => a / b,
    left: (g, _a, b) => inverse(g, b),
    right: (g, _a, b, y) => g.negate(g.divide(y, b)),
  },
  '^': {
    value: (a, b) => a ** b,
    left: (g, a, b) => g.multiply(b, g.binary('^', a, g.subtract(b, ONE))),
    // At a = 0 the power stays 0 as b moves, so the logarithm is taken of 1 there.
    right: (g, a, _b, y) => g.multiply(y, g.unary('log', g.add(a, g.binary('==', a, ZERO)))),
  },
  '<': comparison((a, b) => a < b),
  '>': comparison((a, b) => a > b),
  '<=': comparison((a, b) => a <= b),
  '>=': comparison((a, b) => a >= b),
  '==': comparison((a, b) => a === b),
  '!=': comparison((a, b) => a !== b),
  // At a tie, the derivatives of min and max follow b, as Dynare's do.
  min: { value: Math.min, left: (g, a, b) => g.binary('<', a, b), right: (g, a, b) => g.binary('>=', a, b) },
  max: { value: Math.max, left: (g, a, b) => g.binary('>', a, b), right: (g, a, b) => g.binary('<=', a, b) },
  atan2: {
    // Adding 0 turns −0 into 0, so that the angle of a point on an axis does not depend on how its 0 was computed.
    value: (a, b) => Math.atan2(a + 0, b + 0),
    left: (g, a, b) => g.divide(b, sumOfSquares(g, a, b)),
    right: (g, a, b) => g.negate(g.divide(a, sumOfSquares(g, a, b))),
  },
  // Only differentiation makes this operation. Its b is a constant, the order of the derivative.
  sincDerivative: {
    value: sincDerivative,
    left: (g, a, b) => g.binary('sincDerivative', a, g.add(b, ONE)),
    right: () => ZERO,
  },
};

export function isUnary(operation: string): operation is UnaryOperation {
  return Object.hasOwn(UNARY, operation);
}
