// Logs and logits, which map the whole line onto one parameter's range.
import type { EstimatedParameter } from '../parameters.js';

/** Beyond this, exp overflows. */
const LOG_REACH = 700;
/** A normal density underflows at this many standard deviations. */
const NORMAL_REACH = 40;

/** A map of the whole line onto a parameter's range. */
export interface Link {
  toValue(position: number): number;
  toPosition(value: number): number;
  /** log |d value / d position| */
  logJacobian(position: number): number;
  /** This is the derivative of `logJacobian`. */
  jacobianSlope(position: number): number;
}

/** A link, with the rough place of the prior's mass on its line. */
export interface PlacedLink extends Link {
  readonly centre: number;
  readonly spread: number;
  /** No mass lies further than this from the centre. */
  readonly reach: number;
}

const IDENTITY: Link = {
  toValue: (position) => position,
  toPosition: (value) => value,
  logJacobian: () => 0,
  jacobianSlope: () => 0,
};

/** Rises to an upper bound where `side` is −1, and from a lower one where it is 1. */
function logarithmic(bound: number, side: number): Link {
  return {
    toValue: (position) => bound + side * Math.exp(Math.min(side * position, LOG_REACH)),
    toPosition: (value) => side * Math.log(side * (value - bound)),
    logJacobian: (position) => (side * position > LOG_REACH ? -Infinity : side * position),
    jacobianSlope: () => side,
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
    jacobianSlope: (position) => -Math.tanh(position / 2),
  };
}

export function linkFor({ prior, scale, lower, upper }: Omit<EstimatedParameter, 'name'>): PlacedLink {
  const typical = (prior ?? scale)?.centre ?? (lower + upper) / 2;
  const sd = prior?.sd ?? scale?.spread ?? (upper - lower) / Math.sqrt(12);
  // A bound that a normal prior never reaches would only cost digits.
  const reach = prior?.family === 'normal' ? NORMAL_REACH * sd : Infinity;
  const [hasLower, hasUpper] = [lower > typical - reach, upper < typical + reach];
  if (!hasLower && !hasUpper) return { ...IDENTITY, centre: typical, spread: sd, reach: NORMAL_REACH * sd };

  const oneSided = hasLower ? logarithmic(lower, 1) : logarithmic(upper, -1);
  const link = hasLower && hasUpper ? logit(lower, upper) : oneSided;
  const centre = link.toPosition(typical);
  // The bounds may have cut the mean off.
  if (!Number.isFinite(centre)) return { ...link, centre: 0, spread: 1, reach: LOG_REACH };
  return { ...link, centre, spread: Math.min(sd / Math.exp(link.logJacobian(centre)), 1), reach: LOG_REACH };
}
