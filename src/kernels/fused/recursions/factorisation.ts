import { dense, forEachRow, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { minus, plus, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import {
  add,
  divide,
  equal,
  less,
  maximum,
  multiply,
  select,
  subtract,
  type Real,
} from '../../codegen/reals.js';
import { recurrence, type Sequence } from '../../codegen/sequences.js';
import type { View } from './workspace.js';

/**
 * F = L D L′, with L unit lower triangular. An observable that is missing, or that the others already
 * determine, has 1/D = 0: it then drops out of every formula, exactly as if its row were not there.
 */
export interface Factorisation {
  readonly L: LaneMatrix;
  /** D as a column, with 1 for an observable that dropped out. */
  readonly pivots: LaneMatrix;
  readonly inversePivots: Sequence;
  /** 0, or 1 + the index of the first observable that is present but has no variance left. */
  readonly singular: Real;
}

/** `present` is a column with 1 or 0 for each observable. */
export function factorise(
  code: Code,
  F: LaneMatrix,
  present: LaneMatrix,
  floors: View<'floors'>,
): Factorisation {
  const size = F.rows;
  const { each, fold, sequence } = recurrence(code, size);
  const L = temporaryMatrix(code, size, size);
  const pivots = temporaryMatrix(code, size, 1);
  const inversePivots = sequence();
  const [counted, singular] = [code.accumulator(0), code.accumulator(0)];

  each(0, size, (row) => {
    // This row of L D is found as a row of M L′⁻¹ is.
    const LD = sequence();
    const variance = code.real(entry(F, row, row));
    const pivot = fold(0, row, variance, (left, k) => {
      LD.set(
        k,
        fold(0, k, entry(F, row, k), (rest, q) => subtract(rest, multiply(LD.get(q), entry(L, k, q)))),
      );
      const loading = code.real(multiply(LD.get(k), inversePivots.get(k)));
      code.store(L.pointer(row, k), loading);
      return subtract(left, multiply(loading, LD.get(k)));
    });

    const floor = code.real(
      maximum(multiply(entry(floors.share, row), variance), entry(floors.absolute, row)),
    );
    const usable = code.real(select(less(floor, pivot), entry(present, row), 0));
    code.store(pivots.pointer(row, 0), select(equal(usable, 0), 1, pivot));
    // The next row waits for this division, which therefore does not wait for the comparison.
    inversePivots.set(row, select(less(floor, pivot), divide(entry(present, row), pivot), 0));

    code.update(counted, add(counted, 1));
    code.update(
      singular,
      select(equal(singular, 0), multiply(counted, subtract(entry(present, row), usable)), singular),
    );
  });
  return { L, pivots, inversePivots, singular };
}

/** W = M L′⁻¹, each row of M in terms of uncorrelated innovations, and W D⁻¹. M is the sum of the summands. */
export function decorrelate(
  code: Code,
  F: Factorisation,
  ...summands: LaneMatrix[]
): { W: LaneMatrix; scaled: LaneMatrix } {
  const [W, scaled] = [0, 1].map(() => temporaryMatrix(code, summands[0].rows, F.L.rows));
  substituteForward(code, F, summands, (row, solved) => {
    recurrence(code, F.L.rows).each(0, F.L.rows, (k) => {
      code.store(W.pointer(row, k), solved.get(k));
      code.store(scaled.pointer(row, k), multiply(solved.get(k), F.inversePivots.get(k)));
    });
  });
  return { W, scaled };
}

/** M F⁻¹ */
export function divideByCovariance(code: Code, F: Factorisation, M: LaneMatrix): LaneMatrix {
  const { L, inversePivots } = F;
  const { each, fold } = recurrence(code, L.rows);
  const result = temporaryMatrix(code, M.rows, M.columns);
  substituteForward(code, F, [M], (row, solved) => {
    each(0, L.rows, (step) => {
      const k = code.integer(minus(L.rows - 1, step));
      const own = multiply(solved.get(k), inversePivots.get(k));
      solved.set(
        k,
        fold(plus(k, 1), L.rows, own, (rest, q) => subtract(rest, multiply(solved.get(q), entry(L, q, k)))),
      );
      code.store(result.pointer(row, k), solved.get(k));
    });
  });
  return result;
}

function substituteForward(
  code: Code,
  { L }: Factorisation,
  summands: readonly LaneMatrix[],
  use: (row: Int, solved: Sequence) => void,
): void {
  const { each, fold, sequence } = recurrence(code, L.rows);
  const parts = summands.map((summand) => dense(code, summand));
  forEachRow(code, parts[0].rows, (row) => {
    const solved = sequence();
    each(0, L.rows, (k) => {
      const given = parts.map((part) => entry(part, row, k)).reduce(add);
      solved.set(
        k,
        fold(0, k, given, (rest, q) => subtract(rest, multiply(solved.get(q), entry(L, k, q)))),
      );
    });
    use(row, solved);
  });
}
