// The outputs' second moments are a column of variances, or else the whole covariance. One formula serves both.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { maximum } from '../../codegen/reals.js';
import { diagonalOfProduct, entrywise, product, type Term } from '../../codegen/terms.js';
import type { Workspace } from './workspace.js';

export function diagonal(code: Code, matrix: LaneMatrix): LaneMatrix {
  const column = temporaryMatrix(code, matrix.rows, 1);
  for (const k of indices(matrix.rows))
    code.store(column.pointer(k, 0), matrix.has(k, k) ? entry(matrix, k, k) : 0);
  return column;
}

export interface OutputMoments {
  /** L R′, or its diagonal. */
  readonly outer: (left: LaneMatrix, right: LaneMatrix) => Term;
  readonly sum: (...summands: (Term | LaneMatrix)[]) => LaneMatrix;
  readonly variancesOf: (moments: LaneMatrix) => LaneMatrix;
  /** Rounding, or the smoother's averaging over histories, can take a variance below zero. This stores 0 for it. */
  readonly store: (target: LaneMatrix, moments: LaneMatrix) => void;
}

export function outputMoments({ code, shape }: Workspace): OutputMoments {
  if (!shape.covariances) {
    return {
      outer: diagonalOfProduct,
      sum: (...summands) => compute(code, ...summands),
      variancesOf: (moments) => moments,
      store: (target, moments) =>
        assign(
          code,
          target,
          entrywise([moments], (value) => maximum(value, 0)),
        ),
    };
  }
  return {
    outer: (left, right) => product(left, transpose(right)),
    sum: (...summands) => computeSymmetric(code, ...summands),
    variancesOf: (moments) => diagonal(code, moments),
    store(target, moments) {
      assign(code, target, moments);
      for (const k of indices(target.rows)) code.store(target.pointer(k, k), maximum(entry(target, k, k), 0));
    },
  };
}
