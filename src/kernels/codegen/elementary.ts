// WebAssembly has no exp or log, and OpenCL's differ by vendor, so all engines use these.
import type { Code } from './builder.js';
import { entry, type Matrix } from './matrices.js';
import {
  add,
  divide,
  exponent,
  less,
  maximum,
  multiply,
  round,
  select,
  subtract,
  twoToThe,
  type Real,
} from './reals.js';
import { recurrence } from './sequences.js';

const factorial = (n: number): number => (n === 0 ? 1 : n * factorial(n - 1));
const expSeries = (length: number): number[] => Array.from({ length }, (_, power) => 1 / factorial(power));
const atanhSeries = (length: number): number[] => Array.from({ length }, (_, power) => 2 / (2 * power + 1));

/**
 * ln 2 is in two parts, the first with enough trailing zeros that its whole multiples are exact. Below `least`, eˣ
 * is 0: in float32 well before it must be, since products with tinier weights are subnormal, and so very slow.
 */
const APPROXIMATIONS = {
  float64: {
    ln2: [0.6931471803691238, 1.9082149292705877e-10],
    least: -708,
    exp: expSeries(14),
    atanh: atanhSeries(11),
  },
  float32: {
    ln2: [0.693359375, Math.LN2 - 0.693359375],
    least: -50,
    exp: expSeries(8),
    atanh: atanhSeries(5),
  },
};

/** eˣ to about one unit in the last place, short of overflow. */
export function exp(code: Code, argument: Real): Real {
  const { ln2, least, exp: series } = APPROXIMATIONS[code.precision];
  const x = code.real(argument);
  const bounded = code.real(maximum(x, least));
  const doublings = code.real(round(multiply(bounded, Math.LOG2E)));
  const rest = subtract(subtract(bounded, multiply(doublings, ln2[0])), multiply(doublings, ln2[1]));
  const power = multiply(polynomial(code, series, rest), twoToThe(doublings));
  return code.real(select(less(x, least), 0, power));
}

/** ln x for positive x. */
export function log(code: Code, argument: Real): Real {
  const x = code.real(argument);
  const doublings = code.real(exponent(multiply(x, Math.SQRT2)));
  const nearOne = code.real(multiply(x, twoToThe(subtract(0, doublings))));
  // ln m = 2 atanh((m − 1) / (m + 1))
  const ratio = code.real(divide(subtract(nearOne, 1), add(nearOne, 1)));
  const series = multiply(
    ratio,
    polynomial(code, APPROXIMATIONS[code.precision].atanh, multiply(ratio, ratio)),
  );
  return code.real(add(multiply(doublings, Math.LN2), series));
}

/** √x for positive x. Its power of two is halved apart, since a large logarithm would lose digits. */
export function squareRoot(code: Code, argument: Real): Real {
  const x = code.real(argument);
  const doublings = code.real(round(multiply(0.5, exponent(x))));
  const scale = code.real(twoToThe(subtract(0, doublings)));
  const half = exp(code, multiply(0.5, log(code, multiply(multiply(x, scale), scale))));
  return code.real(multiply(half, twoToThe(doublings)));
}

/** The logarithm of the product of a column of positive factors, which may itself be far out of range. */
export function logOfProduct(code: Code, factors: Matrix): Real {
  const [doublings, product] = [code.accumulator(0), code.accumulator(1)];
  recurrence(code, factors.rows).each(0, factors.rows, (row) => {
    const factor = code.real(entry(factors, row));
    const power = code.real(exponent(factor));
    code.update(doublings, add(doublings, power));
    code.update(product, multiply(product, multiply(factor, twoToThe(subtract(0, power)))));
  });
  return add(multiply(doublings, Math.LN2), log(code, product));
}

/** Estrin's scheme: pairs of terms are independent, so the processor works on several at once. */
function polynomial(code: Code, coefficients: readonly Real[], argument: Real): Real {
  if (coefficients.length === 1) return coefficients[0];
  const x = code.real(argument);
  const pairs: Real[] = [];
  for (let power = 0; power < coefficients.length; power += 2) {
    pairs.push(code.real(add(coefficients[power], multiply(coefficients[power + 1] ?? 0, x))));
  }
  return polynomial(code, pairs, multiply(x, x));
}
