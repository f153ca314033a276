import { Anderson } from './anderson.js';
import { Dense, distance, inverseOfIdentityLess, largest, multiply } from '../../../../numerics/dense.js';
import type { IterationMap } from './iteration-map.js';

/** The roots that slow the iterations lie near 1. One step with this shift moves them as far as a dozen iterations would. */
const SHIFT = 0.85;

const MAX_STEPS = 80;

/** The slope is taken anew when the point has moved by this share of its size. */
const STALE = 0.1;
/** A search that needs more slopes has strayed from where the iterations were heading. */
const MAX_SLOPES = 4;

/** A fixed point near `anchor`, with an iteration's change at most `tolerance`. The iterations need not lead to it. */
export function seekFixedPoint(
  map: IterationMap,
  anchor: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  const [point, slopePoint] = [anchor.slice(), anchor.slice()];
  const image = new Float64Array(point.length);
  const change = new Dense(map.first.rows, map.first.columns);
  const anderson = new Anderson(point.length);
  let precondition = preconditionerAt(map, point);
  for (let steps = 0, slopes = 1; steps < MAX_STEPS; steps++) {
    if (!precondition || !map.advance(point, image)) return undefined;
    const scale = Math.max(1, largest(image));
    if (distance(image, point) <= tolerance * scale) return image;
    if (!(distance(point, slopePoint) <= STALE * scale)) {
      if (++slopes > MAX_SLOPES) return undefined;
      slopePoint.set(point);
      anderson.forget();
      precondition = preconditionerAt(map, point);
      if (!precondition) return undefined;
    }
    for (let index = 0; index < point.length; index++) change.values[index] = image[index] - point[index];
    anderson.move(point, precondition(change));
  }
  return undefined;
}

/**
 * Newton's step would solve Δ − forward · Δ · backward = change. This is Peaceman and Rachford's approximation to it,
 *
 *     Δ = (1 − p²) (I − p forward)⁻¹ · change · (I − p backward)⁻¹
 */
function preconditionerAt(
  map: IterationMap,
  point: Float64Array,
): ((change: Dense) => Float64Array) | undefined {
  const slope = map.slopeAt(point);
  const inverses =
    slope && [slope.forward, ...slope.backward].map((matrix) => inverseOfIdentityLess(matrix.scale(SHIFT)));
  if (!inverses?.every((inverse) => inverse !== undefined)) return undefined;

  const [left, ...rights] = inverses;
  left.scale(1 - SHIFT ** 2);
  const { rows, columns } = map.first;
  const [halfway, step] = [new Dense(rows, columns), new Dense(rows, columns)];
  const [halfwayBlocks, stepBlocks] = [halfway.split(rights.length), step.split(rights.length)];
  return (change) => {
    multiply(left, change, halfway);
    for (let regime = 0; regime < rights.length; regime++)
      multiply(halfwayBlocks[regime], rights[regime], stepBlocks[regime]);
    return step.values;
  };
}
