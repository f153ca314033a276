// One parameter's prior within its bounds, on the whole line where the sampler moves. It is tabulated from
// its density alone, so that every family is drawn alike, however far into a tail its bounds lie.
import { tabulate } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import type { Prior } from '../priors/priors.js';

const CELLS = 8192;
/** Beyond this, exp overflows. */
const LOG_REACH = 700;
/** In standard deviations: a normal density underflows here. */
const NORMAL_REACH = 40;

/** A map of the whole line onto a parameter's range. */
interface Link {
  toValue(position: number): number;
  toPosition(value: number): number;
  /** log |d value / d position| */
  logJacobian(position: number): number;
}

export interface MarginalPrior extends Link, Pick<Prior, 'logDensity'> {
  /** Of the prior's mass between the bounds. */
  readonly logMass: number;
  /** The position that has this share of that mass below it. */
  positionAt(share: number): number;
}

const IDENTITY: Link = {
  toValue: (position) => position,
  toPosition: (value) => value,
  logJacobian: () => 0,
};

/** Rises to an upper bound where `side` is −1, and from a lower one where it is 1. */
function logarithmic(bound: number, side: number): Link {
  return {
    toValue: (position) => bound + side * Math.exp(Math.min(side * position, LOG_REACH)),
    toPosition: (value) => side * Math.log(side * (value - bound)),
    logJacobian: (position) => (side * position > LOG_REACH ? -Infinity : side * position),
  };
}

function logit(lower: number, upper: number): Link {
  const width = upper - lower;
  return {
    toValue: (position) =>
      position < 0 ? lower + width / (1 + Math.exp(-position)) : upper - width / (1 + Math.exp(position)),
    toPosition: (value) => Math.log((value - lower) / (upper - value)),
    logJacobian: (position) =>
      Math.log(width) - Math.abs(position) - 2 * Math.log1p(Math.exp(-Math.abs(position))),
  };
}

/** A bound that a normal prior never reaches would only cost digits. */
function linkFor({ family, centre, sd }: Prior, lower: number, upper: number): Link {
  const reach = family === 'normal' ? NORMAL_REACH * sd : Infinity;
  const [hasLower, hasUpper] = [lower > centre - reach, upper < centre + reach];
  if (hasLower && hasUpper) return logit(lower, upper);
  if (hasLower) return logarithmic(lower, 1);
  return hasUpper ? logarithmic(upper, -1) : IDENTITY;
}

/** Where the mass roughly lies on the line. The bounds may have cut the mean off. */
function locate(
  { centre: typical, sd }: Prior,
  link: Link,
): { centre: number; spread: number; reach: number } {
  if (link === IDENTITY) return { centre: typical, spread: sd, reach: NORMAL_REACH * sd };
  const centre = link.toPosition(typical);
  if (!Number.isFinite(centre)) return { centre: 0, spread: 1, reach: LOG_REACH };
  return { centre, spread: Math.min(sd / Math.exp(link.logJacobian(centre)), 1), reach: LOG_REACH };
}

export function marginalPrior(prior: Prior, lower: number, upper: number): MarginalPrior {
  const link = linkFor(prior, lower, upper);
  const { centre, spread, reach } = locate(prior, link);
  // Cells of equal width in t, at centre + spread · sinh t: narrow in the middle, and wide in the tails.
  const width = (2 * Math.asinh(reach / spread)) / CELLS;
  const timeAt = (cell: number): number => (cell - CELLS / 2) * width;
  const positionIn = (cell: number): number => centre + spread * Math.sinh(timeAt(cell));
  const { weights, logSum } = normaliseLogWeights(
    tabulate(CELLS, (cell) => {
      const position = positionIn(cell + 0.5);
      const logDensity = prior.logDensity(link.toValue(position)) + link.logJacobian(position);
      return logDensity + Math.log(spread * width * Math.cosh(timeAt(cell + 0.5)));
    }),
  );
  let total = 0;
  const cumulative = weights.map((weight) => (total += weight));

  function positionAt(share: number): number {
    let [low, high] = [0, CELLS - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] < share * total) low = middle + 1;
      else high = middle;
    }
    return positionIn(low + 1 - (cumulative[low] - share * total) / weights[low]);
  }

  const isCut = lower > prior.support[0] || upper < prior.support[1];
  return {
    ...link,
    logDensity: (value) => prior.logDensity(value),
    logMass: isCut ? Math.min(logSum, 0) : 0,
    positionAt,
  };
}
