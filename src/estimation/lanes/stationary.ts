// The stationary moments of a switching system, as nodes. With B = Pr[s_{t-1} = column | s_t = row] they solve
//
//     m_j = c_j + T_j Σ_i B_ji m_i          P_j = T_j (Σ_i B_ji P_i + spread_j) T_j′ + R_j R_j′
//
// T is block triangular in the strongly connected groups of states. So each group's means, and each pair of groups'
// covariances, are one small linear system, given those before it. The circuit differentiates these systems itself.
import type { Circuit } from '../../kernels/circuit/circuit.js';
import { kroneckerProductIn, zerosIn } from '../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import {
  indices,
  pick,
  submatrix,
  tabulate,
  transpose,
  type Rows,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { strongComponents } from '../../numerics/reachability.js';
import type { StateEquation } from '../../system/stationary/moments.js';
import { solveCoupled, type ByRegime, type CoupledEquations } from './coupled.js';

/** A proof of stability that is larger, in the states' units, leaves a radius too near 1 to judge here. */
const LARGEST_PROOF = 1e8;

/** Makes a requirement of a node that is 1 where a group of states is stable, and 0 where it is not. */
export type Verdict = (isStable: Node) => void;

export interface Switched {
  readonly circuit: Circuit;
  /** [regime] */
  readonly T: readonly Rows<Node>[];
  /** These are the factors of B, one for each chain. */
  readonly weights: readonly Rows<Node>[];
  /** [state]: a typical standard deviation. */
  readonly units: Vector;
}

/** Lists the groups of states that drive one another, each after those that drive it. */
export function groupsOf(T: readonly Rows<Node>[]): number[][] {
  const states = indices(T[0].length);
  return strongComponents(
    states.map((row) => states.filter((column) => T.some((own) => own[row][column] !== ZERO))),
  );
}

/** Gives the equations of the covariances between two groups of states. */
function equationsOf(
  { T, weights, units }: Switched,
  rows: readonly number[],
  columns: readonly number[],
): CoupledEquations {
  const [left, right] = [rows, columns].map((group) => T.map((matrix) => submatrix(matrix, group, group)));
  return {
    left,
    right: rows === columns ? undefined : right,
    weights,
    units: [pick(units, rows), pick(units, columns)],
  };
}

/**
 * Solves the covariances within a group, if there are any `sources`, and requires the group to be mean-square stable.
 * By Lyapunov's theorem it is so exactly if the solution for a positive diagonal source is positive definite.
 */
function solveWithin(
  system: Switched,
  group: readonly number[],
  verdict: Verdict,
  sources?: ByRegime,
): ByRegime {
  const { circuit, T, units } = system;
  const { graph } = circuit;
  if (group.length === 1 && T.every((matrix) => matrix[group[0]][group[0]] === ZERO)) return sources ?? [];
  const squares = group.map((state) => units[state] ** 2);
  const diagonal = squares.map((square, at) =>
    zerosIn(circuit, group.length).with(at, graph.constant(square)),
  );
  const [proofs, solved = []] = solveCoupled(circuit, equationsOf(system, group, group), [
    T.map(() => diagonal),
    ...(sources ? [sources] : []),
  ]);
  const distinct = [...new Set(proofs)];
  const sizes = distinct.flatMap((X) =>
    squares.map((square, at) => graph.multiply(graph.constant(1 / square), graph.unary('abs', X[at][at]))),
  );
  circuit.require(graph.subtract(graph.constant(LARGEST_PROOF), graph.sum(sizes)));
  verdict(
    distinct
      .map((X) => circuit.solve(X, []).hasPositivePivots)
      .reduce((all, own) => graph.multiply(all, own)),
  );
  return solved;
}

export function requireStable(system: Switched, verdict: Verdict): void {
  for (const group of groupsOf(system.T)) solveWithin(system, group, verdict);
}

