import { Dense, solveInPlace } from '../../../../numerics/dense.js';

/** How many past steps are combined. */
const MEMORY = 8;

/** Keeps the normal equations solvable when past steps are nearly dependent. */
const RIDGE = 1e-13;

/** Anderson's acceleration: moves to the combination of recent points whose step would be shortest. */
export class Anderson {
  /** Differences between successive steps, and between the points that they led to: one row each, reused in turn. */
  private readonly stepChanges: Float64Array;
  private readonly targetChanges: Float64Array;
  private readonly products = new Dense(MEMORY, MEMORY);
  private readonly lastStep: Float64Array;
  private readonly lastTarget: Float64Array;
  private readonly square = new Dense(MEMORY, MEMORY);
  private readonly weights = new Dense(MEMORY, 1);
  private count = 0;

  constructor(private readonly size: number) {
    this.stepChanges = new Float64Array(MEMORY * size);
    this.targetChanges = new Float64Array(MEMORY * size);
    this.lastStep = new Float64Array(size);
    this.lastTarget = new Float64Array(size);
  }

  forget(): void {
    this.count = 0;
  }

  /** Moves `point` by the step that the iteration asks for there, corrected by the past ones. */
  move(point: Float64Array, step: Float64Array): void {
    const { size, stepChanges, targetChanges, lastStep, lastTarget } = this;
    const newest = (this.count + MEMORY - 1) % MEMORY;
    for (let index = 0, at = newest * size; index < size; index++, at++) {
      point[index] += step[index];
      stepChanges[at] = step[index] - lastStep[index];
      targetChanges[at] = point[index] - lastTarget[index];
      lastStep[index] = step[index];
      lastTarget[index] = point[index];
    }
    const known = Math.min(this.count++, MEMORY);
    if (known === 0 || !this.solveWeights(step, newest, known)) return;
    for (let past = 0; past < known; past++) {
      const weight = this.weights.values[past];
      for (let index = 0, at = past * size; index < size; index++, at++)
        point[index] -= weight * targetChanges[at];
    }
  }

  /** Least squares of the step on the known changes of step. The rows not yet known get the weight 0. */
  private solveWeights(step: Float64Array, newest: number, known: number): boolean {
    const { size, stepChanges, products, square, weights } = this;
    weights.values.fill(0);
    for (let past = 0; past < known; past++) {
      let withNewest = 0;
      let withStep = 0;
      for (let index = 0, at = past * size, other = newest * size; index < size; index++, at++, other++) {
        withNewest += stepChanges[at] * stepChanges[other];
        withStep += stepChanges[at] * step[index];
      }
      products.values[past * MEMORY + newest] = products.values[newest * MEMORY + past] = withNewest;
      weights.values[past] = withStep;
    }
    square.values.fill(0);
    for (let row = 0; row < MEMORY; row++) {
      square.add(row, row, row < known ? RIDGE * products.at(row, row) : 1);
      for (let column = 0; row < known && column < known; column++)
        square.add(row, column, products.at(row, column));
    }
    return solveInPlace(square, weights);
  }
}
