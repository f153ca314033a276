import { emptyHistory, move } from './anderson.js';
import {
  type Dense,
  distance,
  inverseOfIdentityLess,
  largest,
  multiply,
} from '../../../../numerics/dense.js';
import type { IterationMap } from './iteration-map.js';

/** The roots that slow the iterations lie near 1. One step with this shift moves them as far as a dozen iterations would. */
const SHIFT = 0.85;

const MAX_STEPS = 80;

/** The slope is taken anew when the point has moved by this share of its size. */
const STALE = 0.1;
/** A search that needs more slopes has strayed from where the iterations were heading. */
const MAX_SLOPES = 4;

/** Gives a fixed point near `anchor`, at which an iteration changes at most `tolerance`. The iterations need not lead to it. */
export function seekFixedPoint(
  map: IterationMap,
  anchor: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  let [point, steps] = [anchor, 1];
  for (let slopes = 0; slopes < MAX_SLOPES; slopes++) {
    const start = point;
    const precondition = preconditionerAt(map, start);
    if (!precondition) return undefined;
    for (let history = emptyHistory(start.length); ; steps++) {
      const [here, image] = [map.first.with(point), map.first.with()];
      if (!map.advance(point, image.values)) return undefined;
      const change = image.copy().subtract(here);
      const scale = Math.max(1, largest(image.values));
      if (largest(change.values) <= tolerance * scale) return image.values;
      if (steps >= MAX_STEPS) return undefined;
      if (!(distance(point, start) <= STALE * scale)) break;
      ({ point, history } = move(here, precondition(change), history));
    }
  }
  return undefined;
}

/**
 * Newton's step would solve Δ − forward · Δ · backward = change. This is Peaceman and Rachford's approximation to it,
 *
 *     Δ = (1 − p²) (I − p forward)⁻¹ · change · (I − p backward)⁻¹
 */
function preconditionerAt(map: IterationMap, point: Float64Array): ((change: Dense) => Dense) | undefined {
  const slope = map.slopeAt(point);
  const inverses =
    slope && [slope.forward, ...slope.backward].map((matrix) => inverseOfIdentityLess(matrix.scale(SHIFT)));
  if (!inverses?.every((inverse) => inverse !== undefined)) return undefined;

  const [left, ...rights] = inverses;
  left.scale(1 - SHIFT ** 2);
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
