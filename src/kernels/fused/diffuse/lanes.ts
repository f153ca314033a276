// Samples fold in different periods. The diffuse part is computed while any lane needs it, and changes no other lane.
import { assign, dense } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import { less, load, maximum, select, type Real } from '../../codegen/reals.js';
import { entrywise } from '../../codegen/terms.js';
import type { Workspace } from '../recursions/workspace.js';
import { loops } from './information.js';

/** 1 in the lanes that have not folded all of δ in before this period. */
export const isActive = (space: Workspace): Real => space.code.real(load(space.mixture(0).diffuse.active));

export const whenAny = (code: Code, flag: Real, write: () => void): void =>
  code.when(code.anyLane(flag), write);

/** Replaces the target in the lanes where the flag is positive. */
export function blend(code: Code, flag: Real, target: LaneMatrix, source: LaneMatrix): void {
  assign(
    code,
    target,
    entrywise([source, target], (fresh, old) => select(less(0, flag), fresh, old)),
  );
}

/** The largest value of a formula over the rows of some columns, and at least 0. */
export function largestOf(code: Code, columns: LaneMatrix[], formula: (...entries: Real[]) => Real): Real {
  const [{ rows }, full] = [columns[0], columns.map((column) => dense(code, column))];
  return loops(code, rows).fold(0, rows, 0, (largest, row) =>
    maximum(largest, formula(...full.map((column) => entry(column, row)))),
  );
}
