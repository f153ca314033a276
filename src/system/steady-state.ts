import { Dense, solveInPlace, solveLinear } from '../numerics/dense.js';
import { components } from '../numerics/reachability.js';
import { submatrix, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import { balance } from '../numerics/eigenvalues.js';
import type { RegimeMatrices } from './system.js';

type Drift = Pick<RegimeMatrices, 'c_alpha' | 'T'>;

/** A smaller pivot of I − T is a unit root that rounding has moved. */
const LEAST_PIVOT = 1e-10;

/** Each group of states that drive one another is balanced, so that its pivots do not depend on their units. */
function hasUnitRoot(T: Matrix): boolean {
  return components([T]).some(({ members }) => {
    const block = Dense.of(submatrix(T, members, members));
    balance([block]);
    return !solveInPlace(block.subtractFromIdentity(), new Dense(members.length, 0), LEAST_PIVOT);
  });
}

function restingPoint({ c_alpha, T }: Drift): Vector | undefined {
  if (hasUnitRoot(T)) return undefined;
  const gap = T.map((row, i) => row.map((value, j) => Number(i === j) - value));
  // Adding zero turns −0 into 0.
  const point = solveLinear(gap, c_alpha)?.map((value) => value + 0);
  return point?.every(Number.isFinite) ? point : undefined;
}

/** [regime]: where the states would rest if the regime lasted, α = c + T α. Nothing if one has a unit root. */
export function restingPoints(matrices: readonly Drift[]): Vector[] | undefined {
  const points = matrices.map(restingPoint);
  return points.every((point) => point !== undefined) ? points : undefined;
}
