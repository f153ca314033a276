import { distance, largest } from '../../../../numerics/dense.js';
import { doubledLimit } from './doubling.js';
import { radiiAreBelowOne } from './powers.js';
import type { IterationMap } from './iteration-map.js';
import { seekFixedPoint } from './acceleration.js';

/** An iteration that changes the iterate by less than this share of its size has reached the limit. */
const TOLERANCE = 1e-13;

const FIRST_ACCELERATION = 16;
const ACCELERATION_SPACING = 4;
/** The acceleration inverts a matrix with as many rows as the iterate. */
const MAX_ACCELERATION_ROWS = 600;

/** A fixed point this near to the iterate is the one that the iterations are approaching. */
const NEAR = 1e-5;

/** Doubling is for models with at least so many forward equations and predictors. */
const LARGE = 50;
/** Doubling does not correct its own rounding. A limit that an iteration moves further than this is not taken. */
const DOUBLED_TOLERANCE = 1e-8;

const WINDOW = 256;
const MAX_ITERATIONS = 50_000;

/**
 * The limit of the iterations from zero, if they settle. They can take thousands, so now and then an accelerated search is tried.
 * The equations have many fixed points: one that the acceleration finds counts only if it attracts the iterations.
 *
 * `mostStalls` is how many windows of iterations may bring no smaller change than an earlier one.
 */
export function findLimit(map: IterationMap, mostStalls: number): Float64Array | undefined {
  const size = map.first.values.length;
  let [point, next] = [new Float64Array(size), new Float64Array(size)];
  const fractional = map.first.rows + map.first.columns >= LARGE && map.asFractional();
  const doubled = fractional && doubledLimit(fractional);
  if (doubled === 'unsettled') return undefined;
  if (doubled && map.advance(doubled.values, next)) {
    if (distance(next, doubled.values) <= DOUBLED_TOLERANCE * Math.max(1, largest(next))) return next;
  }

  let nextAcceleration = map.first.rows <= MAX_ACCELERATION_ROWS ? FIRST_ACCELERATION : Infinity;
  let candidate: Float64Array | undefined;
  let [windowChange, leastWindowChange, stalls] = [0, Infinity, 0];

  for (let count = 1; count <= MAX_ITERATIONS && stalls <= mostStalls; count++) {
    if (!map.advance(point, next)) return undefined;
    const scale = Math.max(1, largest(next));
    const change = distance(next, point);
    if (!Number.isFinite(change)) return undefined;
    if (change <= TOLERANCE * scale) return next;
    [point, next] = [next, point];

    if (count === nextAcceleration) {
      nextAcceleration *= ACCELERATION_SPACING;
      candidate = seekFixedPoint(map, point, TOLERANCE) ?? candidate;
      if (candidate && attracts(map, candidate)) return candidate;
    }
    if (candidate && distance(point, candidate) <= NEAR * scale) return candidate;

    windowChange = Math.max(windowChange, change);
    if (count % WINDOW === 0) {
      if (windowChange >= leastWindowChange) stalls++;
      [windowChange, leastWindowChange] = [0, Math.min(windowChange, leastWindowChange)];
    }
  }
  return undefined;
}

/**
 * Whether the point attracts the iteration. For one regime that singles out the solution with the smallest roots,
 * and for several the test errs towards "no".
 */
function attracts(map: IterationMap, point: Float64Array): boolean {
  const slope = map.slopeAt(point);
  return slope !== undefined && radiiAreBelowOne([slope.forward], slope.backward);
}
