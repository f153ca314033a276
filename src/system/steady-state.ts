import { LuDecomposition, Matrix as DenseMatrix } from 'ml-matrix';
import { components } from '../numerics/graph.js';
import type { Matrix, Vector } from '../numerics/linear-algebra.js';
import { flatten, unflatten } from '../numerics/flat.js';
import { balance } from '../numerics/balance.js';
import type { RegimeMatrices } from './system.js';

/** A smaller pivot of I − T is a unit root that rounding has moved. */
const LEAST_PIVOT = 1e-10;

const decompose = (T: Matrix): LuDecomposition =>
  new LuDecomposition(T.map((row, i) => row.map((value, j) => Number(i === j) - value)));

/** Each group of states that drive one another is balanced, so that its pivots do not depend on their units. */
function hasUnitRoot(T: Matrix): boolean {
  return components([T]).some(({ members }) => {
    const block = flatten(T, members, members);
    balance([block], members.length);
    const pivots = decompose(unflatten(block, members.length)).upperTriangularMatrix.diag();
    return pivots.some((pivot) => !(Math.abs(pivot) > LEAST_PIVOT));
  });
}

function restingPoint({ c_alpha, T }: RegimeMatrices): Vector | undefined {
  const decomposition = decompose(T);
  if (hasUnitRoot(T) || decomposition.isSingular()) return undefined;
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
