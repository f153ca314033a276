import { indices } from '../../numerics/linear-algebra.js';
import type { Code } from './builder.js';
import { plus, times, type Int } from './integers.js';
import { entry, isDense, rectangular, transpose, type LaneMatrix } from './matrices.js';
import { add, load, multiply, subtract, type Real } from './reals.js';

const MOST_HELD = 24;
/** Independent sums, so that one addition need not wait for the last. */
const PARALLEL_SUMS = 6;

/** A row or column. In a loop `value` counts, and `like` is one whose zeros all the counted ones share. */
export interface Position {
  readonly value: Int;
  readonly like: number;
}

/** One summand of a matrix formula. */
export interface Term {
  readonly rows: number;
  readonly columns: number;
  readonly negative?: boolean;
  /** The term's transpose, where that is quicker to work out. */
  readonly quickerTranspose?: Term;
  /** Rows with the same key can share the code of one loop. Likewise columns. */
  rowKey(row: number): string;
  columnKey(column: number): string;
  /** The number of summands in an entry: 0 where the entry is known to be zero. */
  cost(row: number, column: number): number;
  /** Loads what a whole column needs into registers, and returns what gives each entry's summands. */
  column(code: Code, column: Position, lowerOnly: boolean): (row: Position) => Real[];
}

function at(matrix: LaneMatrix, row: Position, column: Position): Real {
  return matrix.has(row.like, column.like) ? load(matrix.pointer(row.value, column.value)) : 0;
}

export const fixed = (index: number): Position => ({ value: index, like: index });

const isShared = (matrix: LaneMatrix): boolean => matrix.pointer(0, 0).memory.kind === 'shared';

function rowPattern(matrix: LaneMatrix, row: number): string {
  return indices(matrix.columns)
    .map((column) => Number(matrix.has(row, column)))
    .join('');
}

/** factor · M */
export function scaled(factor: Real, matrix: LaneMatrix): Term {
  return {
    rows: matrix.rows,
    columns: matrix.columns,
    rowKey: (row) => rowPattern(matrix, row),
    columnKey: (column) => rowPattern(transpose(matrix), column),
    cost: (row, column) => Number(matrix.has(row, column)),
    column: (_code, column, lowerOnly) => (row) => {
      const pointer = (lowerOnly && matrix.lowerPointer) || matrix.pointer;
      const present = matrix.has(row.like, column.like);
      return present ? [multiply(factor, load(pointer(row.value, column.value)))] : [];
    },
  };
}

/** L R. A column of R stays in registers while the rows of L stream past: one load for each multiplication. */
export function product(left: LaneMatrix, right: LaneMatrix): Term {
  const inner = indices(left.columns);
  const isLongAndDense = inner.length > MOST_HELD && isDense(left) && isDense(right);
  const isUsed = inner.map((k) => indices(left.rows).some((row) => left.has(row, k)));
  // A shared entry takes an instruction to spread over the lanes, so those are the ones to keep in registers.
  const streamsShared = isShared(left) && !isShared(right) && right.columns > 1;
  return {
    rows: left.rows,
    columns: right.columns,
    quickerTranspose: streamsShared ? product(transpose(right), transpose(left)) : undefined,
    rowKey: (row) => rowPattern(left, row),
    columnKey: (column) => rowPattern(transpose(right), column),
    cost: (row, column) => inner.filter((k) => left.has(row, k) && right.has(k, column)).length,
    column(code, column) {
      if (isLongAndDense) return columnOfLongProduct(code, left, right, column.value);
      const hold = (value: Real): Real => (left.rows > 1 ? code.real(value) : value);
      const held = inner.map((k) => (isUsed[k] ? hold(at(right, fixed(k), column)) : 0));
      return (row) => inner.map((k) => multiply(at(left, row, fixed(k)), held[k]));
    },
  };
}

/** A column too long for the registers is held in memory, and each entry is a loop, which compiles quickly. */
function columnOfLongProduct(
  code: Code,
  left: LaneMatrix,
  right: LaneMatrix,
  column: Int,
): (row: Position) => Real[] {
  const size = left.columns;
  const held = rectangular(code.temporary(size), size, 1);
  code.loop(0, size, (k) => code.store(held.pointer(k, 0), entry(right, k, column)));

  const looped = size - (size % PARALLEL_SUMS);
  return (row) => {
    const summand = (k: Int): Real => multiply(entry(left, row.value, k), entry(held, k));
    const sums = indices(PARALLEL_SUMS).map(() => code.accumulator(0));
    code.loop(0, looped / PARALLEL_SUMS, (step) => {
      sums.forEach((sum, k) => code.update(sum, add(sum, summand(plus(times(step, PARALLEL_SUMS), k)))));
    });
    return [...sums, ...indices(size).slice(looped).map(summand)];
  };
}

/** The diagonal of L R′, as a column. */
export function diagonalOfProduct(left: LaneMatrix, right: LaneMatrix): Term {
  const inner = indices(left.columns);
  return {
    rows: left.rows,
    columns: 1,
    rowKey: (row) => rowPattern(left, row) + rowPattern(right, row),
    columnKey: () => '',
    cost: (row) => inner.filter((k) => left.has(row, k) && right.has(row, k)).length,
    column: () => (row) => inner.map((k) => multiply(at(left, row, fixed(k)), at(right, row, fixed(k)))),
  };
}

/** Any formula, applied entry by entry to matrices of one shape. */
export function entrywise(matrices: readonly LaneMatrix[], formula: (...entries: Real[]) => Real): Term {
  return {
    rows: matrices[0].rows,
    columns: matrices[0].columns,
    rowKey: (row) => matrices.map((matrix) => rowPattern(matrix, row)).join(),
    columnKey: (column) => matrices.map((matrix) => rowPattern(transpose(matrix), column)).join(),
    cost: () => matrices.length,
    column: (_code, column) => (row) => [formula(...matrices.map((matrix) => at(matrix, row, column)))],
  };
}

export function negative(summand: Term | LaneMatrix): Term {
  return { ...asTerm(summand), negative: true, quickerTranspose: undefined };
}

export function asTerm(summand: Term | LaneMatrix): Term {
  return 'cost' in summand ? summand : scaled(1, summand);
}

/** Returns what gives each entry of one column of the sum. */
export function columnOfSum(
  code: Code,
  terms: readonly Term[],
  column: Position,
  lowerOnly: boolean,
): (row: Position) => Real {
  const summands = terms.map((term) => term.column(code, column, lowerOnly));
  return (row) =>
    terms.reduce<Real>(
      (total, term, index) => summands[index](row).reduce(term.negative ? subtract : add, total),
      0,
    );
}
