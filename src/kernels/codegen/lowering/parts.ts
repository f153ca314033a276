// Small pieces that several functions share. Each may read its operands more than once.
import type { Precision } from '../../precision.js';
import type { Code } from '../builder.js';
import { add, less, multiply, select, subtract, type Real } from '../reals.js';

export const negate = (x: Real): Real => subtract(0, x);

/** Gives the smaller of two reals, and keeps a NaN in the first. */
export const smaller = (x: Real, bound: Real): Real => select(less(bound, x), bound, x);

/** Negates `size` where `x` is negative. */
export const withSignOf = (x: Real, size: Real): Real => multiply(select(less(x, 0), -1, 1), size);

/** Lists a power series, to the length that this precision needs. */
export function series(
  { precision }: Code,
  lengths: Record<Precision, number>,
  term: (index: number) => number,
): number[] {
  return Array.from({ length: lengths[precision] }, (_, index) => term(index));
}

const HEAD_SHIFT = { float64: 2 ** 28, float32: 2 ** 13 };

/**
 * Splits x into a head with at most half of the digits, and the rest. A product of two heads is exact.
 * The one product here is exact too, so a compiler that fuses it with the sum changes nothing.
 */
export function split(code: Code, x: Real): [head: Real, rest: Real] {
  const shifted = code.real(multiply(x, HEAD_SHIFT[code.precision]));
  const head = code.real(subtract(add(shifted, x), shifted));
  return [head, code.real(subtract(x, head))];
}
