// Anderson's acceleration in lanes: it moves to the combination of recent points whose step would be shortest.
import { indices } from '../../numerics/linear-algebra.js';
import type { Code } from '../codegen/builder.js';
import { plus, remainder, times, type Int } from '../codegen/integers.js';
import { entry } from '../codegen/matrices.js';
import { add, divide, load, multiply, subtract, type Real, type RealVariable } from '../codegen/reals.js';
import { fill, newStack, stackAt, type Stack } from './arrays.js';
import { where } from './flags.js';

/** How many past steps are combined. */
const MEMORY = 4;
/** This keeps the normal equations solvable when past steps are nearly dependent. */
const RIDGE = 1e-13;
/** With this on the diagonal, a step that is not yet known gets the weight 0. */
const LEAST_SQUARE = 1e-300;

/** The past steps of one search. Each lane must `forget` before its first move. */
export class Anderson {
  /** This holds all that follows, so that one loop clears it. */
  private readonly memory: Stack;
  /** [entry][slot]: the differences between successive steps, and between the points that they led to. */
  private readonly stepChanges: Stack;
  private readonly targetChanges: Stack;
  /** [entry]: the last step, and the point that it led to. */
  private readonly last: Stack;
  /** [slot][slot]: the products of the changes of step with one another. */
  private readonly products: Stack;
  /** [slot]: their products with the last step. */
  private readonly projections: Stack;
  private readonly hasMoved: RealVariable;

  constructor(
    private readonly code: Code,
    private readonly size: number,
  ) {
    const shapes = [
      [size, MEMORY],
      [size, MEMORY],
      [size, 2],
      [MEMORY, MEMORY],
      [MEMORY, 1],
    ];
    const startOf = (part: number): number =>
      shapes.slice(0, part).reduce((sum, [rows, columns]) => sum + rows * columns, 0);
    this.memory = newStack(code, 1, startOf(shapes.length), 1);
    [this.stepChanges, this.targetChanges, this.last, this.products, this.projections] = shapes.map(
      ([rows, columns], part) => stackAt(this.memory.at(startOf(part)), 1, rows, columns),
    );
    this.hasMoved = code.accumulator(0);
  }

  forget(flag: Real): void {
    const { code, memory, hasMoved } = this;
    fill(code, memory, (index) => where(flag, 0, load(memory.at(index))));
    code.update(hasMoved, where(flag, 0, hasMoved));
  }

  /** Moves `point` by the `step` that the iteration asks for there, corrected by the past ones. `turn` counts the moves. */
  move(point: Stack, step: Stack, turn: Int): void {
    const { code, targetChanges, last } = this;
    this.remember(point, step, code.integer(remainder(turn, MEMORY)));
    const weights = this.weights();
    fill(code, point, (index) =>
      weights.reduce<Real>(
        (value, weight, slot) => subtract(value, multiply(weight, entry(targetChanges, index, slot))),
        entry(last, index, 1),
      ),
    );
    code.update(this.hasMoved, 1);
  }

  private remember(point: Stack, step: Stack, slot: Int): void {
    const { code, stepChanges, targetChanges, last, products, projections, hasMoved } = this;
    const newest = indices(MEMORY).map(() => code.accumulator(0));
    const projection = code.accumulator(0);
    code.loop(0, this.size, (index) => {
      const now = code.real(load(step.at(index)));
      const target = code.real(add(load(point.at(index)), now));
      const change = code.real(multiply(hasMoved, subtract(now, entry(last, index, 0))));
      const place = plus(times(index, MEMORY), slot);
      code.store(stepChanges.at(place), change);
      code.store(targetChanges.at(place), multiply(hasMoved, subtract(target, entry(last, index, 1))));
      code.store(last.pointer(index, 0), now);
      code.store(last.pointer(index, 1), target);
      newest.forEach((sum, other) =>
        code.update(sum, add(sum, multiply(change, entry(stepChanges, index, other)))),
      );
      code.update(projection, add(projection, multiply(change, now)));
    });
    // The new step is the last one plus the change, so the other projections need no loop.
    newest.forEach((product, other) => {
      code.store(products.pointer(slot, other), product);
      code.store(products.pointer(other, slot), product);
      code.store(projections.at(other), add(load(projections.at(other)), product));
    });
    code.store(projections.at(slot), projection);
  }

  /** Solves the normal equations of the step on the changes of step. They are definite, so they need no pivoting. */
  private weights(): Real[] {
    const { code, products, projections } = this;
    const rows = indices(MEMORY).map((row) => [
      ...indices(MEMORY).map((column) => entry(products, row, column)),
      load(projections.at(row)),
    ]);
    rows.forEach((row, at) => (row[at] = add(LEAST_SQUARE, multiply(1 + RIDGE, row[at]))));
    const inverses = rows.map((own, step) => {
      const inverse = code.real(divide(1, own[step]));
      for (let row = step + 1; row < MEMORY; row++) {
        const factor = code.real(multiply(own[row], inverse));
        for (let column = row; column <= MEMORY; column++)
          rows[row][column] = code.real(subtract(rows[row][column], multiply(factor, own[column])));
      }
      return inverse;
    });
    const weights: Real[] = [];
    for (let row = MEMORY - 1; row >= 0; row--) {
      const later = indices(MEMORY).slice(row + 1);
      const rest = later.reduce(
        (sum, known) => subtract(sum, multiply(rows[row][known], weights[known])),
        rows[row][MEMORY],
      );
      weights[row] = code.real(multiply(rest, inverses[row]));
    }
    return weights;
  }
}
