// Dense matrices whose entries lie one after another, so that a single loop can walk over all of them.
import { indices } from '../../numerics/linear-algebra.js';
import type { Code } from '../codegen/builder.js';
import { plus, times, type Int } from '../codegen/integers.js';
import { entry, rectangular, type LaneMatrix } from '../codegen/matrices.js';
import { add, advance, load, type Pointer, type Real } from '../codegen/reals.js';
import { assign } from '../codegen/assign.js';
import { negative, product } from '../codegen/terms.js';
import { addSquare, forFlagged, where } from './flags.js';

/** Matrices of one size, one above the other. As a `LaneMatrix` it is all of them. */
export interface Stack extends LaneMatrix {
  readonly count: number;
  /** The number of entries in all. */
  readonly size: number;
  at(index: Int): Pointer;
  band(index: Int): LaneMatrix;
}

export function stackAt(start: Pointer, count: number, rows: number, columns: number): Stack {
  return {
    ...rectangular(start, count * rows, columns),
    count,
    size: count * rows * columns,
    at: (index) => advance(start, index),
    band: (index) => rectangular(advance(start, times(index, rows * columns)), rows, columns),
  };
}

export function newStack(code: Code, count: number, rows: number, columns: number): Stack {
  return stackAt(code.temporary(Math.max(1, count * rows * columns)), count, rows, columns);
}

export const stackLike = (code: Code, { count, rows, columns }: Stack): Stack =>
  newStack(code, count, rows / count, columns);

/** The part of a dense matrix that has its first entry at (`top`, `left`). */
export function partOf(matrix: LaneMatrix, top: Int, left: Int, rows: number, columns: number): LaneMatrix {
  const [down, across] = stridesOf(matrix);
  const start = matrix.pointer(top, left);
  const pointer = (row: Int, column: Int): Pointer =>
    advance(start, plus(times(row, down), times(column, across)));
  return { rows, columns, has: () => true, pointer };
}

/** How far apart neighbouring rows lie, and neighbouring columns. */
function stridesOf(matrix: LaneMatrix): [down: number, across: number] {
  const offset = (row: number, column: number): number => {
    const { index } = matrix.pointer(row, column);
    if (typeof index === 'number') return index;
    return index.kind === 'plus' && typeof index.right === 'number' ? index.right : 0;
  };
  return [offset(1, 0) - offset(0, 0), offset(0, 1) - offset(0, 0)];
}

/** Sets each entry to a formula of its own position. */
export function fill(code: Code, target: Stack, valueAt: (index: Int) => Real): void {
  code.loop(0, target.size, (index) => code.store(target.at(index), valueAt(index)));
}

export function copy(code: Code, target: Stack, source: Stack): void {
  fill(code, target, (index) => load(source.at(index)));
}

/** Copies in the flagged lanes alone. */
export function copyWhere(code: Code, flag: Real, target: Stack, source: Stack): void {
  forFlagged(code, flag, () =>
    fill(code, target, (index) => where(flag, load(source.at(index)), load(target.at(index)))),
  );
}

/** Gives the sum of squares over all positions for each of the values that `valuesAt` lists. */
export function sumsOfSquares(
  code: Code,
  size: number,
  count: number,
  valuesAt: (index: Int) => Real[],
): Real[] {
  const sums = indices(count).map(() => code.accumulator(0));
  code.loop(0, size, (index) =>
    valuesAt(index).forEach((value, which) => code.update(sums[which], addSquare(code, sums[which], value))),
  );
  return sums;
}

export function squaredNorm(code: Code, stack: Stack): Real {
  return sumsOfSquares(code, stack.size, 1, (index) => [load(stack.at(index))])[0];
}

export function addToDiagonal(code: Code, square: LaneMatrix, value: Real): void {
  code.loop(0, square.rows, (at) => code.store(square.pointer(at, at), add(entry(square, at, at), value)));
}

export function identityMatrix(code: Code, size: number): Stack {
  const identity = newStack(code, 1, size, size);
  fill(code, identity, () => 0);
  addToDiagonal(code, identity, 1);
  return identity;
}

/** Calls `write` with the start and the length of even runs that cover `size`. The full runs share one loop. */
export function inRuns(
  code: Code,
  size: number,
  longest: number,
  write: (from: Int, length: number) => void,
): void {
  if (size === 0) return;
  const length = Math.ceil(size / Math.ceil(size / longest));
  const full = Math.floor(size / length);
  if (full === 1) write(0, length);
  else code.loop(0, full, (run) => write(times(run, length), length));
  if (size > full * length) write(full * length, size - full * length);
}

interface ProductOptions {
  /** What the product is added to. It may be the target. */
  readonly onto?: LaneMatrix;
  readonly subtracts?: boolean;
}

/** target = onto ± left · right. The target must not be a factor. */
export function multiplyInto(
  code: Code,
  target: LaneMatrix,
  left: LaneMatrix,
  right: LaneMatrix,
  { onto, subtracts }: ProductOptions = {},
): void {
  const term = product(left, right);
  assign(code, target, ...(onto ? [onto] : []), subtracts ? negative(term) : term);
}
