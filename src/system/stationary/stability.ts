import { kroneckerProduct } from '../../numerics/algebra.js';
import { hasOwnVariance, submatrix, transpose, type Matrix } from '../../numerics/linear-algebra.js';
import { Dense } from '../../numerics/dense.js';
import { balance, eigenvalues } from '../../numerics/eigenvalues.js';
import { components } from '../../numerics/reachability.js';
import type { RegimeMatrices } from '../system.js';
import { propagation, solveCoupled, stack } from './coupled.js';
import { innerProduct, norm, sameValues } from '../../numerics/vectors.js';
import { rightmostEigenvalue } from '../../numerics/krylov.js';
import { laggedBlock, type LaggedBlock } from './lagged-block.js';

/** Closer to 1 than this, a radius counts as a unit root: variances would have lost half their digits. */
export const STATIONARY_RADIUS = 1 - 1e-9;
/** Rounding can lift a repeated unit root this far, so only a larger radius counts as explosive. */
export const EXPLOSIVE_RADIUS = 1 + 1e-4;

const CERTIFICATE_RESIDUAL = 0.9;

function blockRadius(dynamics: readonly Dense[], weights: Matrix): number {
  balance(dynamics);
  if (dynamics.some((T) => !(norm(T.values) < 1e50))) return Infinity;
  if (dynamics.every((T) => sameValues(T.values, dynamics[0].values)))
    return Math.max(...eigenvalues(dynamics[0]).map(([real, imaginary]) => real ** 2 + imaginary ** 2));
  const propagate = propagation({ degree: 2, dynamics, weights: [weights] });
  return rightmostEigenvalue(propagate, stack(dynamics.map(({ rows }) => Dense.identity(rows))));
}

/** T is block triangular in its groups of states, so each group is taken alone: that keeps unit roots exact. */
function radius(T: readonly Matrix[], weights: Matrix): number {
  const radii = components(T).map(({ members }) =>
    blockRadius(
      T.map((matrix) => Dense.of(submatrix(matrix, members, members))),
      weights,
    ),
  );
  return Math.max(0, ...radii);
}

/** The spectral radius of the second moments, with blocks Q_ij T_j ⊗ T_j. Below 1 is mean-square stable. */
export function meanSquareRadius(T: readonly Matrix[], Q: Matrix): number {
  return radius(T, transpose(Q));
}

/**
 * Lyapunov's proof of stability: a positive definite X that one period shrinks by at least a margin.
 * Any rough solution for W = I will do, so this is far cheaper than the radius.
 */
function hasCertificate({ states, dynamics }: LaggedBlock, weights: readonly Matrix[]): boolean {
  const identity = Dense.identity(states.length);
  const solution = solveCoupled(
    { degree: 2, dynamics, weights },
    dynamics.map(() => identity),
    () => CERTIFICATE_RESIDUAL,
  );
  const largest = (1 - CERTIFICATE_RESIDUAL) / (1 - STATIONARY_RADIUS);
  const isProof = (X: Dense): boolean =>
    innerProduct(X.values, X.values) < largest ** 2 && !hasOwnVariance(X.toRows(), 0).includes(false);
  return solution !== undefined && [...new Set(solution)].every(isProof);
}

/** True proves that `meanSquareRadius` is below 1. */
export function isPlainlyStationary(T: readonly Matrix[], Q: Matrix): boolean {
  const noShocks = T.map((rows) => rows.map(() => []));
  return hasCertificate(laggedBlock(T, noShocks), [transpose(Q)]);
}

/** Whether second moments settle, given each chain's probabilities Pr[s_{t-1} = column | s_t = row]. */
export function isStationary(T: readonly Matrix[], block: LaggedBlock, weights: readonly Matrix[]): boolean {
  if (hasCertificate(block, weights)) return true;
  return radius(T, kroneckerProduct(weights)) < STATIONARY_RADIUS;
}

/**
 * Whether the system is explosive in mean square, from whichever regime the chains start. A quick sufficient test of
 * stability comes first.
 */
export function isExplosive(equations: readonly Pick<RegimeMatrices, 'T' | 'R'>[], Q: Matrix): boolean {
  const T = equations.map((own) => own.T);
  const block = laggedBlock(
    T,
    equations.map(({ R }) => R),
  );
  return !hasCertificate(block, [transpose(Q)]) && !(meanSquareRadius(T, Q) < EXPLOSIVE_RADIUS);
}
