// The stationary moments in a trace, which cannot iterate. The equations of `coupled.ts` are solved by elimination.
import type { Arithmetic, Real } from '../../numerics/arithmetic.js';
import { blocksOf, solveSparse } from '../../numerics/elimination.js';
import {
  hasOwnVariance,
  indices,
  kroneckerProduct,
  pick,
  submatrix,
  sum,
  tabulate,
  transpose,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { laggedBlock, laggedStates } from './lagged-block.js';
import { stationaryMoments, type Moments, type StateEquation } from './moments.js';
import { STATIONARY_RADIUS } from './stability.js';

/** Beyond these, iterating on each draw's numbers is quicker. */
const MOST_UNKNOWNS = 700;
const MOST_MULTIPLICATIONS = 3e5;

/** The entries of a lower triangle, as [row, column]. */
function triangle(size: number): [number, number][] {
  return indices(size).flatMap((row) => tabulate(row + 1, (column): [number, number] => [row, column]));
}

function fromTriangle(entries: Vector, size: number): Matrix {
  const at = (row: number, column: number): Real => entries[(row * (row + 1)) / 2 + column];
  return tabulate(size, (i) => tabulate(size, (j) => at(Math.max(i, j), Math.min(i, j))));
}

/** What X → T X T′ does to the lower triangle of a symmetric X. */
function actionOnTriangle(T: Matrix, arithmetic: Arithmetic): Matrix {
  const entries = triangle(T.length);
  return entries.map(([i, j]) =>
    entries.map(([k, l]) => arithmetic.dot([T[i][k], k === l ? 0 : T[i][l]], [T[j][l], T[j][k]])),
  );
}

/** The left-hand side of x_j − A_j Σ_i B_ji x_i = w_j. */
function coupledMatrix(actions: readonly Matrix[], B: Matrix, arithmetic: Arithmetic): Matrix {
  return actions.flatMap((A, j) =>
    A.map((row, own) =>
      B[j].flatMap((weight, i) =>
        row.map((entry, other) =>
          arithmetic.subtract(Number(i === j && own === other), arithmetic.dot([weight], [entry])),
        ),
      ),
    ),
  );
}

/** [right-hand side][regime]: the solution for each of `sources`, which is indexed alike. */
function solveStacked(
  square: Matrix,
  sources: readonly Matrix[],
  arithmetic: Arithmetic,
): Matrix[] | undefined {
  const solution = solveSparse(square, transpose(sources.map((source) => source.flat())), arithmetic);
  const size = sources[0][0].length;
  return (
    solution &&
    sources.map((source, side) =>
      source.map((_, j) => solution.slice(j * size, (j + 1) * size).map((row) => row[side])),
    )
  );
}

class MomentEquations {
  private readonly lagged: readonly number[];
  private readonly dynamics: readonly Matrix[];
  private readonly square: Matrix;

  constructor(
    private readonly equations: readonly StateEquation[],
    private readonly B: Matrix,
    private readonly arithmetic: Arithmetic,
  ) {
    this.lagged = laggedStates(equations.map(({ T }) => T));
    this.dynamics = equations.map(({ T }) => submatrix(T, this.lagged, this.lagged));
    this.square = coupledMatrix(
      this.dynamics.map((T) => actionOnTriangle(T, arithmetic)),
      B,
      arithmetic,
    );
  }

  get multiplications(): number {
    return sum(blocksOf(this.square).map(({ length }) => length ** 3 / 3));
  }

  /** m_j = c_j + T_j Σ_i B_ji m_i */
  means(): Vector[] | undefined {
    const { equations, lagged, B, arithmetic } = this;
    if (equations.every(({ c_alpha }) => c_alpha.every((value) => value === 0))) {
      return equations.map(({ c_alpha }) => zeroVector(c_alpha.length));
    }
    const sources = equations.map(({ c_alpha }) => pick(c_alpha, lagged));
    const [own] = solveStacked(coupledMatrix(this.dynamics, B, arithmetic), [sources], arithmetic) ?? [];
    return (
      own &&
      equations.map(({ c_alpha, T }, j) => {
        const before = this.mixed(j, own);
        return c_alpha.map((constant, state) =>
          arithmetic.add(constant, arithmetic.dot(pick(T[state], lagged), before)),
        );
      })
    );
  }

  /** P_j = T_j (Σ_i B_ji P_i + spread_j) T_j′ + R_j R_j′ */
  covariances(means: readonly Vector[]): Matrix[] | undefined {
    const { equations, lagged, arithmetic } = this;
    const spreads = equations.map((_, j) => this.spread(j, means));
    const sources = spreads.map((spread, j) => this.moved(j, spread, lagged));
    const units = this.squaredUnits();
    const unit = triangle(lagged.length).map(([i, j]) => (i === j ? arithmetic.constant(units[i]) : 0));
    const [own, certificate] =
      solveStacked(this.square, [sources, sources.map(() => unit)], arithmetic) ?? [];
    if (!own || !certificate.every((X) => this.provesStability(fromTriangle(X, lagged.length), units)))
      return undefined;
    const all = indices(means[0].length);
    return spreads.map((spread, j) => {
      const before = this.mixed(j, own).map((entry, at) => arithmetic.add(entry, spread[at]));
      return fromTriangle(this.moved(j, before, all), all.length);
    });
  }

  /** Σ_i B_ji x_i */
  private mixed(j: number, moments: Matrix): Vector {
    return transpose(moments).map((entries) => this.arithmetic.dot(this.B[j], entries));
  }

  /** The covariance of the previous period's means around their mixture, as a triangle. */
  private spread(j: number, means: readonly Vector[]): Vector {
    const { arithmetic } = this;
    const gaps = this.lagged.map((state) => {
      const own = means.map((mean) => mean[state]);
      const centre = arithmetic.dot(this.B[j], own);
      return own.map((mean) =>
        own.every((other) => other === mean) ? 0 : arithmetic.subtract(mean, centre),
      );
    });
    const weighted = gaps.map((own) => own.map((gap, i) => arithmetic.dot([this.B[j][i]], [gap])));
    return triangle(gaps.length).map(([k, l]) => arithmetic.dot(weighted[k], gaps[l]));
  }

  /** T_j X T_j′ + R_j R_j′ among these states. Both it and X are triangles. */
  private moved(j: number, X: Vector, states: readonly number[]): Vector {
    const { arithmetic, lagged } = this;
    const [T, R] = [submatrix(this.equations[j].T, states, lagged), pick(this.equations[j].R, states)];
    const columns = fromTriangle(X, lagged.length);
    const TX = T.map((row) => columns.map((column) => arithmetic.dot(row, column)));
    return triangle(states.length).map(([k, l]) =>
      arithmetic.add(arithmetic.dot(R[k], R[l]), arithmetic.dot(TX[k], T[l])),
    );
  }

  private squaredUnits(): Vector {
    const numbers = (part: 'T' | 'R'): Matrix[] =>
      this.equations.map((own) => own[part].map((row) => row.map((entry) => this.arithmetic.valueOf(entry))));
    const { states, units } = laggedBlock(numbers('T'), numbers('R'));
    return this.lagged.map((state) => (units[states.indexOf(state)] ?? 1) ** 2);
  }

  /** Lyapunov's proof, as in `stability.ts`: X is positive definite, and one period shrinks it by a margin. */
  private provesStability(X: Matrix, units: Vector): boolean {
    const { arithmetic } = this;
    const bounds = units.map((unit) => arithmetic.constant(unit / units.length / (1 - STATIONARY_RADIUS)));
    const diagonal = X.map((row, at) => row[at]);
    return arithmetic.areWithin(diagonal, bounds) && !hasOwnVariance(X, 0, arithmetic).includes(false);
  }
}

/** As `stationaryMoments`. The trace declines the draws that have none, or that are too near a unit root to tell. */
export function tracedMoments(
  equations: readonly StateEquation[],
  weights: readonly Matrix[],
  sharedSteadyState: Vector | undefined,
  arithmetic: Arithmetic,
): Moments | undefined {
  const lagged = laggedStates(equations.map(({ T }) => T)).length;
  const isSmall = (equations.length * lagged * (lagged + 1)) / 2 <= MOST_UNKNOWNS;
  const direct = isSmall && new MomentEquations(equations, kroneckerProduct(weights, arithmetic), arithmetic);
  if (!direct || direct.multiplications > MOST_MULTIPLICATIONS) {
    const own = equations.map(({ c_alpha, T, R }) => ({ c_alpha, T, R }));
    return arithmetic.call(
      (given) => {
        const moments = stationaryMoments(given.own, given.weights, sharedSteadyState && given.shared);
        return moments && { ...moments };
      },
      { own, weights, shared: sharedSteadyState ?? [] },
    );
  }
  const means = sharedSteadyState ? equations.map(() => sharedSteadyState) : direct.means();
  const covariances = means && direct.covariances(means);
  const isFinite = (P: Matrix, j: number): boolean =>
    P.every((row, state) => arithmetic.isFinite(arithmetic.add(row[state], means![j][state])));
  return covariances?.every(isFinite) ? { means: means!, covariances } : undefined;
}
