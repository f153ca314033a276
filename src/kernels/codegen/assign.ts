// Turns a matrix formula into statements: unrolled where it is small, and loops where it is not.
import { indices, sum } from '../../numerics/linear-algebra.js';
import type { Code } from './builder.js';
import { larger, type Int } from './integers.js';
import {
  isDense,
  rectangular,
  symmetric,
  transpose,
  triangleSize,
  type LaneMatrix,
  type Pattern,
} from './matrices.js';
import { load } from './reals.js';
import { recurrence } from './sequences.js';
import { asTerm, columnOfSum, fixed, type Position, type Term } from './terms.js';

/** Formulas up to this many multiplications are unrolled. Beyond it, loops are quicker: they stay in cache. */
const UNROLLED_COST = 100;
const LONGEST_UNROLLED = 16;
const SHORTEST_LOOP = 3;

type Summands = readonly (Term | LaneMatrix)[];

/** Neighbouring rows or columns, from `from` up to but not including `to`. */
interface Run {
  readonly from: number;
  readonly to: number;
}

/** target = Σ summands. The target may be a summand itself, but not a factor of one. */
export function assign(code: Code, target: LaneMatrix, ...summands: Summands): void {
  const terms = summands.map(asTerm);
  const lowerOnly = target.lowerPointer !== undefined;
  const unrolled = isSmall(target, terms);
  const rowKey = (row: number): string => terms.map((term) => term.rowKey(row)).join();
  const columnKey = (column: number): string => terms.map((term) => term.columnKey(column)).join();
  const rowRuns = unrolled ? singles(target.rows) : runsOf(target.rows, rowKey);
  const columnRuns = unrolled ? singles(target.columns) : runsOf(target.columns, columnKey);

  for (const columns of columnRuns) {
    forEachIn(code, columns, (column) => {
      const entryAt = columnOfSum(code, terms, column, lowerOnly);
      const store = (row: Position): void => {
        if (!target.has(row.like, column.like)) return;
        code.store((target.lowerPointer ?? target.pointer)(row.value, column.value), entryAt(row));
      };
      for (const rows of rowRuns) {
        if (lowerOnly) forEachBelow(code, rows, columns, column, store);
        else forEachIn(code, rows, store);
      }
    });
  }
}

/** Σ summands, in a new temporary that knows its own zeros. */
export function compute(code: Code, ...summands: Summands): LaneMatrix {
  const { rows, columns, quickerTranspose } = asTerm(summands[0]);
  if (quickerTranspose && summands.length === 1) return transpose(compute(code, quickerTranspose));
  const target = rectangular(code.temporary(rows * columns), rows, columns, patternOf(summands));
  assign(code, target, ...summands);
  return target;
}

/** Does what `compute` does, for a sum that is symmetric. Only one triangle is worked out. */
export function computeSymmetric(code: Code, ...summands: Summands): LaneMatrix {
  const size = summands[0].rows;
  const target = symmetric(code.temporary(triangleSize(size)), size, patternOf(summands));
  assign(code, target, ...summands);
  return target;
}

export function temporaryMatrix(code: Code, rows: number, columns: number): LaneMatrix {
  return rectangular(code.temporary(rows * columns), rows, columns);
}

/** The matrix itself, or a copy in which its zeros are written out. */
export function dense(code: Code, matrix: LaneMatrix): LaneMatrix {
  if (isDense(matrix)) return matrix;
  const copy = temporaryMatrix(code, matrix.rows, matrix.columns);
  assign(code, copy, matrix);
  return copy;
}

/** A symmetric matrix with both triangles written out, whose columns a loop can then walk with no arithmetic. */
export function square(code: Code, matrix: LaneMatrix): LaneMatrix {
  const size = matrix.rows;
  const copy = temporaryMatrix(code, size, size);
  const { each } = recurrence(code, size, LONGEST_UNROLLED);
  each(0, size, (column) => {
    each(column, size, (row) => {
      const value = code.real(load((matrix.lowerPointer ?? matrix.pointer)(row, column)));
      code.store(copy.pointer(row, column), value);
      if (row !== column) code.store(copy.pointer(column, row), value);
    });
  });
  return copy;
}

export function forEachRow(code: Code, rows: number, write: (row: Int) => void): void {
  forEachIn(code, { from: 0, to: rows }, ({ value }) => write(value));
}

function patternOf(summands: Summands): Pattern {
  const terms = summands.map(asTerm);
  const present = indices(terms[0].rows).map((row) =>
    indices(terms[0].columns).map((column) => terms.some((term) => term.cost(row, column) > 0)),
  );
  return (row, column) => present[row][column];
}

function isSmall(target: LaneMatrix, terms: readonly Term[]): boolean {
  if (Math.max(target.rows, target.columns) > LONGEST_UNROLLED) return false;
  const costs = indices(target.rows).flatMap((row) =>
    indices(target.lowerPointer ? row + 1 : target.columns).map((column) =>
      Math.max(1, sum(terms.map((term) => term.cost(row, column)))),
    ),
  );
  return sum(costs) <= UNROLLED_COST;
}

function singles(count: number): Run[] {
  return indices(count).map((from) => ({ from, to: from + 1 }));
}

function runsOf(count: number, keyOf: (index: number) => string): Run[] {
  const keys = indices(count).map(keyOf);
  const starts = indices(count).filter((index) => index === 0 || keys[index] !== keys[index - 1]);
  return starts.map((from, position) => ({ from, to: starts[position + 1] ?? count }));
}

function forEachIn(code: Code, { from, to }: Run, write: (position: Position) => void): void {
  if (to - from >= SHORTEST_LOOP) return code.loop(from, to, (value) => write({ value, like: from }));
  for (let index = from; index < to; index++) write(fixed(index));
}

/** Those of the rows that are on or below the diagonal, for a column that lies within `columns`. */
function forEachBelow(
  code: Code,
  rows: Run,
  columns: Run,
  column: Position,
  write: (row: Position) => void,
): void {
  if (typeof column.value === 'number') {
    forEachIn(code, { from: Math.max(rows.from, column.value), to: rows.to }, write);
  } else if (rows.from >= columns.to - 1) {
    forEachIn(code, rows, write);
  } else if (rows.to > columns.from) {
    code.loop(larger(rows.from, column.value), rows.to, (value) => write({ value, like: rows.to - 1 }));
  }
}
