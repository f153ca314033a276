// A flag is a real that is 1 in the lanes where something holds, and 0 in the others. An iteration goes on while any
// lane's flag asks for it, and the lanes that have finished keep their results. So no lane depends on its neighbours.
import type { Code } from '../codegen/builder.js';
import { add, less, maximum, multiply, select, subtract, type Real } from '../codegen/reals.js';

/** The flag is 0 where either side is NaN. */
export const isLess = (left: Real, right: Real): Real => select(less(left, right), 1, 0);
export const isBounded = (size: Real): Real => isLess(size, Number.MAX_VALUE);

export const all = (...flags: Real[]): Real => flags.reduce(multiply);
export const either = (first: Real, second: Real): Real => maximum(first, second);
export const unless = (flag: Real): Real => subtract(1, flag);

/** Gives `ifSet` in the flagged lanes and `otherwise` in the rest, even where the other value is NaN. */
export const where = (flag: Real, ifSet: Real, otherwise: Real): Real =>
  select(less(0, flag), ifSet, otherwise);

/** Writes statements that are skipped where no lane of the pack is flagged. */
export function forFlagged(code: Code, flag: Real, write: () => void): void {
  code.when(code.anyLane(flag), write);
}

export function addSquare(code: Code, sum: Real, value: Real): Real {
  const fixed = code.real(value);
  return add(sum, multiply(fixed, fixed));
}
