// WebAssembly has no exp or log, and OpenCL's differ by vendor, so all engines use these. They are as short as the
// filter's arguments allow. A model's own formulas, which may be given anything, use those of `lowering/`.
import type { Code } from './builder.js';
import { entry, type LaneMatrix } from './matrices.js';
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

export const factorial = (n: number): number => (n === 0 ? 1 : n * factorial(n - 1));
const expSeries = (length: number): number[] => Array.from({ length }, (_, power) => 1 / factorial(power));
const atanhSeries = (length: number): number[] => Array.from({ length }, (_, power) => 2 / (2 * power + 1));

/** The first part has enough trailing zeros that its whole multiples are exact. */
export const LN2_IN_PARTS = {
  float64: [0.6931471803691238, 1.9082149292705877e-10],
  float32: [0.693359375, Math.LN2 - 0.693359375],
};

/**
 * Below `least`, eˣ is taken as 0. In float32 that is well before it must be, since products with tinier weights are
 * subnormal, and so very slow.
 */
const APPROXIMATIONS = {
  float64: {
    least: -708,
    exp: expSeries(14),
    atanh: atanhSeries(11),
  },
  float32: {
    least: -50,
    exp: expSeries(8),
    atanh: atanhSeries(5),
  },
};

/** Computes eˣ to about one unit in the last place, short of overflow. */
export function exp(code: Code, argument: Real): Real {
  const ln2 = LN2_IN_PARTS[code.precision];
  const { least, exp: series } = APPROXIMATIONS[code.precision];
  const x = code.real(argument);
  const bounded = code.real(maximum(x, least));
  const doublings = code.real(round(multiply(bounded, Math.LOG2E)));
  const rest = subtract(subtract(bounded, multiply(doublings, ln2[0])), multiply(doublings, ln2[1]));
  const power = multiply(polynomial(code, series, rest), twoToThe(doublings));
  return code.real(select(less(x, least), 0, power));
}

/** Computes ln x for positive x. */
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

/** Computes the logarithm of the product of a column of positive factors, which may itself be far out of range. */
export function logOfProduct(code: Code, factors: LaneMatrix): Real {
  const [doublings, product] = [code.accumulator(0), code.accumulator(1)];
  recurrence(code, factors.rows).each(0, factors.rows, (row) => {
    const factor = code.real(entry(factors, row));
    const power = code.real(exponent(factor));
    code.update(doublings, add(doublings, power));
    code.update(product, multiply(product, multiply(factor, twoToThe(subtract(0, power)))));
  });
  return add(multiply(doublings, Math.LN2), log(code, product));
}

/** Uses Estrin's scheme: pairs of terms are independent, so the processor works on several at once. */
export function polynomial(code: Code, coefficients: readonly Real[], argument: Real): Real {
  if (coefficients.length === 1) return coefficients[0];
  const x = code.real(argument);
  const pairs: Real[] = [];
  for (let power = 0; power < coefficients.length; power += 2) {
    pairs.push(code.real(add(coefficients[power], multiply(coefficients[power + 1] ?? 0, x))));
  }
  return polynomial(code, pairs, multiply(x, x));
}
