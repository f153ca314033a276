// Anderson's acceleration: moves to the combination of recent points whose step would be shortest.
import type { Dense } from '../../../../numerics/dense.js';
import { allocate, combine, innerProduct } from '../../../../numerics/vectors.js';
import { tabulate, zeroMatrix, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';

/** How many past steps are combined. */
const MEMORY = 8;

/** Keeps the normal equations solvable when past steps are nearly dependent. */
const RIDGE = 1e-13;
/** With this on the diagonal, a step that is not yet known gets the weight 0. */
const LEAST_SQUARE = 1e-300;

export type History = Readonly<{
  /** These are the products of the changes of step with one another. */
  products: Matrix;
  /** Differences between successive steps, and between the points that they led to: the oldest first. */
  stepChanges: readonly Float64Array[];
  targetChanges: readonly Float64Array[];
  lastStep: Float64Array;
  lastTarget: Float64Array;
  hasMoved: boolean;
}>;

export function emptyHistory(size: number): History {
  const zeros = allocate(size);
  const changes = tabulate(MEMORY - 1, () => zeros);
  const products = zeroMatrix(MEMORY - 1, MEMORY - 1);
  return {
    products,
    stepChanges: changes,
    targetChanges: changes,
    lastStep: zeros,
    lastTarget: zeros,
    hasMoved: false,
  };
}

/** Solves a positive definite system, which needs no pivoting whatever its scale. */
function solveDefinite(square: Matrix, right: Vector): Vector {
  const rows = square.map((row, at) => [...row, right[at]]);
  const size = rows.length;
  rows.forEach((own, step) => {
    own[step] = 1 / own[step];
    for (const row of rows.slice(step + 1)) {
      const factor = row[step] * own[step];
      for (let column = step + 1; column <= size; column++) row[column] -= factor * own[column];
    }
  });
  const solution = right.slice();
  for (let step = size - 1; step >= 0; step--) {
    let rest = rows[step][size];
    for (let later = step + 1; later < size; later++) rest -= rows[step][later] * solution[later];
    solution[step] = rest * rows[step][step];
  }
  return solution;
}

/** Moves from `point` by the step that the iteration asks for there, corrected by the past ones. */
export function move(point: Dense, step: Dense, history: History): { point: Float64Array; history: History } {
  const target = point.copy().addScaled(step, 1);
  const changeOf = (now: Dense, last: Float64Array): Float64Array => {
    const change = now.copy().subtract(now.with(last));
    return (history.hasMoved ? change : change.scale(0)).values;
  };
  const stepChanges = [...history.stepChanges, changeOf(step, history.lastStep)];
  const targetChanges = [...history.targetChanges, changeOf(target, history.lastTarget)];

  // Least squares of the step on the changes of step
  const productsWith = (values: Float64Array): number[] =>
    stepChanges.map((change) => innerProduct(change, values));
  const newest = productsWith(stepChanges[MEMORY - 1]);
  const products = [...history.products.map((row, at) => [...row, newest[at]]), newest];
  const square = products.map((row, at) => row.with(at, LEAST_SQUARE + (1 + RIDGE) * row[at]));
  const weights = solveDefinite(square, productsWith(step.values));
  const correction = point.with(combine(allocate(point.values.length), weights, targetChanges));
  return {
    point: target.copy().subtract(correction).values,
    history: {
      products: products.slice(1).map((row) => row.slice(1)),
      stepChanges: stepChanges.slice(1),
      targetChanges: targetChanges.slice(1),
      lastStep: step.values,
      lastTarget: target.values,
      hasMoved: true,
    },
  };
}
