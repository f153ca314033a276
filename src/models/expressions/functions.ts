import type { Operator } from './expression.js';

export interface MathFunction {
  /** The numbers of operands that it takes. */
  readonly counts: readonly number[];
  readonly apply: (...operands: number[]) => number;
}

const SERIES_LIMIT = 2;
const TERMS = 80;

/** erf(x) = 2/√π e^(−x²) Σ 2ⁿ x^(2n+1) / (2n+1)!!, whose terms never cancel. */
function erfBySeries(x: number): number {
  let sum = 0;
  for (let n = 0, term = x; n < TERMS; n++, term *= (2 * x * x) / (2 * n + 1)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** Laplace's continued fraction keeps full relative precision in the tail. */
function erfc(x: number): number {
  if (Math.abs(x) < SERIES_LIMIT) return 1 - erfBySeries(x);
  if (x < 0) return 2 - erfc(-x);
  let fraction = x;
  for (let n = TERMS; n > 0; n--) fraction = x + n / 2 / fraction;
  return Math.exp(-x * x) / (Math.sqrt(Math.PI) * fraction);
}

function erf(x: number): number {
  return Math.abs(x) < SERIES_LIMIT ? erfBySeries(x) : 1 - erfc(x);
}

function normcdf(x: number, mean: number = 0, deviation: number = 1): number {
  return erfc((mean - x) / (deviation * Math.SQRT2)) / 2;
}

function normpdf(x: number, mean: number = 0, deviation: number = 1): number {
  return Math.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * Math.sqrt(2 * Math.PI));
}

/** Newton's method on log Φ, which is concave, rises to the root from any point below it. */
function standardQuantile(p: number): number {
  if (p > 0.5) return -standardQuantile(1 - p);
  if (p === 0.5 || p === 0) return p === 0 ? -Infinity : 0;
  let x = -Math.sqrt(-2 * Math.log(p));
  for (let step = 0; step < 12; step++) x -= (Math.log(normcdf(x) / p) * normcdf(x)) / normpdf(x);
  return x;
}

function norminv(p: number, mean: number = 0, deviation: number = 1): number {
  return mean + deviation * standardQuantile(p);
}

export const UNARY_FUNCTIONS = {
  exp: Math.exp,
  log: Math.log,
  ln: Math.log,
  log10: Math.log10,
  sqrt: Math.sqrt,
  cbrt: Math.cbrt,
  abs: Math.abs,
  sign: Math.sign,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  erf,
  erfc,
  logistic: (x: number): number => 1 / (1 + Math.exp(-x)),
} as const;

export const FUNCTIONS: ReadonlyMap<string, MathFunction> = new Map<string, MathFunction>([
  ...Object.entries(UNARY_FUNCTIONS).map(([name, apply]) => [name, { counts: [1], apply }] as const),
  ['min', { counts: [2], apply: Math.min }],
  ['max', { counts: [2], apply: Math.max }],
  ['normcdf', { counts: [1, 3], apply: normcdf }],
  ['normpdf', { counts: [1, 3], apply: normpdf }],
  ['norminv', { counts: [1, 3], apply: norminv }],
]);

/** A comparison is 1 where it holds and 0 elsewhere. */
export const OPERATORS: Readonly<Record<Operator, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '^': (left, right) => left ** right,
  '<': (left, right) => Number(left < right),
  '>': (left, right) => Number(left > right),
  '<=': (left, right) => Number(left <= right),
  '>=': (left, right) => Number(left >= right),
  '==': (left, right) => Number(left === right),
  '!=': (left, right) => Number(left !== right),
};

/** What is wrong with calling this function on so many operands, if anything. */
export function faultOfCall(name: string, count: number): string | undefined {
  const counts = FUNCTIONS.get(name)?.counts;
  if (!counts) return `unknown function "${name}". The functions are ${[...FUNCTIONS.keys()].join(', ')}.`;
  if (counts.includes(count)) return undefined;
  return `${name} takes ${counts.join(' or ')} argument${counts.at(-1) === 1 ? '' : 's'}, not ${count}.`;
}
