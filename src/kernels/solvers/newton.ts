// Newton's method with backtracking, in lanes. Its units and its tests are those of
// `models/families/dsge/steady-state/newton.ts`, whose damped steps it leaves to that solver.
import type { Code } from '../codegen/builder.js';
import { equals, not, plus, times, type Int } from '../codegen/integers.js';
import { entry } from '../codegen/matrices.js';
import { absolute, divide, load, maximum, multiply, subtract, toReal, type Real } from '../codegen/reals.js';
import { copy, copyWhere, fill, newStack, squaredNorm, sumsOfSquares, type Stack } from './arrays.js';
import { solveInPlace } from './elimination.js';
import { all, either, forFlagged, isBounded, isLess, unless, where } from './flags.js';

/** This counts the halvings too. */
const MOST_TRIALS = 300;
const SHORTEST_STEP = 2 ** -30;
const LEAST_PIVOT = 1e-12;
/** Where no equation would move a variable by more than this share of its size, one more step leaves only rounding. */
const TOLERANCE = 1e-10;

export interface RootSearch {
  /** The second start serves the lanes that find no root from the first. */
  readonly starts: readonly [readonly Real[], readonly Real[]];
  readonly wanted: Real;
  linearise(point: Stack, residuals: Stack, jacobian: Stack): void;
}

export function findRoot(code: Code, search: RootSearch): { root: Stack; isFound: Real } {
  const [first, second] = search.starts;
  const root = newStack(code, 1, first.length, 1);
  const isFound = code.accumulator(0);
  fill(code, root, () => 0);
  code.loop(0, 2, (attempt) => {
    const isOpen = code.real(all(search.wanted, unless(isFound)));
    forFlagged(code, isOpen, () => {
      first.forEach((value, at) =>
        code.store(root.at(at), where(isOpen, where(toReal(attempt), second[at], value), load(root.at(at)))),
      );
      code.update(isFound, either(isFound, descend(code, search, root, isOpen)));
    });
  });
  return { root, isFound };
}

/** Moves `point` towards a root in the wanted lanes, and returns the flag of those that reach one. */
function descend(code: Code, search: RootSearch, point: Stack, wanted: Real): Real {
  const { size } = point;
  const [residuals, weights, newWeights, base, direction, step] = [0, 1, 2, 3, 4, 5].map(() =>
    newStack(code, 1, size, 1),
  );
  const jacobian = newStack(code, 1, size, size);
  const [isActive, isFound, length, before] = [wanted, 0, 1, Number.MAX_VALUE].map((value) =>
    code.accumulator(value),
  );
  const trials = code.register(0);
  const sizeOf = (index: Int): Real => maximum(absolute(load(point.at(index))), 1);
  for (const stack of [weights, direction]) fill(code, stack, () => 0);
  copy(code, base, point);

  code.repeat(() => {
    search.linearise(point, residuals, jacobian);
    const [after] = sumsOfSquares(code, size, 1, (row) => [
      multiply(load(residuals.at(row)), load(weights.at(row))),
    ]);
    // Variables are measured by their size, and equations by their steepest slope.
    code.loop(0, size, (row) => {
      const steepest = code.accumulator(1e-300);
      const slopeIn = (column: Int): Real => multiply(entry(jacobian, row, column), sizeOf(column));
      code.loop(0, size, (column) => code.update(steepest, maximum(steepest, absolute(slopeIn(column)))));
      const weight = code.real(divide(1, steepest));
      code.loop(0, size, (column) =>
        code.store(jacobian.pointer(row, column), multiply(weight, slopeIn(column))),
      );
      code.store(newWeights.at(row), weight);
      code.store(step.at(row), multiply(weight, load(residuals.at(row))));
    });
    const error = squaredNorm(code, step);
    const pivot = solveInPlace(code, jacobian, step);
    fill(code, step, (index) => multiply(load(step.at(index)), sizeOf(index)));

    const gains = code.real(
      all(isActive, isLess(after, multiply(before, subtract(1, multiply(1e-4, length))))),
    );
    const isUsable = code.real(all(isLess(LEAST_PIVOT, pivot), isBounded(squaredNorm(code, step))));
    copyWhere(code, gains, base, point);
    copyWhere(code, gains, direction, step);
    copyWhere(code, gains, weights, newWeights);
    code.update(before, where(gains, error, before));
    code.update(length, where(gains, 1, multiply(0.5, length)));
    // A start that has no value leaves no point to go back to.
    code.update(
      isActive,
      all(isActive, where(gains, isUsable, all(isLess(0, toReal(trials)), isLess(SHORTEST_STEP, length)))),
    );
    fill(code, point, (index) =>
      where(
        isActive,
        subtract(load(base.at(index)), multiply(length, load(direction.at(index)))),
        load(point.at(index)),
      ),
    );
    code.update(isFound, either(isFound, all(isActive, gains, isLess(error, TOLERANCE ** 2))));
    code.update(isActive, all(isActive, unless(isFound)));
    code.updateInteger(trials, plus(trials, 1));
    return times(code.anyLane(isActive), not(equals(trials, MOST_TRIALS)));
  });
  return isFound;
}
