import type { Code } from '../../codegen/builder.js';
import { plus, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import { add, divide, less, multiply, select, subtract, type Real, sqrt } from '../../codegen/reals.js';

/** A column whose squares sum to less than this counts as zero, short of underflow. */
const LEAST_SQUARES = { float64: 1e-280, float32: 1e-34 };

/**
 * Householder's reflections, in place, of a matrix of any rank: its first `columns` columns become upper triangular.
 * What is left below their diagonal has no meaning.
 */
export function triangularise(code: Code, M: LaneMatrix, columns: number): void {
  code.loop(0, columns, (k) => {
    const withPivotColumn = (column: Int): Real => {
      const total = code.accumulator(0);
      code.loop(k, M.rows, (row) =>
        code.update(total, add(total, multiply(entry(M, row, k), entry(M, row, column)))),
      );
      return total;
    };
    const squares = withPivotColumn(k);
    const counts = less(LEAST_SQUARES[code.precision], squares);
    const length = code.real(sqrt(select(counts, squares, 1)));
    const head = code.real(entry(M, k, k));
    const diagonal = code.real(select(less(head, 0), length, subtract(0, length)));

    // The reflection is I − 2 u u′ / u′u, with u the column less its image.
    const tip = code.real(subtract(head, diagonal));
    const factor = code.real(select(counts, divide(1, multiply(diagonal, tip)), 0));
    code.store(M.pointer(k, k), tip);
    code.loop(plus(k, 1), M.columns, (column) => {
      const multiple = code.real(multiply(factor, withPivotColumn(column)));
      code.loop(k, M.rows, (row) =>
        code.store(M.pointer(row, column), add(entry(M, row, column), multiply(multiple, entry(M, row, k)))),
      );
    });
    code.store(M.pointer(k, k), select(counts, diagonal, 0));
  });
}
