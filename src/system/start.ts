import { indices, zeroMatrix, zeroVector, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import { NUMBERS, type Arithmetic } from '../numerics/arithmetic.js';
import { reachable } from '../numerics/reachability.js';
import { stationaryMoments, type Moments } from './stationary/moments.js';
import type { InitialState, Origin, RegimeMatrices } from './system.js';

/** Stands in for an infinite variance, in the likelihood's constant and in what is reported. */
const DIFFUSE_VARIANCE = 1e6;

/** What the file says of the start, at these parameter values and for the states that are kept. */
export interface GivenStart {
  readonly period: 0 | 1;
  readonly means?: readonly Vector[];
  readonly covariances?: readonly Matrix[];
  readonly diffuse: readonly number[];
  /** Absent for the exact diffuse start. */
  readonly diffuseVariance?: number;
}

export interface StartProblem {
  readonly matrices: readonly RegimeMatrices[];
  /** [chain]: Pr[s_{t-1} = column | s_t = row] */
  readonly weights: readonly Matrix[];
  readonly probabilities: Vector;
  readonly given?: GivenStart;
  /** A steady state that every regime is known to share. */
  readonly sharedSteadyState?: Vector;
  /** [regime][state]: the steady state, or zeros where there is none. */
  restingPoints(): readonly Vector[];
  readonly arithmetic?: Arithmetic;
}

export interface Start {
  readonly initial: InitialState;
  readonly origin: Origin;
}

/** Nothing is known of a state that an unknown one drives, either. */
function drivenBy(diffuse: readonly number[], matrices: readonly RegimeMatrices[]): Set<number> {
  const states = indices(matrices[0].T.length);
  return reachable(diffuse, (driver) =>
    states.filter((state) => matrices.some(({ T }) => T[state][driver] !== 0)),
  );
}

/** The stationary moments of all but the diffuse states, which are left at rest. */
function momentsApartFrom(diffuse: ReadonlySet<number>, problem: StartProblem): Moments | undefined {
  const { matrices, weights, sharedSteadyState, arithmetic } = problem;
  if (diffuse.size === 0) return stationaryMoments(matrices, weights, sharedSteadyState, arithmetic);

  const blanked = (matrix: Matrix): Matrix =>
    matrix.map((row, state) => (diffuse.has(state) ? zeroVector(row.length) : row));
  const equations = matrices.map(({ c_alpha, T, R }, regime) => ({
    c_alpha: c_alpha.map((value, state) =>
      diffuse.has(state) ? problem.restingPoints()[regime][state] : value,
    ),
    T: blanked(T),
    R: blanked(R),
  }));
  return stationaryMoments(equations, weights, sharedSteadyState, arithmetic);
}

function withVariance(covariance: Matrix, diffuse: ReadonlySet<number>, variance: number): Matrix {
  if (diffuse.size === 0) return covariance;
  return covariance.map((row, i) =>
    row.map((value, j) => {
      if (!diffuse.has(i) && !diffuse.has(j)) return value;
      return i === j ? variance : 0;
    }),
  );
}

/** Fills in what the file leaves out with the stationary moments; nothing if those are needed and do not exist. */
export function completeStart(problem: StartProblem): Start | undefined {
  const { matrices, probabilities, given, arithmetic = NUMBERS } = problem;
  const diffuse = given?.covariances ? new Set(given.diffuse) : drivenBy(given?.diffuse ?? [], matrices);
  const stationary = given?.means && given.covariances ? undefined : momentsApartFrom(diffuse, problem);
  const covariances = given?.covariances ?? stationary?.covariances;
  if (!covariances) return undefined;

  const means = given?.means ?? stationary?.means ?? problem.restingPoints();
  const common = { period: given?.period ?? 0, means, probabilities };
  const isExact = diffuse.size > 0 && given?.diffuseVariance === undefined;
  const varied = (variance: number): Matrix[] =>
    covariances.map((matrix) => withVariance(matrix, diffuse, arithmetic.constant(variance)));
  return {
    initial: {
      ...common,
      covariances: varied(given?.diffuseVariance ?? DIFFUSE_VARIANCE),
      ...(isExact && { diffuse: [...diffuse] }),
    },
    // A diffuse variance states ignorance, and is nothing to draw from.
    origin: given ? { ...common, covariances: varied(0), burnIn: false } : { ...common, burnIn: true },
  };
}

/** For simulating a system with a unit root: a known point, since there is no distribution to settle into. */
export function startAtRest(problem: StartProblem): Start {
  const { given, probabilities } = problem;
  const means = given?.means ?? problem.restingPoints();
  const origin = { period: given?.period ?? 0, means, probabilities };
  const size = means[0].length;
  return {
    initial: { ...origin, covariances: means.map(() => zeroMatrix(size, size)) },
    origin: { ...origin, burnIn: false },
  };
}
