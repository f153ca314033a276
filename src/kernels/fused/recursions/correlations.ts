// The smoothers of IMM and GPB take P U P from a history's covariance P, where U is the information of its successors.
// That was measured against their mixture's covariance, so where P is much the wider, more is taken than there is, and
// the period's covariance can come out indefinite. Its variances are then kept, and its correlations are shrunk.
import { temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { plus, type Int } from '../../codegen/integers.js';
import { symmetric, triangleSize, type LaneMatrix } from '../../codegen/matrices.js';
import {
  add,
  divide,
  less,
  load,
  maximum,
  multiply,
  select,
  subtract,
  type Real,
} from '../../codegen/reals.js';
import type { Precision } from '../../precision.js';
import type { Workspace } from './workspace.js';

/** Rounding may leave a variance short by these shares of itself, and of the largest variance and its own noise's. */
const ROUNDING: Readonly<Record<Precision, { own: number; largest: number }>> = {
  float64: { own: 1e-7, largest: 1e-12 },
  float32: { own: 1e-3, largest: 1e-5 },
};
const BISECTIONS = 6;

function belowDiagonal(code: Code, size: number, write: (row: Int, column: Int) => void): void {
  code.loop(0, size, (column) => code.loop(plus(column, 1), size, (row) => write(row, column)));
}

/** 1 where the matrix with this diagonal, and `factor` times the other covariances, is not positive definite. Else 0. */
function isIndefinite(code: Code, covariance: LaneMatrix, diagonal: LaneMatrix, factor: Real): Real {
  const size = covariance.rows;
  const rest = symmetric(code.temporary(triangleSize(size)), size).lowerPointer!;
  code.loop(0, size, (at) => code.store(rest(at, at), load(diagonal.pointer(at, 0))));
  belowDiagonal(code, size, (row, column) =>
    code.store(rest(row, column), multiply(factor, load(covariance.lowerPointer!(row, column)))),
  );
  // An LDL′ factorisation, of which only the pivots' signs are wanted.
  const failed = code.accumulator(0);
  code.loop(0, size, (pivot) => {
    const variance = code.real(load(rest(pivot, pivot)));
    code.update(failed, select(less(0, variance), failed, 1));
    const inverse = code.real(select(less(0, failed), 0, divide(1, variance)));
    code.loop(plus(pivot, 1), size, (column) => {
      const slope = code.real(multiply(load(rest(column, pivot)), inverse));
      code.loop(column, size, (row) =>
        code.store(
          rest(row, column),
          subtract(load(rest(row, column)), multiply(slope, load(rest(row, pivot)))),
        ),
      );
    });
  });
  return failed;
}

/** Where the correlations' least eigenvalue is −s², one factor on them all lifts it to s or more, and at most to 1. */
export function shrinkCorrelations(space: Workspace, covariance: LaneMatrix): void {
  const { code, shape } = space;
  const [size, rounding, noise] = [covariance.rows, ROUNDING[shape.precision], space.noise(0).oo];
  const variance = (of: LaneMatrix, at: Int): Real => load(of.lowerPointer!(at, at));
  const largest = code.accumulator(0);
  code.loop(0, size, (at) => code.update(largest, maximum(largest, variance(covariance, at))));
  const diagonal = temporaryMatrix(code, size, 1);
  code.loop(0, size, (at) => {
    const floor = multiply(rounding.largest, add(largest, variance(noise, at)));
    code.store(diagonal.pointer(at, 0), add(multiply(1 + rounding.own, variance(covariance, at)), floor));
  });

  const indefinite = isIndefinite(code, covariance, diagonal, 1);
  code.when(code.anyLane(indefinite), () => {
    // The correlations times 1 / (1 + s²) are just positive semi-definite. s is found from above, and is 0 in a sound lane.
    const justEnough = (s: Real): Real => code.real(divide(1, add(1, multiply(s, s))));
    const [s, step] = [code.accumulator(indefinite), code.accumulator(indefinite)];
    code.loop(0, BISECTIONS, () => {
      code.update(step, multiply(step, 0.5));
      const lower = code.real(subtract(s, step));
      code.update(s, select(less(0, isIndefinite(code, covariance, diagonal, justEnough(lower))), s, lower));
    });
    const factor = code.real(multiply(subtract(1, s), justEnough(s)));
    belowDiagonal(code, size, (row, column) => {
      const entry = covariance.lowerPointer!(row, column);
      code.store(entry, multiply(factor, load(entry)));
    });
  });
}
