// Solves X_j − L_j (Σ_i B_ji X_i) R_j′ = W_j for each regime's matrix X_j, where B is a Kronecker product over the
// chains. A chain that leaves L and R alone is taken out first. What remains is one linear system, or else an iteration.
import type { Circuit } from '../../kernels/circuit/circuit.js';
import { iterateCoupled } from '../../kernels/solvers/coupled.js';
import { kroneckerProductIn } from '../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import { areAlike, indices, pick, transpose, type Rows, type Vector } from '../../numerics/linear-algebra.js';
import { assemble, slicesOf } from '../../system/stationary/coupled.js';

/** Beyond so many unknowns, iterating is quicker than eliminating. */
const MOST_ELIMINATED = 160;

/** [regime][row][column] */
export type ByRegime = readonly Rows<Node>[];

export interface CoupledEquations {
  readonly left: ByRegime;
  /** Without this it is `left`. X is then symmetric, and only the lower triangles of the sources are read. */
  readonly right?: ByRegime;
  /** These are the factors of B. The rows of each sum to 1, unless it has only one. */
  readonly weights: readonly Rows<Node>[];
  /** An entry of X has about the size of its row's unit times its column's. */
  readonly units: readonly [rows: Vector, columns: Vector];
}

const isZero = (matrices: ByRegime): boolean =>
  matrices.every((matrix) => matrix.flat().every((node) => node === ZERO));

const isSameIn = (slices: readonly number[][], matrices: ByRegime): boolean =>
  areAlike(slices.map((slice) => pick(matrices, slice).flat(2)));

function entrywise(first: ByRegime, second: ByRegime, combine: (one: Node, other: Node) => Node): ByRegime {
  return first.map((matrix, j) => matrix.map((row, a) => row.map((one, b) => combine(one, second[j][a][b]))));
}

/** Gives L_j (Σ_i B_ji X_i) R_j′. */
function propagate(
  circuit: Circuit,
  { left, right = left, weights }: CoupledEquations,
  X: ByRegime,
): ByRegime {
  return kroneckerProductIn(circuit, weights).map((shares, j) => {
    const mixed = X[0].map((row, a) =>
      row.map((_, b) =>
        circuit.dot(
          shares,
          X.map((own) => own[a][b]),
        ),
      ),
    );
    const columns = transpose(mixed);
    return left[j]
      .map((row) => columns.map((column) => circuit.dot(row, column)))
      .map((row) => right[j].map((other) => circuit.dot(row, other)));
  });
}

function eliminateCoupled(
  circuit: Circuit,
  { left, right, weights }: CoupledEquations,
  sources: readonly ByRegime[],
): ByRegime[] {
  const B = kroneckerProductIn(circuit, weights);
  const [rows, columns] = [left[0].length, (right ?? left)[0].length].map(indices);
  const entries = rows.flatMap((a) => columns.filter((b) => right || b <= a).map((b) => [a, b]));
  const A = B.flatMap((shares, j) => {
    const [L, R] = [left[j], (right ?? left)[j]];
    const negated = shares.map((share) => circuit.subtract(ZERO, share));
    return entries.map(([a, b], own) => {
      const action = entries.map(([k, l]) =>
        right || k === l
          ? circuit.multiply(L[a][k], R[b][l])
          : circuit.dot([L[a][k], L[a][l]], [R[b][l], R[b][k]]),
      );
      return negated.flatMap((share, i) =>
        action.map((entry, other) =>
          circuit.dot([i === j && own === other ? ONE : ZERO, share], [ONE, entry]),
        ),
      );
    });
  });
  const solution = circuit.solve(
    A,
    sources.map((own) => own.flatMap((W) => entries.map(([a, b]) => W[a][b]))),
  );
  circuit.require(solution.isAccurate);
  const placeOf = (a: number, b: number): number =>
    right ? a * columns.length + b : (Math.max(a, b) * (Math.max(a, b) + 1)) / 2 + Math.min(a, b);
  return solution.columns.map((x) =>
    B.map((_, j) => rows.map((a) => columns.map((b) => x[j * entries.length + placeOf(a, b)]))),
  );
}

