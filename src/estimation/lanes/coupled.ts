// Solves X_j − L_j (Σ_i B_ji X_i) R_j′ = W_j for each regime's matrix X_j, as one linear system.
import type { Circuit } from '../../kernels/circuit/circuit.js';
import { ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import { areAlike, indices, type Rows } from '../../numerics/linear-algebra.js';

/** If `left` and `right` are one list, X is symmetric, and only the lower triangles of the sources are read. */
export interface CoupledEquations {
  readonly left: readonly Rows<Node>[];
  readonly right: readonly Rows<Node>[];
  readonly B: Rows<Node>;
}

/** [regime][row][column] */
export type ByRegime = Rows<Node>[];

const areAllAlike = (matrices: readonly Rows<Node>[]): boolean =>
  areAlike(matrices.map((matrix) => matrix.flat()));
const areAllZero = (matrices: readonly Rows<Node>[]): boolean =>
  matrices.flat(2).every((node) => node === ZERO);

/** Gives the solution for each of the sources. A draw for which it is inaccurate is left to the plain method. */
export function solveCoupled(
  circuit: Circuit,
  equations: CoupledEquations,
  sources: readonly ByRegime[],
): ByRegime[] {
  const { left, right, B } = equations;
  if (areAllZero(left) || areAllZero(right) || sources.every(areAllZero)) return [...sources];
  const isSymmetric = left === right;
  if (B.length > 1 && [left, right, ...sources].every(areAllAlike)) {
    const first = left.slice(0, 1);
    const single = { left: first, right: isSymmetric ? first : right.slice(0, 1), B: [[ONE]] };
    return solveCoupled(
      circuit,
      single,
      sources.map((own) => own.slice(0, 1)),
    ).map(([X]) => B.map(() => X));
  }

  const [rows, columns] = [left[0].length, right[0].length].map(indices);
  const entries = rows.flatMap((a) => columns.filter((b) => !isSymmetric || b <= a).map((b) => [a, b]));
  const A = B.flatMap((weights, j) => {
    const [L, R] = [left[j], right[j]];
    const negated = weights.map((weight) => circuit.subtract(ZERO, weight));
    return entries.map(([a, b], own) => {
      const action = entries.map(([k, l]) =>
        isSymmetric && k !== l
          ? circuit.dot([L[a][k], L[a][l]], [R[b][l], R[b][k]])
          : circuit.multiply(L[a][k], R[b][l]),
      );
      return negated.flatMap((weight, i) =>
        action.map((entry, other) =>
          circuit.dot([i === j && own === other ? ONE : ZERO, weight], [ONE, entry]),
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
    isSymmetric ? (Math.max(a, b) * (Math.max(a, b) + 1)) / 2 + Math.min(a, b) : a * columns.length + b;
  return solution.columns.map((x) =>
    B.map((_, j) => rows.map((a) => columns.map((b) => x[j * entries.length + placeOf(a, b)]))),
  );
}
