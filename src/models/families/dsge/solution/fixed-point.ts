import { distance, largest } from '../../../../numerics/dense.js';
import { radiiAreBelowOne } from './powers.js';
import type { Rounds } from './rounds.js';
import { seekFixedPoint } from './shortcut.js';

/** A round that changes the iterate by less than this share of its size has reached the limit. */
const TOLERANCE = 1e-13;

const FIRST_SHORTCUT = 16;
const SHORTCUT_SPACING = 4;
/** The shortcut inverts a matrix with as many rows as the iterate. */
const MAX_SHORTCUT_ROWS = 600;

/** A fixed point this near to the iterate is the one that the rounds are approaching. */
const NEAR = 1e-5;

const WINDOW = 256;
const MAX_ROUNDS = 50_000;

/**
 * The limit of the rounds from zero, if they settle. They can take thousands, so now and then a shortcut is tried.
 * The equations have many fixed points: one that the shortcut finds counts only if it attracts the rounds.
 *
 * `patience` is how many windows of rounds may bring no smaller change than an earlier one.
 */
export function findLimit(rounds: Rounds, patience: number): Float64Array | undefined {
  const size = rounds.first.values.length;
  let [point, next] = [new Float64Array(size), new Float64Array(size)];
  let nextShortcut = rounds.first.rows <= MAX_SHORTCUT_ROWS ? FIRST_SHORTCUT : Infinity;
  let candidate: Float64Array | undefined;
  let [windowChange, leastWindowChange, setbacks] = [0, Infinity, 0];

  for (let count = 1; count <= MAX_ROUNDS && setbacks <= patience; count++) {
    if (!rounds.advance(point, next)) return undefined;
    const scale = Math.max(1, largest(next));
    const change = distance(next, point);
    if (!Number.isFinite(change)) return undefined;
    if (change <= TOLERANCE * scale) return next;
    [point, next] = [next, point];

    if (count === nextShortcut) {
      nextShortcut *= SHORTCUT_SPACING;
      candidate = seekFixedPoint(rounds, point, TOLERANCE) ?? candidate;
      if (candidate && attracts(rounds, candidate)) return candidate;
    }
    if (candidate && distance(point, candidate) <= NEAR * scale) return candidate;

    windowChange = Math.max(windowChange, change);
    if (count % WINDOW === 0) {
      if (windowChange >= leastWindowChange) setbacks++;
      [windowChange, leastWindowChange] = [0, Math.min(windowChange, leastWindowChange)];
    }
  }
  return undefined;
}

/** For one regime this singles out the solution with the smallest roots. For several it errs towards "no". */
function attracts(rounds: Rounds, point: Float64Array): boolean {
  const slope = rounds.slopeAt(point);
  return slope !== undefined && radiiAreBelowOne([slope.forward], slope.backward);
}
