import { Anderson } from './anderson.js';
import { Dense, distance, inverseOfIdentityLess, largest, multiply } from '../../../../numerics/dense.js';
import type { Rounds } from './rounds.js';

/** The roots that slow the rounds lie near 1. One step with this shift moves them as far as a dozen rounds would. */
const SHIFT = 0.85;

const MAX_STEPS = 80;

/** The slope is taken anew when the point has moved by this share of its size. */
const STALE = 0.1;
/** A search that needs more slopes has strayed from where the rounds were heading. */
const MAX_SLOPES = 4;

/** A fixed point near `anchor`, with a round's change at most `tolerance`. The rounds need not lead to it. */
export function seekFixedPoint(
  rounds: Rounds,
  anchor: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  const [point, slopePoint] = [anchor.slice(), anchor.slice()];
  const image = new Float64Array(point.length);
  const change = new Dense(rounds.first.rows, rounds.first.columns);
  const anderson = new Anderson(point.length);
  let stretch = stretchAt(rounds, point);
  for (let steps = 0, slopes = 1; steps < MAX_STEPS; steps++) {
    if (!stretch || !rounds.advance(point, image)) return undefined;
    const scale = Math.max(1, largest(image));
    if (distance(image, point) <= tolerance * scale) return image;
    if (!(distance(point, slopePoint) <= STALE * scale)) {
      if (++slopes > MAX_SLOPES) return undefined;
      slopePoint.set(point);
      anderson.forget();
      stretch = stretchAt(rounds, point);
      if (!stretch) return undefined;
    }
    for (let index = 0; index < point.length; index++) change.values[index] = image[index] - point[index];
    anderson.move(point, stretch(change));
  }
  return undefined;
}

/**
 * Newton's step would solve Δ − forward · Δ · backward = change. This is Peaceman and Rachford's approximation to it,
 *
 *     Δ = (1 − p²) (I − p forward)⁻¹ · change · (I − p backward)⁻¹
 */
function stretchAt(rounds: Rounds, point: Float64Array): ((change: Dense) => Float64Array) | undefined {
  const slope = rounds.slopeAt(point);
  const inverses =
    slope && [slope.forward, ...slope.backward].map((matrix) => inverseOfIdentityLess(matrix.scale(SHIFT)));
  if (!inverses?.every((inverse) => inverse !== undefined)) return undefined;

  const [left, ...rights] = inverses;
  left.scale(1 - SHIFT ** 2);
  const { rows, columns } = rounds.first;
  const [halfway, step] = [new Dense(rows, columns), new Dense(rows, columns)];
  const [halfwayBlocks, stepBlocks] = [halfway.split(rights.length), step.split(rights.length)];
  return (change) => {
    multiply(left, change, halfway);
    for (let regime = 0; regime < rights.length; regime++)
      multiply(halfwayBlocks[regime], rights[regime], stepBlocks[regime]);
    return step.values;
  };
}
