import { emptyHistory, move } from './anderson.js';
import { type Dense, inverseOfIdentityLess, multiply } from '../../../../numerics/dense.js';
import type { IterationMap } from './iteration-map.js';

/** The roots that slow the iterations lie near 1. One step with this shift moves them as far as a dozen iterations would. */
const SHIFT = 0.85;

const MAX_STEPS = 80;

/** The slope is taken anew when the point has moved by this share of its size. */
const STALE = 0.1;
/** A search that needs more slopes has strayed from where the iterations were heading. */
const MAX_SLOPES = 4;

/** Where a search has got to. `isFound` is 1 or 0. */
type Progress = Readonly<{ point: Float64Array; steps: number }>;
type Outcome = Progress & Readonly<{ image: Float64Array; isFound: number }>;

const isSpent = (steps: number): boolean => steps >= MAX_STEPS;
const endsSearch = (isFound: number, steps: number): number => Number(isFound === 1 || isSpent(steps));
const endsSlope = (ended: number, moved: number, scale: number): number =>
  Number(ended === 1 || !(moved <= STALE * scale));

/** A fixed point near `anchor`, with an iteration's change at most `tolerance`. The iterations need not lead to it. */
export function seekFixedPoint(
  map: IterationMap,
  anchor: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  const { arithmetic } = map.first;
  const last = arithmetic.repeat<Progress, Outcome>({ point: anchor, steps: 1 }, MAX_SLOPES, (start) => {
    const result = followSlope(map, start, tolerance);
    if (!result) return undefined;
    const { point, steps, isFound } = result;
    return { done: arithmetic.apply(endsSearch, isFound, steps), result, next: () => ({ point, steps }) };
  });
  return last && arithmetic.less(0, last.isFound) ? last.image : undefined;
}

/** Takes steps with the slope at the start, until they end or that is stale. */
function followSlope(map: IterationMap, start: Progress, tolerance: number): Outcome | undefined {
  const { arithmetic } = map.first;
  const precondition = preconditionerAt(map, start.point);
  if (!precondition) return undefined;
  const isSettled = (change: number, scale: number): number => Number(change <= tolerance * scale);
  const first = { history: emptyHistory(start.point.length), point: start.point, steps: start.steps };
  return arithmetic.repeat(first, MAX_STEPS, ({ history, point, steps }) => {
    const [here, image] = [map.first.with(point), map.first.with()];
    if (!map.advance(point, image.values)) return undefined;
    const change = image.copy().subtract(here);
    const scale = arithmetic.largest([1, arithmetic.largest(image.values)]);
    const moved = arithmetic.largest(here.copy().subtract(here.with(start.point)).values);
    const isFound = arithmetic.apply(isSettled, arithmetic.largest(change.values), scale);
    return {
      done: arithmetic.apply(endsSlope, arithmetic.apply(endsSearch, isFound, steps), moved, scale),
      result: { point, steps, image: image.values, isFound },
      next() {
        const next = move(here, precondition(change), history);
        return { history: next.history, point: next.point, steps: arithmetic.add(steps, 1) };
      },
    };
  });
}

/**
 * Newton's step would solve Δ − forward · Δ · backward = change. This is Peaceman and Rachford's approximation to it,
 *
 *     Δ = (1 − p²) (I − p forward)⁻¹ · change · (I − p backward)⁻¹
 */
function preconditionerAt(map: IterationMap, point: Float64Array): ((change: Dense) => Dense) | undefined {
  const { arithmetic } = map.first;
  const slope = map.slopeAt(point);
  const inverses =
    slope &&
    [slope.forward, ...slope.backward].map((matrix) =>
      inverseOfIdentityLess(matrix.scale(arithmetic.constant(SHIFT))),
    );
  if (!inverses?.every((inverse) => inverse !== undefined)) return undefined;

  const [left, ...rights] = inverses;
  left.scale(arithmetic.constant(1 - SHIFT ** 2));
  const halfway = map.first.with();
  const halfwayBlocks = halfway.split(rights.length);
  return (change) => {
    const step = map.first.with();
    multiply(left, change, halfway);
    step
      .split(rights.length)
      .forEach((block, regime) => multiply(halfwayBlocks[regime], rights[regime], block));
    return step;
  };
}
