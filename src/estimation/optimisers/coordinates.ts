// The search moves in coordinates in which each prior is roughly a standard normal. They change the path
// and not the mode: the posterior is always that of the parameters themselves, with no Jacobian.
import type { EstimatedParameter } from '../parameters.js';
import type { Random } from './objective.js';

/** How far a coordinate goes where nothing bounds it, in logs or in prior standard deviations. */
const LOG_REACH = 25;
const LINEAR_REACH = 1e6;
/** A density that does not vanish at the end of its support may be infinite there. */
const CLEARANCE = 1e-10;
const WIDEST_LOG_SPREAD = 1.5;

export interface Coordinate {
  readonly lower: number;
  readonly upper: number;
  toValue(position: number): number;
  toPosition(value: number): number;
  /** d value / d position */
  slopeAt(value: number): number;
  draw(random: Random): number;
}

/** A rising map of the values onto a line, with the prior's rough centre and spread on that line. */
interface Link {
  readonly centre: number;
  readonly spread: number;
  readonly reach: number;
  forward(value: number): number;
  backward(linked: number): number;
  slopeAt(value: number): number;
}

function linear(centre: number, spread: number): Link {
  const same = (value: number): number => value;
  return { centre, spread, reach: LINEAR_REACH * spread, forward: same, backward: same, slopeAt: () => 1 };
}

function logarithmic(mean: number, sd: number, from: number): Link {
  const spread = Math.min(Math.sqrt(Math.log1p((sd / (mean - from)) ** 2)), WIDEST_LOG_SPREAD);
  const forward = (value: number): number => Math.log(value - from);
  const backward = (linked: number): number => from + Math.exp(linked);
  return {
    centre: forward(mean),
    spread,
    reach: LOG_REACH,
    forward,
    backward,
    slopeAt: (value) => value - from,
  };
}

function logit(mean: number, sd: number, from: number, to: number): Link {
  const forward = (value: number): number => Math.log((value - from) / (to - value));
  const backward = (linked: number): number => from + (to - from) / (1 + Math.exp(-linked));
  const slopeAt = (value: number): number => ((value - from) * (to - value)) / (to - from);
  return { centre: forward(mean), spread: sd / slopeAt(mean), reach: LOG_REACH, forward, backward, slopeAt };
}

function linkFor({ prior, lower, upper, scale }: EstimatedParameter): Link {
  if (scale)
    return lower > 0 ? logarithmic(scale.centre, scale.spread, 0) : linear(scale.centre, scale.spread);
  if (!prior || prior.family === 'uniform')
    return linear((lower + upper) / 2, (upper - lower) / Math.sqrt(12));
  const { family, centre, sd, support, vanishes } = prior;
  if (family === 'normal' || !vanishes) return linear(centre, sd);
  return family === 'beta' ? logit(centre, sd, ...support) : logarithmic(centre, sd, support[0]);
}

export const clamp = (value: number, lower: number, upper: number): number =>
  Math.min(Math.max(value, lower), upper);

function standardNormal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** Uniform in a narrow interval, else normal about the point of it that is nearest to 0. */
function drawBetween(lower: number, upper: number, random: Random): number {
  if (upper - lower < 4) return lower + (upper - lower) * random();
  for (;;) {
    const position = clamp(0, lower, upper) + standardNormal(random);
    if (position >= lower && position <= upper) return position;
  }
}

export function coordinateFor(parameter: EstimatedParameter): Coordinate {
  const { prior } = parameter;
  const { centre, spread, reach, forward, backward, slopeAt } = linkFor(parameter);
  const clearance = (bound: number): number =>
    prior && !prior.vanishes && Number.isFinite(bound) && prior.logDensity(bound) === -Infinity
      ? CLEARANCE * spread
      : 0;
  const least = parameter.lower + clearance(parameter.lower);
  const most = parameter.upper - clearance(parameter.upper);

  const toPosition = (value: number): number => (forward(value) - centre) / spread;
  const [atLeast, atMost] = [toPosition(least), toPosition(most)];
  const middle = clamp(0, atLeast, atMost);
  const end = (bound: number, side: number): number =>
    Number.isFinite(toPosition(bound)) ? toPosition(bound) : middle + (side * reach) / spread;
  const [lower, upper] = [end(least, -1), end(most, 1)];
  return {
    lower,
    upper,
    toValue(position) {
      // A bound comes back as it was written, without rounding.
      if (position === atLeast) return least;
      if (position === atMost) return most;
      return clamp(backward(centre + spread * position), least, most);
    },
    toPosition: (value) => clamp(toPosition(value), lower, upper),
    slopeAt: (value) => spread * slopeAt(value),
    draw: (random) => drawBetween(lower, upper, random),
  };
}
