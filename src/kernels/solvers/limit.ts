// The limit of the functional iteration in lanes. It follows `models/families/dsge/solution/fixed-point.ts`: plain
// iterations, and now and then an accelerated search, whose fixed point counts if it attracts them.
import type { Code } from '../codegen/builder.js';
import { equals, plus, remainder, times } from '../codegen/integers.js';
import { add, load, maximum, multiply, select, less, subtract, toReal, type Real } from '../codegen/reals.js';
import { seekFixedPoint } from './acceleration.js';
import { copyWhere, fill, stackLike, sumsOfSquares, type Stack } from './arrays.js';
import { all, either, forFlagged, isBounded, isLess, unless } from './flags.js';
import { IterationMap, type MapCoefficients } from './iteration-map.js';
import { compareRadii } from './powers.js';

/** An iteration that changes the iterate by less than this share of its size has reached the limit. */
const TOLERANCE = 1e-13;
/** A fixed point this near to the iterate is the one that the iterations are approaching. */
const NEAR = 1e-5;

const FIRST_ACCELERATION = 16;
const ACCELERATION_SPACING = 4;
const MOST_ACCELERATED_STEPS = 80;
/** Powers up to 2¹⁶ settle every case with a margin of about 0.0002. */
export const SQUARINGS = 16;

const WINDOW = 256;
/** The most windows of iterations that may bring no smaller change than an earlier one. */
const MOST_STALLS = 1;

/** A wanted lane that has neither flag has no limit. */
export interface LimitVerdict {
  readonly isFound: Real;
  /** The lane was still iterating when the iterations ran out. */
  readonly isUnfinished: Real;
}

/** Leaves the limit of the iterations from zero in `limit`, for the wanted lanes that reach one. */
export function findLimit(
  code: Code,
  coefficients: MapCoefficients,
  { limit, wanted, mostIterations }: { limit: Stack; wanted: Real; mostIterations: Real },
): LimitVerdict {
  const map = new IterationMap(code, coefficients);
  const [point, next] = [0, 1].map(() => stackLike(code, limit));
  const isActive = code.accumulator(wanted);
  const [isFound, hasCandidate, windowChange, stalls] = [0, 0, 0, 0].map((value) => code.accumulator(value));
  const leastWindowChange = code.accumulator(Number.MAX_VALUE);
  const [count, nextAcceleration] = [0, FIRST_ACCELERATION].map((value) => code.register(value));
  const finish = (flag: Real): void => {
    code.update(isFound, either(isFound, flag));
    code.update(isActive, all(isActive, unless(isFound)));
  };
  for (const stack of [point, limit]) fill(code, stack, () => 0);

  code.repeat(() => {
    map.advance(point, next);
    code.updateInteger(count, plus(count, 1));
    const [changed, size, gap] = sumsOfSquares(code, limit.size, 3, (index) => {
      const [here, there] = [point, next].map((stack) => code.real(load(stack.at(index))));
      code.store(point.at(index), there);
      return [subtract(there, here), there, subtract(there, load(limit.at(index)))];
    });
    const scale = code.real(maximum(size, 1));
    code.update(isActive, all(isActive, isBounded(add(changed, size))));
    const settles = code.real(all(isActive, isLess(changed, multiply(TOLERANCE ** 2, scale))));
    copyWhere(code, settles, limit, point);
    finish(either(settles, all(isActive, hasCandidate, isLess(gap, multiply(NEAR ** 2, scale)))));

    code.when(times(equals(count, nextAcceleration), code.anyLane(isActive)), () => {
      code.updateInteger(nextAcceleration, times(nextAcceleration, ACCELERATION_SPACING));
      const search = { start: point, result: limit, tolerance: TOLERANCE, mostSteps: MOST_ACCELERATED_STEPS };
      const isNew = seekFixedPoint(code, map, { ...search, wanted: isActive });
      code.update(hasCandidate, either(hasCandidate, isNew));
      // For one regime this test singles out the solution with the smallest roots. For several it errs towards "no".
      forFlagged(code, isNew, () => {
        map.slopeAt(limit);
        const { forward, backward } = map.slope;
        finish(compareRadii(code, [forward, backward], isNew, { squarings: SQUARINGS }).isBelow);
      });
    });

    code.update(windowChange, maximum(windowChange, changed));
    code.when(equals(remainder(count, WINDOW), 0), () => {
      const shrinks = less(windowChange, leastWindowChange);
      code.update(stalls, add(stalls, select(shrinks, 0, 1)));
      code.update(leastWindowChange, select(shrinks, windowChange, leastWindowChange));
      code.update(windowChange, 0);
      code.update(isActive, all(isActive, isLess(stalls, MOST_STALLS + 1)));
    });
    return code.anyLane(all(isActive, isLess(toReal(count), mostIterations)));
  });
  return { isFound, isUnfinished: isActive };
}
