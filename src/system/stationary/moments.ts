import { kroneckerProduct } from '../../numerics/algebra.js';
import {
  dot,
  transpose,
  zeroVector,
  type Matrix,
  type Rows,
  type Vector,
} from '../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../system.js';
import { solveCoupled, type Tolerance } from './coupled.js';
import { Dense, multiplySymmetric, sandwich } from '../../numerics/dense.js';
import { laggedBlock, type LaggedBlock } from './lagged-block.js';
import { isStationary } from './stability.js';

export type StateEquation<Value = number> = Pick<RegimeMatrices<Value>, 'c_alpha' | 'T' | 'R'>;

/** The moments of the states, given the regime of the same period. */
export interface Moments<Value = number> {
  /** [regime][state] */
  readonly means: Rows<Value>;
  /** [regime][state][state] */
  readonly covariances: readonly Rows<Value>[];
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

const gapBeyondRounding = (value: number, centre: number): number =>
  Math.abs(value - centre) > ROUNDING * Math.abs(value) ? value - centre : 0;

/** Each row's entries for the lagged states, multiplied by their units to this power. */
function inUnits({ block: { states, units } }: Problem, rows: Matrix, power: 1 | -1): number[][] {
  const factors = units.map((unit) => unit ** power);
  return rows.map((row) => states.map((state, k) => row[state] && row[state] * factors[k]));
}

/** m_j = c_j + T_j Σ_i B_ji m_i */
function stationaryMeans(problem: Problem): Vector[] | undefined {
  const { equations, weights, B } = problem;
  const { dynamics } = problem.block;
  const intercepts = equations.map(({ c_alpha }) => c_alpha);
  if (intercepts.every((own) => own.every((value) => value === 0)))
    return intercepts.map((own) => zeroVector(own.length));
  const solution = solveCoupled(
    { degree: 1, dynamics, weights },
    inUnits(problem, intercepts, -1).map((own) => Dense.column(own)),
    (size) => tolerance(size) / 1000,
  );
  if (!solution) return undefined;

  return equations.map(({ c_alpha, T }, j) => {
    const before = Array.from(solution[0].with().combine(B[j], solution).values);
    return inUnits(problem, T, 1).map((row, state) => c_alpha[state] + dot(row, before));
  });
}

/** [regime]: the covariance of the previous period's means around their mixture, in the block's units. */
function spreadOfMeans(problem: Problem, means: readonly Vector[]): Dense[] {
  const { B } = problem;
  const size = problem.block.states.length;
  const lagged = inUnits(problem, means, -1);
  return B.map((shares) => {
    const spread = new Dense(size, size);
    if (means.every((mean) => mean === means[0])) return spread;
    const centre = transpose(lagged).map((own) => dot(shares, own));
    lagged.forEach((mean, i) => {
      const gaps = mean.map((value, k) => gapBeyondRounding(value, centre[k]));
      const gap = Dense.column(gaps);
      spread.addScaled(multiplySymmetric(gap, gap), shares[i]);
    });
    return spread;
  });
}

/** R R′ */
function noiseCovariance(R: Matrix): Dense {
  const loadings = Dense.of(R);
  return multiplySymmetric(loadings, loadings);
}

/** P_j = T_j (Σ_i B_ji P_i + spread_j) T_j' + R_j R_j', solved for the lagged states and then extended to all. */
function stationaryCovariances(problem: Problem, means: readonly Vector[]): Matrix[] | undefined {
  const { equations, weights, B } = problem;
  const { states, units, dynamics } = problem.block;
  const spreads = spreadOfMeans(problem, means);
  const sources = equations.map(({ R }, j) => {
    const loadings = states.map((state, k) => R[state].map((value) => value && value * (1 / units[k])));
    const source = noiseCovariance(loadings);
    if (spreads[j].values.every((value) => value === 0)) return source;
    return source.addScaled(sandwich(dynamics[j], spreads[j]), 1);
  });
  const solution = solveCoupled({ degree: 2, dynamics, weights }, sources, tolerance);
  if (!solution) return undefined;

  const mixed = solution[0].with();
  const [carried, scratch] = [means[0].length, states.length].map(
    (columns) => new Dense(means[0].length, columns),
  );
  return equations.map(({ T, R }, j) => {
    mixed.combine(B[j], solution).addScaled(spreads[j], 1);
    sandwich(Dense.of(inUnits(problem, T, 1)), mixed, carried, scratch);
    return noiseCovariance(R).addScaled(carried, 1).toRows();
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
