// With one set of dynamics, the functional iteration applied twice has the same form, so its limit is reached by way
// of the 2nd, 4th, 8th iterate and so on. This is `models/families/dsge/solution/doubling.ts` in lanes.
import type { Code } from '../codegen/builder.js';
import { equals, not, plus, times } from '../codegen/integers.js';
import {
  add,
  divide,
  exponent,
  load,
  maximum,
  multiply,
  round,
  subtract,
  twoToThe,
  type Real,
} from '../codegen/reals.js';
import {
  copy,
  copyWhere,
  fill,
  identityMatrix,
  multiplyInto,
  newStack,
  partOf,
  squaredNorm,
  stackLike,
  type Stack,
} from './arrays.js';
import { assign } from '../codegen/assign.js';
import { solveInPlace } from './elimination.js';
import { all, either, isBounded, isLess, unless } from './flags.js';
import type { Slope } from './acceleration.js';
import type { MapCoefficients } from './iteration-map.js';

/** This stands for 16 million iterations. */
const MAX_DOUBLINGS = 24;
/** Convergence is quadratic, so the change after one of this relative size would be rounding. */
const LAST_CHANGE = 1e-14;

/**
 * Leaves the limit of V ← H + F (I − V G)⁻¹ V E in `limit`, and returns the flag of the lanes that reach it. With
 * K = (I − H G)⁻¹ H E and S = (I − H G)⁻¹ F, the double has E (E + G K), F S, G + E G S and H + F K.
 */
export function doubledLimit(
  code: Code,
  { a, feedback, b, first }: MapCoefficients,
  limit: Stack,
  wanted: Real,
): Real {
  const [E, F, G, H] = [a, feedback, b, first].map((given) => copyOf(code, given));
  const [rows, columns] = [H.rows, H.columns];
  const [nextE, nextF, spareE, spareG, square] = [E, F, E, G, F].map((like) => stackLike(code, like));
  const identity = identityMatrix(code, rows);
  const both = newStack(code, 1, rows, columns + rows);
  const [K, S] = [partOf(both, 0, 0, rows, columns), partOf(both, 0, columns, rows, rows)];
  return sumUntilSettled(code, H, limit, wanted, (change) => {
    multiplyInto(code, square, H, G, { onto: identity, subtracts: true });
    multiplyInto(code, K, H, E);
    assign(code, S, F);
    solveInPlace(code, square, both);
    multiplyInto(code, change, F, K);
    multiplyInto(code, spareE, G, K, { onto: E });
    multiplyInto(code, nextE, E, spareE);
    multiplyInto(code, nextF, F, S);
    multiplyInto(code, spareG, G, S);
    multiplyInto(code, G, E, spareG, { onto: G });
    balance(code, [E, F], [nextE, nextF]);
  });
}

/** Solves X = sum + forward · X · backward by Smith's doubling, into `result`. It destroys `sum` and the slope. */
export function doubledSum(
  code: Code,
  { forward, backward }: Slope,
  sum: Stack,
  result: Stack,
  wanted: Real,
): Real {
  const [nextForward, nextBackward, halfway] = [forward, backward, sum].map((like) => stackLike(code, like));
  return sumUntilSettled(code, sum, result, wanted, (change) => {
    multiplyInto(code, halfway, forward, sum);
    multiplyInto(code, change, halfway, backward);
    multiplyInto(code, nextForward, forward, forward);
    multiplyInto(code, nextBackward, backward, backward);
    balance(code, [forward, backward], [nextForward, nextBackward]);
  });
}

function copyOf(code: Code, source: Stack): Stack {
  const target = stackLike(code, source);
  copy(code, target, source);
  return target;
}

/** Adds the changes that `double` writes to `sum`, and copies each lane's sum to `result` when it settles. */
function sumUntilSettled(
  code: Code,
  sum: Stack,
  result: Stack,
  wanted: Real,
  double: (change: Stack) => void,
): Real {
  const change = stackLike(code, sum);
  const [isActive, isFound] = [wanted, 0].map((value) => code.accumulator(value));
  const count = code.register(0);
  code.repeat(() => {
    double(change);
    fill(code, sum, (index) => add(load(sum.at(index)), load(change.at(index))));
    const [changed, size] = [change, sum].map((stack) => squaredNorm(code, stack));
    code.update(isActive, all(isActive, isBounded(size)));
    const settles = code.real(all(isActive, isLess(changed, multiply(LAST_CHANGE ** 2, maximum(size, 1)))));
    copyWhere(code, settles, result, sum);
    code.update(isFound, either(isFound, settles));
    code.update(isActive, all(isActive, unless(settles)));
    code.updateInteger(count, plus(count, 1));
    return times(code.anyLane(isActive), not(equals(count, MAX_DOUBLINGS)));
  });
  return isFound;
}

/** Copies two factors at equal sizes. Only their product matters, and one may grow while the other dies out. */
function balance(code: Code, targets: readonly [Stack, Stack], sources: readonly [Stack, Stack]): void {
  const [one, other] = sources.map((stack) => exponent(squaredNorm(code, stack)));
  const factor = code.real(twoToThe(round(multiply(0.25, subtract(other, one)))));
  [factor, code.real(divide(1, factor))].forEach((scale, which) =>
    fill(code, targets[which], (index) => multiply(scale, load(sources[which].at(index)))),
  );
}
