// Bounds on spectral radii from repeated squaring, which costs far less than finding the roots.
import type { Code } from '../codegen/builder.js';
import { equals, not, plus, times } from '../codegen/integers.js';
import {
  add,
  exponent,
  load,
  maximum,
  multiply,
  round,
  subtract,
  twoToThe,
  type Real,
} from '../codegen/reals.js';
import { fill, multiplyInto, newStack, stackAt, sumsOfSquares, type Stack } from './arrays.js';
import { all, either, isLess, unless } from './flags.js';

/** No rounding, and no growth before a decay, makes a power's norm as large as 2 to this. */
const EXPLODED = 100;

/** These flags are both 0 where the radius is too near the limit to tell. */
export interface RadiusVerdict {
  readonly isBelow: Real;
  readonly isAbove: Real;
}

/**
 * Compares with `limit` the product, over the stacks, of the largest spectral radius in each. It destroys the stacks,
 * and gives a verdict only for the `wanted` lanes. Each squaring halves the margin that stays undecided.
 */
export function compareRadii(
  code: Code,
  stacks: readonly Stack[],
  wanted: Real,
  { squarings, limit = 1 }: { squarings: number; limit?: number },
): RadiusVerdict {
  if (stacks.some(({ size }) => size === 0)) return { isBelow: wanted, isAbove: 0 };
  const logScales = stacks.map(({ count }) => newStack(code, count, 1, 1));
  for (const stack of logScales) fill(code, stack, () => 0);
  const [isBelow, logBound] = [code.accumulator(0), code.accumulator(0)];
  const logLimit = code.accumulator(Math.log2(limit));
  const count = code.register(0);
  code.repeat(() => {
    const bounds = stacks.map((stack, which) => squareEach(code, stack, logScales[which]));
    code.update(logBound, subtract(bounds.reduce(add), logLimit));
    code.update(isBelow, either(isBelow, all(wanted, isLess(logBound, 0))));
    code.update(logLimit, multiply(2, logLimit));
    code.updateInteger(count, plus(count, 1));
    return times(code.anyLane(all(wanted, unless(isBelow))), not(equals(count, squarings + 1)));
  });
  return { isBelow, isAbove: code.real(all(wanted, unless(isBelow), isLess(EXPLODED, logBound))) };
}

/**
 * Each matrix stands for itself times 2 to its `logScales`, which keeps its size near 1. Returns a bound on the
 * binary logarithm of the largest norm before the squaring.
 */
function squareEach(code: Code, stack: Stack, logScales: Stack): Real {
  const size = stack.columns;
  const shrunk = newStack(code, 1, size, size);
  const largest = code.accumulator(-Number.MAX_VALUE);
  code.loop(0, stack.count, (index) => {
    const power = stackAt(stack.band(index).pointer(0, 0), 1, size, size);
    const [squares] = sumsOfSquares(code, power.size, 1, (at) => [load(power.at(at))]);
    const doublings = code.real(exponent(squares));
    const logScale = code.real(load(logScales.at(index)));
    code.update(largest, maximum(largest, add(logScale, multiply(0.5, add(doublings, 1)))));

    const halvings = code.real(round(multiply(0.5, doublings)));
    const factor = code.real(twoToThe(subtract(0, halvings)));
    fill(code, shrunk, (at) => multiply(factor, load(power.at(at))));
    multiplyInto(code, power, shrunk, shrunk);
    code.store(logScales.at(index), multiply(2, add(logScale, halvings)));
  });
  return largest;
}
