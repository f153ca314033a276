// Gaussian elimination in lanes. Each lane exchanges rows for itself, and only where its pivot is poor.
import { indices } from '../../numerics/linear-algebra.js';
import type { Code } from '../codegen/builder.js';
import { minus, plus, type Int } from '../codegen/integers.js';
import { entry, type LaneMatrix } from '../codegen/matrices.js';
import { absolute, divide, maximum, multiply, subtract, type Real } from '../codegen/reals.js';
import { addToDiagonal, inRuns, partOf } from './arrays.js';
import { all, forFlagged, isLess, unless, where } from './flags.js';

/** A pivot stays while it is at least this share of the largest entry below it. */
const THRESHOLD = 0.25;
/** The most right-hand sides that are kept in registers together. */
const MOST_COLUMNS = 12;

/**
 * Replaces `right` by square⁻¹ · right, and destroys `square`. Both are dense. Returns the size of the smallest pivot,
 * which is 0 or nearly so in the lanes where the matrix is singular.
 */
export function solveInPlace(code: Code, square: LaneMatrix, right: LaneMatrix): Real {
  const size = square.rows;
  const largestInverse = code.accumulator(0);
  code.loop(0, size, (step) => {
    choosePivot(code, square, right, step);
    const inverse = code.real(divide(1, entry(square, step, step)));
    code.update(largestInverse, maximum(largestInverse, absolute(inverse)));
    code.store(square.pointer(step, step), inverse);
    code.loop(plus(step, 1), size, (row) => {
      const factor = code.real(multiply(entry(square, row, step), inverse));
      code.store(square.pointer(row, step), factor);
      code.loop(plus(step, 1), size, (column) =>
        code.store(
          square.pointer(row, column),
          subtract(entry(square, row, column), multiply(factor, entry(square, step, column))),
        ),
      );
    });
  });
  inRuns(code, right.columns, MOST_COLUMNS, (from, width) =>
    substitute(code, square, partOf(right, 0, from, size, width)),
  );
  return code.real(divide(1, largestInverse));
}

/** Writes square⁻¹, and destroys `square`. */
export function invert(code: Code, inverse: LaneMatrix, square: LaneMatrix): void {
  code.loop(0, square.rows, (row) =>
    code.loop(0, square.rows, (column) => code.store(inverse.pointer(row, column), 0)),
  );
  addToDiagonal(code, inverse, 1);
  solveInPlace(code, square, inverse);
}

function choosePivot(code: Code, square: LaneMatrix, right: LaneMatrix, step: Int): void {
  const sizeIn = (row: Int): Real => absolute(entry(square, row, step));
  const largest = code.accumulator(0);
  code.loop(plus(step, 1), square.rows, (row) => code.update(largest, maximum(largest, sizeIn(row))));
  const isPoor = code.accumulator(isLess(sizeIn(step), multiply(THRESHOLD, largest)));
  forFlagged(code, isPoor, () =>
    code.loop(plus(step, 1), square.rows, (row) => {
      const exchanges = code.real(all(isPoor, unless(isLess(sizeIn(row), largest))));
      forFlagged(code, exchanges, () => {
        for (const matrix of [square, right]) exchangeRows(code, exchanges, matrix, step, row);
        code.update(isPoor, subtract(isPoor, exchanges));
      });
    }),
  );
}

function exchangeRows(code: Code, flag: Real, matrix: LaneMatrix, first: Int, second: Int): void {
  code.loop(0, matrix.columns, (column) => {
    const [one, other] = [first, second].map((row) => code.real(entry(matrix, row, column)));
    code.store(matrix.pointer(first, column), where(flag, other, one));
    code.store(matrix.pointer(second, column), where(flag, one, other));
  });
}

/** Solves L U X = right, where `factors` holds L below the diagonal, U above it, and the inverse pivots on it. */
function substitute(code: Code, factors: LaneMatrix, right: LaneMatrix): void {
  const size = factors.rows;
  function reduceRow(row: Int, from: Int, to: Int, scale: Real): void {
    const sums = indices(right.columns).map((column) => code.accumulator(entry(right, row, column)));
    code.loop(from, to, (known) => {
      const factor = code.real(entry(factors, row, known));
      sums.forEach((sum, column) =>
        code.update(sum, subtract(sum, multiply(factor, entry(right, known, column)))),
      );
    });
    sums.forEach((sum, column) => code.store(right.pointer(row, column), multiply(sum, scale)));
  }
  code.loop(1, size, (row) => reduceRow(row, 0, row, 1));
  code.loop(0, size, (count) => {
    const row = code.integer(minus(size - 1, count));
    reduceRow(row, plus(row, 1), size, code.real(entry(factors, row, row)));
  });
}