/** [regime][state] */
export function stationaryMeans(system: Switched, intercepts: Rows<Node>): Node[][] {
  const { circuit, T } = system;
  const B = kroneckerProductIn(circuit, system.weights);
  const means = intercepts.map((own) => zerosIn(circuit, own.length));
  const before = intercepts.map((own) => zerosIn(circuit, own.length));
  for (const group of groupsOf(T)) {
    const sources = T.map((matrix, j) =>
      group.map((state) => [circuit.dot([ONE, ...matrix[state]], [intercepts[j][state], ...before[j]])]),
    );
    const within = equationsOf(system, group, group);
    const [solved] = solveCoupled(
      circuit,
      { ...within, right: T.map(() => [[ONE]]), units: [within.units[0], [1]] },
      [sources],
    );
    group.forEach((state, at) => {
      const own = solved.map((column) => column[at][0]);
      own.forEach((mean, j) => (means[j][state] = mean));
      B.forEach((weights, j) => (before[j][state] = average(circuit, weights, own)));
    });
  }
  return means;
}

/** The weights sum to 1, so values that are one node average to that node. */
function average(circuit: Circuit, weights: readonly Node[], values: readonly Node[]): Node {
  return values.every((value) => value === values[0]) ? values[0] : circuit.dot(weights, values);
}

/** [regime]: the covariance of the previous period's means around their mixture. */
function spreadOfMeans(circuit: Circuit, B: Rows<Node>, means: Rows<Node>): Node[][][] {
  const byState = transpose(means);
  return B.map((weights) => {
    const gaps = byState.map((own) =>
      own.map((mean) => circuit.subtract(mean, average(circuit, weights, own))),
    );
    const weighted = gaps.map((own) => own.map((gap, i) => circuit.multiply(weights[i], gap)));
    return gaps.map((_, a) =>
      gaps.map((_, b) => circuit.dot(weighted[Math.max(a, b)], gaps[Math.min(a, b)])),
    );
  });
}

/** [regime][state][state]. It also requires the system to be mean-square stable. */
export function stationaryCovariances(
  system: Switched,
  equations: readonly StateEquation<Node>[],
  means: Rows<Node>,
  verdict: Verdict,
): Node[][][] {
  const { circuit, T } = system;
  const B = kroneckerProductIn(circuit, system.weights);
  const size = means[0].length;
  const covariances = T.map(() => tabulate(size, () => zerosIn(circuit, size)));
  // These hold spread_j + Σ_i B_ji P_i, with the sum left out where it is not yet known.
  const mixed = spreadOfMeans(circuit, B, means);
  // [regime][state][row]: the entries of T · mixed, each kept until its column of `mixed` changes.
  const products = T.map(() => tabulate(size, (): Node[] => []));
  function known(j: number, a: number, b: number): Node {
    const carried = T[j][b].map((loading, state) =>
      loading === ZERO ? ZERO : (products[j][state][a] ??= circuit.dot(T[j][a], mixed[j][state])),
    );
    const { R } = equations[j];
    return circuit.dot([...carried, ...R[a]], [...T[j][b], ...R[b]]);
  }

  const groups = groupsOf(T);
  groups.forEach((rows, at) => {
    for (const columns of groups.slice(0, at + 1)) {
      const sources = T.map((_, j) =>
        rows.map((a) => columns.map((b) => (rows === columns && b > a ? ZERO : known(j, a, b)))),
      );
      const solved =
        rows === columns
          ? solveWithin(system, rows, verdict, sources)
          : solveCoupled(circuit, equationsOf(system, rows, columns), [sources])[0];
      for (const own of products) for (const state of [...rows, ...columns]) own[state] = [];
      rows.forEach((a, row) =>
        columns.forEach((b, column) => {
          if (rows === columns && b > a) return;
          const own = solved.map((block) => block[row][column]);
          B.forEach((weights, j) => {
            covariances[j][a][b] = covariances[j][b][a] = own[j];
            mixed[j][a][b] = mixed[j][b][a] = circuit.add(mixed[j][a][b], average(circuit, weights, own));
          });
        }),
      );
    }
  });
  return covariances;
}