/** An iteration judges its residual by a norm, so it is given the equations in their units. */
function iterate(
  circuit: Circuit,
  { left, right, weights, units: [rows, columns] }: CoupledEquations,
  source: ByRegime,
): ByRegime {
  const scaled = (matrices: ByRegime, factor: (a: number, b: number) => number): ByRegime =>
    matrices.map((matrix) =>
      matrix.map((row, a) => row.map((value, b) => circuit.multiply(value, circuit.constant(factor(a, b))))),
    );
  const mirrored = (matrices: ByRegime): ByRegime =>
    right
      ? matrices
      : matrices.map((matrix) =>
          matrix.map((row, a) => row.map((value, b) => (b > a ? matrix[b][a] : value))),
        );
  const { solution, isSolved } = iterateCoupled(circuit, {
    L: scaled(left, (a, b) => rows[b] / rows[a]),
    R: scaled(right ?? left, (a, b) => columns[b] / columns[a]),
    B: kroneckerProductIn(circuit, weights),
    W: scaled(mirrored(source), (a, b) => 1 / (rows[a] * columns[b])),
  });
  circuit.require(isSolved);
  return scaled(mirrored(solution), (a, b) => rows[a] * columns[b]);
}

/**
 * Takes out a chain of two regimes, with weights C. With K for `propagate` under the other chains, the contrast
 * D = X₁ − X₀ and X₀ obey equations of half the size: D − (C₁₁ − C₀₁) K(D) = W₁ − W₀, and X₀ − K(X₀) = W₀ + C₀₁ K(D).
 */
function solveApart(
  circuit: Circuit,
  rest: CoupledEquations,
  C: Rows<Node>,
  slices: readonly number[][],
  sources: readonly ByRegime[],
): ByRegime[] {
  const damped = { ...rest, weights: [[[circuit.subtract(C[1][1], C[0][1])]], ...rest.weights] };
  const firsts = sources.map((W) => pick(W, slices[0]));
  const gaps = sources.map((W, at) =>
    entrywise(pick(W, slices[1]), firsts[at], (one, other) => circuit.subtract(one, other)),
  );
  const contrasts = solveCoupled(circuit, damped, gaps);
  const shifted = firsts.map((W, at) =>
    entrywise(W, propagate(circuit, rest, contrasts[at]), (own, moved) =>
      circuit.dot([own, moved], [ONE, C[0][1]]),
    ),
  );
  return solveCoupled(circuit, rest, shifted).map((X, at) => {
    const halves = [X, entrywise(X, contrasts[at], (own, gap) => circuit.add(own, gap))];
    return assemble(slices, (own, place) => halves[own][place]);
  });
}

/** Gives the solution for each of the sources. A draw for which it is inaccurate is left to the plain method. */
export function solveCoupled(
  circuit: Circuit,
  equations: CoupledEquations,
  sources: readonly ByRegime[],
): ByRegime[] {
  const { left, right, weights } = equations;
  const wanted = isZero(left) || isZero(right ?? left) ? [] : sources.filter((W) => !isZero(W));
  if (wanted.length === 0) return [...sources];
  if (wanted.length < sources.length) {
    const solved = solveCoupled(circuit, equations, wanted);
    return sources.map((W) => solved[wanted.indexOf(W)] ?? W);
  }

  for (const [chain, C] of weights.entries()) {
    const slices = slicesOf(weights, chain);
    if (C.length === 1 || !isSameIn(slices, left) || !isSameIn(slices, right ?? left)) continue;
    const rest = {
      ...equations,
      left: pick(left, slices[0]),
      right: right && pick(right, slices[0]),
      weights: weights.toSpliced(chain, 1),
    };
    if (sources.every((W) => isSameIn(slices, W)))
      return solveCoupled(
        circuit,
        rest,
        sources.map((W) => pick(W, slices[0])),
      ).map((X) => assemble(slices, (_, place) => X[place]));
    if (C.length === 2) return solveApart(circuit, rest, C, slices, sources);
  }
  const size = left[0].length;
  const unknowns = left.length * (right ? size * right[0].length : (size * (size + 1)) / 2);
  return unknowns > MOST_ELIMINATED
    ? sources.map((W) => iterate(circuit, equations, W))
    : eliminateCoupled(circuit, equations, sources);
}
