import { indices } from '../../numerics/linear-algebra.js';
import { larger, minus, plus, quotient, smaller, times, type Int } from './integers.js';
import { advance, load, type Pointer, type Real } from './reals.js';

/** A matrix in a generated program's memory. Entries that are known to be zero are never touched. */
export interface LaneMatrix {
  readonly rows: number;
  readonly columns: number;
  /** Returns false where the entry is known to be zero. */
  has(row: number, column: number): boolean;
  pointer(row: Int, column: Int): Pointer;
  /** Only a symmetric matrix has this, as it stores one triangle. It does what `pointer` does, given row ≥ column. */
  readonly lowerPointer?: (row: Int, column: Int) => Pointer;
}

export type Pattern = LaneMatrix['has'];

const FULL: Pattern = () => true;

/** Stored row by row. */
export function rectangular(start: Pointer, rows: number, columns: number, has: Pattern = FULL): LaneMatrix {
  return { rows, columns, has, pointer: (row, column) => advance(start, plus(times(row, columns), column)) };
}

export const triangleSize = (size: number): number => (size * (size + 1)) / 2;

/** Stored as its lower triangle, column by column. So it stays exactly symmetric, at half the cost. */
export function symmetric(start: Pointer, size: number, has: Pattern = FULL): LaneMatrix {
  const columnStart = (column: Int): Int => quotient(times(column, minus(2 * size - 1, column)), 2);
  const lowerPointer = (row: Int, column: Int): Pointer => advance(start, plus(columnStart(column), row));
  return {
    rows: size,
    columns: size,
    has: (row, column) => has(Math.max(row, column), Math.min(row, column)),
    pointer: (row, column) => lowerPointer(larger(row, column), smaller(row, column)),
    lowerPointer,
  };
}

export function transpose(matrix: LaneMatrix): LaneMatrix {
  if (matrix.lowerPointer) return matrix;
  return {
    rows: matrix.columns,
    columns: matrix.rows,
    has: (row, column) => matrix.has(column, row),
    pointer: (row, column) => matrix.pointer(column, row),
  };
}

/** The rows from `from` up to but not including `to`. */
export function rowsOf(matrix: LaneMatrix, from: number, to: number = from + 1): LaneMatrix {
  return {
    rows: to - from,
    columns: matrix.columns,
    has: (row, column) => matrix.has(from + row, column),
    pointer: (row, column) => matrix.pointer(plus(row, from), column),
  };
}

export function columnsOf(matrix: LaneMatrix, from: number, to: number = from + 1): LaneMatrix {
  return transpose(rowsOf(transpose(matrix), from, to));
}

export function isDense({ rows, columns, has }: LaneMatrix): boolean {
  return indices(rows).every((row) => indices(columns).every((column) => has(row, column)));
}

/** Reads an entry of a matrix that has no known zeros. */
export function entry(matrix: LaneMatrix, row: Int, column: Int = 0): Real {
  return load(matrix.pointer(row, column));
}
