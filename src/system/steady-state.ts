import { LuDecomposition, Matrix as DenseMatrix } from 'ml-matrix';
import type { Vector } from '../numerics/linear-algebra.js';
import type { RegimeMatrices } from './system.js';

/** A smaller pivot of I − T is a unit root that rounding has moved. */
const LEAST_PIVOT = 1e-10;

function restingPoint({ c_alpha, T }: RegimeMatrices): Vector | undefined {
  const decomposition = new LuDecomposition(
    T.map((row, i) => row.map((value, j) => Number(i === j) - value)),
  );
  if (decomposition.upperTriangularMatrix.diag().some((pivot) => !(Math.abs(pivot) > LEAST_PIVOT))) {
    return undefined;
  }
  // Adding zero turns −0 into 0.
  const point = decomposition
    .solve(DenseMatrix.columnVector([...c_alpha]))
    .to1DArray()
    .map((value) => value + 0);
  return point.every(Number.isFinite) ? point : undefined;
}

/** [regime]: where the states would rest if the regime lasted, α = c + T α. Nothing if one has a unit root. */
export function restingPoints(matrices: readonly RegimeMatrices[]): Vector[] | undefined {
  const points = matrices.map(restingPoint);
  return points.every((point) => point !== undefined) ? points : undefined;
}
