import { zerosIn, type Algebra, type Rows } from '../numerics/algebra.js';
import { indices, zeroMatrix } from '../numerics/linear-algebra.js';
import { reachable } from '../numerics/reachability.js';
import type { Moments, StateEquation } from './stationary/moments.js';
import type { InitialState, Origin, RegimeMatrices } from './system.js';

/** Stands in for an infinite variance, in the likelihood's constant and in what is reported. */
const DIFFUSE_VARIANCE = 1e6;

/** What the file says of the start, at these parameter values and for the states that are kept. */
export interface GivenStart<Value = number> {
  readonly period: 0 | 1;
  readonly means?: Rows<Value>;
  readonly covariances?: readonly Rows<Value>[];
  readonly diffuse: readonly number[];
  /** The variance that stands in for an infinite one. The exact diffuse start has none. */
  readonly diffuseVariance?: number;
}

export interface StartProblem<Value = number> {
  readonly algebra: Algebra<Value>;
  readonly matrices: readonly RegimeMatrices<Value>[];
  readonly probabilities: readonly Value[];
  readonly given?: GivenStart<Value>;
  /** [regime][state]: the steady state, or zeros where there is none. */
  restingPoints(): Rows<Value>;
  /** Gives the stationary moments of these equations, in which the `diffuse` states rest, if there are any. */
  moments(
    equations: readonly StateEquation<Value>[],
    diffuse: ReadonlySet<number>,
  ): Moments<Value> | undefined;
}

export interface Start<Value = number> {
  readonly initial: InitialState<Value>;
  readonly origin: Origin<Value>;
}

/** Nothing is known of a state that an unknown one drives, either. */
function drivenBy<Value>(
  diffuse: readonly number[],
  { matrices, algebra }: StartProblem<Value>,
): Set<number> {
  const states = indices(matrices[0].T.length);
  return reachable(diffuse, (driver) =>
    states.filter((state) => matrices.some(({ T }) => T[state][driver] !== algebra.zero)),
  );
}

/** Gives the stationary moments of all but the diffuse states, which are left at rest. */
function momentsApartFrom<Value>(
  diffuse: ReadonlySet<number>,
  problem: StartProblem<Value>,
): Moments<Value> | undefined {
  const { algebra, matrices } = problem;
  if (diffuse.size === 0) return problem.moments(matrices, diffuse);

  const blanked = (matrix: Rows<Value>): Rows<Value> =>
    matrix.map((row, state) => (diffuse.has(state) ? zerosIn(algebra, row.length) : row));
  const atRest = problem.restingPoints();
  const equations = matrices.map(({ c_alpha, T, R }, regime) => ({
    c_alpha: c_alpha.map((value, state) => (diffuse.has(state) ? atRest[regime][state] : value)),
    T: blanked(T),
    R: blanked(R),
  }));
  return problem.moments(equations, diffuse);
}

function withVariance<Value>(
  algebra: Algebra<Value>,
  covariance: Rows<Value>,
  diffuse: ReadonlySet<number>,
  variance: number,
): Rows<Value> {
  if (diffuse.size === 0) return covariance;
  return covariance.map((row, i) =>
    row.map((value, j) => {
      if (!diffuse.has(i) && !diffuse.has(j)) return value;
      return i === j ? algebra.constant(variance) : algebra.zero;
    }),
  );
}

/** Fills in what the file leaves out with the stationary moments. Gives nothing if those are needed and do not exist. */
export function completeStart<Value>(problem: StartProblem<Value>): Start<Value> | undefined {
  const { algebra, probabilities, given } = problem;
  const diffuse = given?.covariances ? new Set(given.diffuse) : drivenBy(given?.diffuse ?? [], problem);
  const stationary = given?.means && given.covariances ? undefined : momentsApartFrom(diffuse, problem);
  const covariances = given?.covariances ?? stationary?.covariances;
  if (!covariances) return undefined;

  const means = given?.means ?? stationary?.means ?? problem.restingPoints();
  const common = { period: given?.period ?? 0, means, probabilities };
  const isExact = diffuse.size > 0 && given?.diffuseVariance === undefined;
  const varied = (variance: number): Rows<Value>[] =>
    covariances.map((matrix) => withVariance(algebra, matrix, diffuse, variance));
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

/**
 * The start for simulating a system with a unit root. It is a known point, since there is no distribution to settle
 * into.
 */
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
