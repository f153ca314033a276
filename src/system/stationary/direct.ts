// The equations of `coupled.ts` as one linear system, whose zeros let a trace solve it in small blocks.
import type { Arithmetic } from '../../numerics/arithmetic.js';
import type { Dense } from '../../numerics/dense.js';
import { blocksOf, solveSparse } from '../../numerics/elimination.js';
import { indices, sum, tabulate, type Matrix } from '../../numerics/linear-algebra.js';

/** Beyond these, iterating is quicker. */
const MOST_UNKNOWNS = 700;
const MOST_MULTIPLICATIONS = 3e5;

export interface JointEquations {
  readonly degree: 1 | 2;
  readonly dynamics: readonly Dense[];
  readonly B: Matrix;
}

/** The entries of a lower triangle, as [row, column]. */
function triangle(size: number): [number, number][] {
  return indices(size).flatMap((row) => tabulate(row + 1, (column): [number, number] => [row, column]));
}

/** What X → T X T′ does to the lower triangle of a symmetric X. */
function actionOnTriangle(T: Matrix, arithmetic: Arithmetic): Matrix {
  const entries = triangle(T.length);
  return entries.map(([i, j]) =>
    entries.map(([k, l]) => arithmetic.dot([T[i][k], k === l ? 0 : T[i][l]], [T[j][l], T[j][k]])),
  );
}

/** The left-hand side of x_j − A_j Σ_i B_ji x_i = w_j. */
function jointMatrix(actions: readonly Matrix[], B: Matrix, arithmetic: Arithmetic): Matrix {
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

/** [regime]: the solution, which the caller must check, since it is found without pivoting. */
export function solveDirectly(
  { degree, dynamics, B }: JointEquations,
  sources: readonly Dense[],
  arithmetic: Arithmetic,
): Dense[] | undefined | 'too large' {
  const size = dynamics[0].rows;
  const places = degree === 1 ? indices(size) : triangle(size).map(([row, column]) => row * size + column);
  if (places.length * B.length > MOST_UNKNOWNS) return 'too large';
  const actions = dynamics
    .map((T) => T.toRows())
    .map((T) => (degree === 1 ? T : actionOnTriangle(T, arithmetic)));
  const square = jointMatrix(actions, B, arithmetic);
  if (sum(blocksOf(square).map(({ length }) => length ** 3 / 3)) > MOST_MULTIPLICATIONS) return 'too large';

  const solution = solveSparse(
    square,
    sources.flatMap((source) => places.map((place) => [source.values[place]])),
    arithmetic,
    'diagonal',
  );
  const mirrorOf = (place: number): number =>
    degree === 1 ? place : (place % size) * size + Math.floor(place / size);
  return (
    solution &&
    sources.map((source, regime) => {
      const moment = new Float64Array(source.values.length);
      places.forEach(
        (place, at) => (moment[place] = moment[mirrorOf(place)] = solution[regime * places.length + at][0]),
      );
      return source.with(moment);
    })
  );
}
