// The expected values of states and observables where the regime is not known.
import { dot, tabulate, zeroVector, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import type { RegimeMatrices, SwitchingSystem } from '../system/system.js';

/** One period's first moments. They are linear in these, so a difference of two such is one too. */
export interface JointMeans {
  /** [regime] */
  readonly probabilities: Vector;
  /** [regime][state]: E[α_t 1{s_t = regime}] */
  readonly states: Matrix;
}

export const applied = (matrix: Matrix, vector: Vector): number[] => matrix.map((row) => dot(row, vector));

/** Σ_i weights_i term(i), of vectors of this size. A term without weight is not computed. */
export function weightedSum(size: number, weights: Vector, term: (index: number) => Vector): number[] {
  const total = zeroVector(size);
  weights.forEach((weight, index) => {
    if (weight === 0) return;
    const vector = term(index);
    for (let at = 0; at < size; at++) total[at] += weight * vector[at];
  });
  return total;
}

export const plus = (...vectors: Vector[]): number[] =>
  vectors[0].map((_, at) => vectors.reduce((total, vector) => total + vector[at], 0));

export const minus = (left: Vector, right: Vector): number[] => left.map((value, at) => value - right[at]);

/** The regimes' equations, weighted by their probabilities. */
export function averageEquations(
  regimes: readonly RegimeMatrices[],
  probabilities: Vector,
): Omit<RegimeMatrices, 'R' | 'g'> {
  const vector = (of: (regime: RegimeMatrices) => Vector): Vector =>
    weightedSum(of(regimes[0]).length, probabilities, (regime) => of(regimes[regime]));
  const matrix = (name: 'T' | 'Z'): Matrix =>
    regimes.every((regime) => regime[name] === regimes[0][name])
      ? regimes[0][name]
      : regimes[0][name].map((_, row) => vector((regime) => regime[name][row]));
  return {
    c_y: vector(({ c_y }) => c_y),
    c_alpha: vector(({ c_alpha }) => c_alpha),
    T: matrix('T'),
    Z: matrix('Z'),
  };
}

/** μ_{t+1}(j) = c_j p_{t+1}(j) + T_j Σ_i Q_ij μ_t(i), as in Costa, Fragoso and Marques (2005), chapter 3. */
function nextMeans({ matrices, transition }: SwitchingSystem, now: JointMeans): JointMeans {
  const into = matrices.map((_, to) => transition.map((row) => row[to]));
  const probabilities = applied(into, now.probabilities);
  const states = matrices.map(({ c_alpha, T }, to) => {
    const before = weightedSum(T.length, into[to], (from) => now.states[from]);
    return T.map((row, state) => c_alpha[state] * probabilities[to] + dot(row, before));
  });
  return { probabilities, states };
}

/** [horizon][index]: the expected states and observables from horizon 0 on, with the regime free to switch. */
export function expectedPaths(
  system: SwitchingSystem,
  first: JointMeans,
  horizon: number,
): { states: Matrix; observables: Matrix } {
  let means = first;
  const periods = tabulate(horizon + 1, (step) => {
    if (step > 0) means = nextMeans(system, means);
    const { probabilities, states } = means;
    const readings = system.matrices.map(({ c_y, Z }, regime) =>
      Z.map((row, observable) => c_y[observable] * probabilities[regime] + dot(row, states[regime])),
    );
    return { states: plus(...states), observables: plus(...readings) };
  });
  return {
    states: periods.map(({ states }) => states),
    observables: periods.map(({ observables }) => observables),
  };
}
