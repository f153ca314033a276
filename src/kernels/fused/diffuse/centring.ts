// Along an unknown direction, a history's mean and finite variance are arbitrary. Where histories with different
// dynamics merge, the smoothers would take the gaps between those for real, so they are taken out before a fold.
import { assign, compute, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { columnsOf, entry, type LaneMatrix } from '../../codegen/matrices.js';
import type { Real } from '../../codegen/reals.js';
import { negative, product, scaled } from '../../codegen/terms.js';
import { mergesDiffuse, type Shape } from '../shape.js';
import {
  absorb,
  filled,
  inverseOf,
  meansOf,
  noInformation,
  weighted,
  type Information,
} from './information.js';
import { magnitudes } from './rounding.js';

/** No likelihood depends on those moments, so only a program with estimates changes them. */
export const centresUnknown = (shape: Shape): boolean =>
  mergesDiffuse(shape) && shape.dynamics > 1 && shape.estimates.length > 0;

/**
 * In x = a + W (z + η), regresses the mean and the known columns of W on the unknown ones, and keeps the residuals.
 * It changes z, W and any `others` that load on z + η, in the lanes where `moves` is 1.
 */
export function centreUnknown(
  code: Code,
  information: Information,
  { a, W, moves }: Record<'a' | 'W', LaneMatrix> & { readonly moves: Real },
  ...others: LaneMatrix[]
): void {
  const [z, size] = [meansOf(information), W.columns];
  const unknown = weighted(code, W, information.unknown);
  const rows = temporaryMatrix(code, W.rows, 2 * size + 1);
  assign(code, columnsOf(rows, 0, size), unknown);
  assign(code, columnsOf(rows, size, 2 * size), W, negative(unknown));
  assign(code, columnsOf(rows, 2 * size), a, product(unknown, z));

  const fit = noInformation(code, size, size + 1);
  code.loop(0, W.rows, (state) => {
    const row = filled(code, rows.columns, 1, (k) => entry(rows, state, k));
    absorb(code, fit, { value: row, size: magnitudes(code, row) }, 1);
  });
  const solved = compute(code, product(inverseOf(code, fit.rows), columnsOf(fit.rows, size, rows.columns)));
  const slopes = compute(code, scaled(moves, solved));
  assign(code, z, z, negative(columnsOf(slopes, size)));
  for (const loadings of [W, ...others])
    assign(code, loadings, loadings, negative(compute(code, product(loadings, columnsOf(slopes, 0, size)))));
}
