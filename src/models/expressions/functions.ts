import { loadedOnUse } from '../../runtime/lazy.js';
import type { Operator } from './expression.js';

export interface MathFunction {
  /** The numbers of operands that it takes. */
  readonly counts: readonly number[];
  readonly apply: (...operands: number[]) => number;
}

// These are 150 modules, which few models need.
const erf = loadedOnUse('@stdlib/math-base-special-erf');
const erfc = loadedOnUse('@stdlib/math-base-special-erfc');
const erfcinv = loadedOnUse('@stdlib/math-base-special-erfcinv');

function normcdf(x: number, mean: number = 0, deviation: number = 1): number {
  return erfc((mean - x) / (deviation * Math.SQRT2)) / 2;
}

function normpdf(x: number, mean: number = 0, deviation: number = 1): number {
  return Math.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * Math.sqrt(2 * Math.PI));
}

function norminv(p: number, mean: number = 0, deviation: number = 1): number {
  return mean - deviation * Math.SQRT2 * erfcinv(2 * p);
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
