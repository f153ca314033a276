// The accelerated search for a fixed point of a map whose slope is Δ ↦ forward · (Δ_j · backward_j)_j. Its steps
// approximate Newton's, and Anderson's acceleration corrects them.
import type { Code } from '../codegen/builder.js';
import { equals, not, plus, times } from '../codegen/integers.js';
import { add, load, maximum, multiply, subtract, toReal, type Real } from '../codegen/reals.js';
import { Anderson } from './anderson.js';
import {
  addToDiagonal,
  copy,
  copyWhere,
  fill,
  multiplyInto,
  stackLike,
  sumsOfSquares,
  type Stack,
} from './arrays.js';
import { invert } from './elimination.js';
import { all, either, forFlagged, isBounded, isLess, unless } from './flags.js';

/** These are p and w of the `Preconditioner`. They suit roots near 1, which are those that slow the iterations. */
const [SHIFT, WEIGHT] = [0.93, 0.1];
/** The slope is taken anew when the point has moved by this share of its size. */
const STALE = 0.1;
/** A search that needs more slopes has strayed from where the iterations were heading. */
const MAX_SLOPES = 4;

/** The derivative of one iteration. `forward` has a block for each pair of regimes, and `backward` a band for each regime. */
export interface Slope {
  readonly forward: Stack;
  readonly backward: Stack;
}

export interface FixedPointMap {
  /** `slopeAt` leaves its result here, where the caller may destroy it. */
  readonly slope: Slope;
  readonly isLinear: boolean;
  advance(from: Stack, to: Stack): void;
  slopeAt(point: Stack): void;
}

export interface Search {
  readonly start: Stack;
  /** This receives the fixed point in the lanes that find one, and stays as it is in the others. */
  readonly result: Stack;
  readonly wanted: Real;
  /** A search ends where an iteration changes the point by this share of its size. */
  readonly tolerance: number;
  readonly mostSteps: number;
}

/** Returns the flag of the lanes that find a fixed point near the start. The plain iterations need not lead to it. */
export function seekFixedPoint(code: Code, map: FixedPointMap, search: Search): Real {
  const { start, result, tolerance, mostSteps } = search;
  const [point, image, change, anchor] = [0, 1, 2, 3].map(() => stackLike(code, start));
  const preconditioner = new Preconditioner(code, map.slope, start);
  const anderson = new Anderson(code, start.size);
  const [isActive, isFound, slopes] = [search.wanted, 0, 0].map((value) => code.accumulator(value));
  const turn = code.register(0);
  copy(code, point, start);
  copy(code, anchor, start);

  code.repeat(() => {
    map.advance(point, image);
    const [changed, size, moved] = sumsOfSquares(code, start.size, 3, (index) => {
      const [here, there] = [point, image].map((stack) => code.real(load(stack.at(index))));
      const difference = code.real(subtract(there, here));
      code.store(change.at(index), difference);
      return [difference, there, map.isLinear ? 0 : subtract(here, load(anchor.at(index)))];
    });
    const scale = code.real(maximum(size, 1));
    const settles = code.real(
      all(isActive, isBounded(size), isLess(changed, multiply(tolerance ** 2, scale))),
    );
    copyWhere(code, settles, result, image);
    code.update(isFound, either(isFound, settles));

    const isStale = code.real(either(isLess(toReal(turn), 1), isLess(multiply(STALE ** 2, scale), moved)));
    code.update(slopes, add(slopes, isStale));
    code.update(isActive, all(isActive, unless(settles), isBounded(changed), isLess(slopes, MAX_SLOPES + 1)));
    const goesOn = code.integer(times(code.anyLane(isActive), not(equals(turn, mostSteps - 1))));
    code.when(goesOn, () => {
      // A lane whose anchor stays gets the same slope again, to the last digit.
      forFlagged(code, all(isActive, isStale), () => {
        copyWhere(code, isStale, anchor, point);
        map.slopeAt(anchor);
        preconditioner.renew();
        anderson.forget(isStale);
      });
      preconditioner.apply(change, image);
      anderson.move(point, change, turn);
      code.updateInteger(turn, plus(turn, 1));
    });
    return goesOn;
  });
  return isFound;
}

/**
 * Newton's step would solve Δ − forward · Δ · backward = change. With F for forward and B for backward, this takes
 * one plain iteration, and approximates all the later ones in the manner of Peaceman and Rachford:
 *
 *     Δ = change + w F (I − p F)⁻¹ · change · B (I − p B)⁻¹
 */
class Preconditioner {
  private readonly left: Stack;
  private readonly right: Stack;

  constructor(
    private readonly code: Code,
    private readonly slope: Slope,
    private readonly like: Stack,
  ) {
    this.left = stackLike(code, slope.forward);
    this.right = stackLike(code, slope.backward);
  }

  renew(): void {
    const { code, slope, left, right } = this;
    for (const [inverses, matrices] of [
      [left, slope.forward],
      [right, slope.backward],
    ]) {
      fill(code, matrices, (index) => multiply(-SHIFT, load(matrices.at(index))));
      code.loop(0, matrices.count, (band) => {
        addToDiagonal(code, matrices.band(band), 1);
        invert(code, inverses.band(band), matrices.band(band));
        // p M (I − p M)⁻¹ = (I − p M)⁻¹ − I
        addToDiagonal(code, inverses.band(band), -1);
      });
    }
    fill(code, left, (index) => multiply(WEIGHT / SHIFT ** 2, load(left.at(index))));
  }

  /** Replaces the change by the step. */
  apply(change: Stack, scratch: Stack): void {
    const { code, left, right } = this;
    multiplyInto(code, scratch, left, change);
    code.loop(0, this.like.count, (band) =>
      multiplyInto(code, change.band(band), scratch.band(band), right.band(band), {
        onto: change.band(band),
      }),
    );
  }
}
