// Whether an observation tells of an unknown value depends on whether a loading is zero. So the diffuse part keeps,
// beside each sum, the size of its terms, and takes a sum that is only their rounding error for zero.
import { compute } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import type { LaneMatrix } from '../../codegen/matrices.js';
import { absolute, add, less, multiply, select, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product } from '../../codegen/terms.js';

/** A sum that is a smaller share of its terms counts as zero. */
export const ROUNDING_SHARES = { float64: 1e-12, float32: 4e-6 };

/** A loading that has decayed below this counts as zero, before its square underflows. */
export const LEAST_LOADINGS = { float64: 1e-100, float32: 1e-18 };

/** A matrix, and for each entry the size of the terms that it was summed from. */
export type Rounded = Readonly<Record<'value' | 'size', LaneMatrix>>;

export const magnitudes = (code: Code, matrix: LaneMatrix): LaneMatrix =>
  compute(code, entrywise([matrix], absolute));

/** The value, or 0 if it is the rounding error of terms of this size. */
export function net(code: Code, value: Real, size: Real, share = ROUNDING_SHARES[code.precision]): Real {
  const floor = add(multiply(share, size), LEAST_LOADINGS[code.precision]);
  return select(less(absolute(value), floor), 0, value);
}

export function rounded(code: Code, value: LaneMatrix, size: LaneMatrix = magnitudes(code, value)): Rounded {
  const cleaned = entrywise([value, size], (own, terms) => net(code, own, terms));
  return { value: compute(code, cleaned), size };
}

/** A X + D */
export function loadingsOf(code: Code, A: LaneMatrix, X: LaneMatrix, ...D: LaneMatrix[]): Rounded {
  const size = product(magnitudes(code, A), magnitudes(code, X));
  return rounded(
    code,
    compute(code, product(A, X), ...D),
    compute(code, size, ...D.map((own) => entrywise([own], absolute))),
  );
}

/** X − K V: what an update leaves of the loadings X. */
export function afterUpdate(code: Code, X: Rounded, K: LaneMatrix, V: LaneMatrix): Rounded {
  return rounded(code, compute(code, X.value, negative(product(K, V))), X.size);
}
