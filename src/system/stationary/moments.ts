import {
  dot,
  indices,
  kroneckerProduct,
  pick,
  toRows,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../system.js';
import { solveCoupled, type Tolerance } from './coupled.js';
import { addScaled, allocate, combine, flatten, product, sandwich } from '../../numerics/flat.js';
import { laggedBlock, type LaggedBlock } from './lagged-block.js';
import { isStationary } from './stability.js';

export type StateEquation = Pick<RegimeMatrices, 'c_alpha' | 'T' | 'R'>;

/** Of the states, given the regime of the same period. */
export interface Moments {
  /** [regime][state] */
  readonly means: readonly Vector[];
  /** [regime][state][state] */
  readonly covariances: readonly Matrix[];
}

interface Problem {
  readonly equations: readonly StateEquation[];
  readonly block: LaggedBlock;
  readonly weights: readonly Matrix[];
  /** The weights of the joint regimes. */
  readonly B: Matrix;
}

const tolerance: Tolerance = (sourceNorm) => 1e-11 * sourceNorm;
/** Means that differ by less than this share of their size differ by rounding alone. */
const ROUNDING = 1e-13;

/** m_j = c_j + T_j Σ_i B_ji m_i */
function stationaryMeans({ equations, block, weights, B }: Problem): Vector[] | undefined {
  const { states, units, dynamics } = block;
  if (equations.every(({ c_alpha }) => c_alpha.every((value) => value === 0))) {
    return equations.map(({ c_alpha }) => zeroVector(c_alpha.length));
  }
  const sources = equations.map(({ c_alpha }) =>
    Float64Array.from(states, (state, k) => c_alpha[state] / units[k]),
  );
  const solution = solveCoupled(
    { degree: 1, size: states.length, dynamics, weights },
    sources,
    (size) => tolerance(size) / 1000,
  );
  if (!solution) return undefined;

  return equations.map(({ c_alpha, T }, j) => {
    const mixed = combine(allocate(states.length), B[j], solution);
    const before = units.map((unit, k) => unit * mixed[k]);
    return c_alpha.map((constant, state) => constant + dot(pick(T[state], states), before));
  });
}

/** [regime]: the covariance of the previous period's means around their mixture, in the block's units. */
function spreadOfMeans({ block: { states, units }, B }: Problem, means: readonly Vector[]): Float64Array[] {
  const size = states.length;
  const lagged = means.map((mean) => states.map((state, k) => mean[state] / units[k]));
  return B.map((shares) => {
    const spread = allocate(size * size);
    if (means.every((mean) => mean === means[0])) return spread;
    const centre = states.map((_, k) => shares.reduce((total, share, i) => total + share * lagged[i][k], 0));
    lagged.forEach((mean, i) => {
      const gap = mean.map((value, k) =>
        Math.abs(value - centre[k]) > ROUNDING * Math.abs(value) ? value - centre[k] : 0,
      );
      for (let k = 0; k < size; k++) {
        for (let l = 0; l < size; l++) spread[k * size + l] += shares[i] * (gap[k] * gap[l]);
      }
    });
    return spread;
  });
}

function noiseCovariance(R: Matrix, states: readonly number[], units?: readonly number[]): Float64Array {
  const shocks = indices(R[0].length);
  const loadings = flatten(R, states, shocks);
  units?.forEach((unit, k) => shocks.forEach((shock) => (loadings[k * shocks.length + shock] /= unit)));
  const size = states.length;
  return product(allocate(size * size), loadings, loadings, size, size, 'symmetric');
}

/** P_j = T_j (Σ_i B_ji P_i + spread_j) T_j' + R_j R_j', solved for the lagged states and then extended to all. */
function stationaryCovariances(problem: Problem, means: readonly Vector[]): Matrix[] | undefined {
  const { equations, weights, B } = problem;
  const { states, units, dynamics } = problem.block;
  const all = indices(means[0].length);
  const size = states.length;
  const scratch = allocate(size * size);
  const mixed = allocate(size * size);

  const spreads = spreadOfMeans(problem, means);
  const sources = equations.map(({ R }, j) => {
    const source = noiseCovariance(R, states, units);
    if (spreads[j].every((value) => value === 0)) return source;
    return addScaled(source, 1, sandwich(mixed, dynamics[j], spreads[j], size, scratch));
  });
  const solution = solveCoupled({ degree: 2, size, dynamics, weights }, sources, tolerance);
  if (!solution) return undefined;

  const carried = allocate(all.length ** 2);
  const tallScratch = allocate(all.length * size);
  return equations.map(({ T, R }, j) => {
    const loadings = flatten(T, all, states);
    for (let at = 0; at < loadings.length; at++) loadings[at] *= units[at % size];
    addScaled(combine(mixed, B[j], solution), 1, spreads[j]);
    sandwich(carried, loadings, mixed, all.length, tallScratch);
    return toRows(addScaled(noiseCovariance(R, all), 1, carried), all.length);
  });
}

/**
 * The long-run moments in each regime, or nothing if the system is not mean-square stable. `weights` holds
 * each chain's Pr[s_{t-1} = column | s_t = row]. A steady state that all regimes share is their mean.
 */
export function stationaryMoments(
  equations: readonly StateEquation[],
  weights: readonly Matrix[],
  sharedSteadyState?: Vector,
): Moments | undefined {
  const T = equations.map((equation) => equation.T);
  const block = laggedBlock(
    T,
    equations.map(({ R }) => R),
  );
  if (!isStationary(T, block, weights)) return undefined;

  const problem = { equations, block, weights, B: kroneckerProduct(weights) };
  const means = sharedSteadyState ? equations.map(() => sharedSteadyState) : stationaryMeans(problem);
  const covariances = means && stationaryCovariances(problem, means);
  if (!means || !covariances) return undefined;
  const finite = covariances.every((P, j) =>
    P.every((row, state) => Number.isFinite(row[state] + means[j][state])),
  );
  return finite ? { means, covariances } : undefined;
}
