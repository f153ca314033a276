// Sparse Gaussian elimination in any arithmetic, for equations that are traced once and solved for many draws.
import type { Arithmetic, Real } from './arithmetic.js';
import { strongComponents } from './reachability.js';
import { indices, maximum, pick, type Matrix, type Vector } from './linear-algebra.js';

/** A trace keeps its pivots while none is smaller than this share of an entry below it, as sparse solvers do. */
const THRESHOLD = 1e-5;
/** As a share of its row, a smaller pivot leaves few digits. */
const LEAST_PIVOT = 1e-9;

/**
 * - `guarded`: pivots are chosen at the draw that is traced, and draws that they do not suit are declined.
 * - `diagonal`: for a matrix that is definite or nearly so. The caller checks the solution if it must be accurate.
 */
export type Pivoting = 'guarded' | 'diagonal';

/** Solves in place. Each row holds its coefficients and then its right-hand sides. */
function eliminate(rows: Real[][], arithmetic: Arithmetic, pivoting: Pivoting): Real[][] | undefined {
  const size = rows.length;
  const magnitude = (entry: Real): number => Math.abs(arithmetic.valueOf(entry));
  const scales =
    pivoting === 'guarded'
      ? new Map(rows.map((row) => [row, maximum(row.slice(0, size).map(magnitude))]))
      : undefined;
  const subtractRow = (row: Real[], factor: Real, source: readonly Real[], from: number): void => {
    for (let at = from; at < row.length; at++) {
      if (source[at] !== 0) row[at] = arithmetic.subtract(row[at], arithmetic.multiply(factor, source[at]));
    }
  };

  for (let step = 0; step < size; step++) {
    if (scales) {
      const shares = rows.map((row, at) => (at < step ? -1 : magnitude(row[step]) / scales.get(row)!));
      const best = Math.max(step, shares.indexOf(maximum(shares)));
      [rows[step], rows[best]] = [rows[best], rows[step]];
    }
    const own = rows[step];
    const below = rows.slice(step + 1).filter((row) => row[step] !== 0);
    const inverse = arithmetic.divide(1, own[step]);
    const factors = below.map((row) => arithmetic.multiply(row[step], inverse));
    const bounds =
      scales &&
      [1 / LEAST_PIVOT, ...below.map((row) => scales.get(row)! / THRESHOLD)].map((bound) =>
        arithmetic.constant(2 ** Math.ceil(Math.log2(bound / scales.get(own)!))),
      );
    if (bounds && (own[step] === 0 || !arithmetic.areWithin([inverse, ...factors], bounds))) return undefined;
    below.forEach((row, at) => subtractRow(row, factors[at], own, step + 1));
    own[step] = inverse;
  }
  for (let step = size - 1; step >= 0; step--) {
    const own = rows[step];
    for (let later = step + 1; later < size; later++) {
      if (own[later] !== 0) subtractRow(own, own[later], rows[later], size);
    }
    for (let at = size; at < own.length; at++) own[at] &&= arithmetic.multiply(own[at], own[step]);
  }
  return rows.map((row) => row.slice(size));
}

/** As `solveSparse`, for a positive definite matrix, which needs no pivoting whatever its scale. */
export function solveDefinite(square: Matrix, right: Vector, arithmetic: Arithmetic): Vector {
  return eliminate(
    square.map((row, at) => [...row, right[at]]),
    arithmetic,
    'diagonal',
  )!.flat();
}

/** The groups of unknowns that must be found together, each after those that it needs. */
export function blocksOf(square: Matrix): number[][] {
  return strongComponents(square.map((row) => indices(row.length).filter((column) => row[column] !== 0)));
}

/** X with square · X = right, block by block, or nothing if a block is nearly singular. Zeros stay exact. */
export function solveSparse(
  square: Matrix,
  right: Matrix,
  arithmetic: Arithmetic,
  pivoting: Pivoting = 'guarded',
): Matrix | undefined {
  const solution: Real[][] = [];
  for (const block of blocksOf(square)) {
    const rows = block.map((equation) => {
      const known = indices(square.length).filter((at) => square[equation][at] !== 0 && solution[at]);
      const coefficients = pick(square[equation], known);
      const rest = right[equation].map((value, column) =>
        arithmetic.subtract(
          value,
          arithmetic.dot(
            coefficients,
            known.map((at) => solution[at][column]),
          ),
        ),
      );
      return [...pick(square[equation], block), ...rest];
    });
    const solved = eliminate(rows, arithmetic, pivoting);
    if (!solved) return undefined;
    block.forEach((unknown, at) => (solution[unknown] = solved[at]));
  }
  return solution;
}
