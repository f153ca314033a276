// Anderson's acceleration: moves to the combination of recent points whose step would be shortest.
import type { Dense } from '../../../../numerics/dense.js';
import { solveDefinite } from '../../../../numerics/elimination.js';
import { allocate, combine, innerProduct } from '../../../../numerics/vectors.js';
import { tabulate, zeroMatrix, type Matrix } from '../../../../numerics/linear-algebra.js';

/** How many past steps are combined. */
const MEMORY = 8;

/** Keeps the normal equations solvable when past steps are nearly dependent. */
const RIDGE = 1e-13;
/** With this on the diagonal, a step that is not yet known gets the weight 0. */
const LEAST_SQUARE = 1e-300;

export type History = Readonly<{
  /** Of the changes of step with one another. */
  products: Matrix;
  /** Differences between successive steps, and between the points that they led to: the oldest first. */
  stepChanges: readonly Float64Array[];
  targetChanges: readonly Float64Array[];
  lastStep: Float64Array;
  lastTarget: Float64Array;
  /** 1 after the first move, and 0 before. */
  hasMoved: number;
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
    hasMoved: 0,
  };
}

/** Moves from `point` by the step that the iteration asks for there, corrected by the past ones. */
export function move(point: Dense, step: Dense, history: History): { point: Float64Array; history: History } {
  const { arithmetic } = point;
  const target = point.copy().addScaled(step, 1);
  const changeOf = (now: Dense, last: Float64Array): Float64Array => {
    const change = now.copy().subtract(now.with(last));
    return (history.hasMoved === 1 ? change : change.scale(history.hasMoved)).values;
  };
  const stepChanges = [...history.stepChanges, changeOf(step, history.lastStep)];
  const targetChanges = [...history.targetChanges, changeOf(target, history.lastTarget)];

  // Least squares of the step on the changes of step
  const productsWith = (values: Float64Array): number[] =>
    stepChanges.map((change) => innerProduct(change, values, arithmetic));
  const newest = productsWith(stepChanges[MEMORY - 1]);
  const products = [...history.products.map((row, at) => [...row, newest[at]]), newest];
  const [least, raised] = [arithmetic.constant(LEAST_SQUARE), arithmetic.constant(1 + RIDGE)];
  const square = products.map((row, at) =>
    row.with(at, arithmetic.add(least, arithmetic.multiply(raised, row[at]))),
  );
  const weights = solveDefinite(square, productsWith(step.values), arithmetic);
  const correction = point.with(combine(allocate(point.values.length), weights, targetChanges, arithmetic));
  return {
    point: target.copy().subtract(correction).values,
    history: {
      products: products.slice(1).map((row) => row.slice(1)),
      stepChanges: stepChanges.slice(1),
      targetChanges: targetChanges.slice(1),
      lastStep: step.values,
      lastTarget: target.values,
      hasMoved: 1,
    },
  };
}
