// Stick-breaking: each estimated probability of a row is a share of what those before it leave. The limit on
// their sum then becomes a bound on one coordinate, along which BFGS can move.
import { sum, type Vector } from '../../numerics/linear-algebra.js';
import type { ParameterSpace } from '../parameters.js';

/** Keeps the rest of a row from rounding to below 0. */
const CLEARANCE = 1e-15;

const isOrdered = ({ orderings }: ParameterSpace, index: number): boolean =>
  orderings.some(({ above, below }) => index === above || index === below);

/** Rescales each probability between its full range and the part of it that is left, in either direction. */
function rescale(space: ParameterSpace, given: Vector, to: 'values' | 'shares'): number[] {
  const { parameters, transitionRows = [] } = space;
  const result = [...given];
  for (const { members, total } of transitionRows) {
    // An ordering may tie a value to another, so such a value is taken as it is.
    const free = members.filter((index) => !isOrdered(space, index));
    const least = members.map((index) => (isOrdered(space, index) ? given[index] : parameters[index].lower));
    let left = total - sum(least) - CLEARANCE;
    for (const index of free) {
      const { lower, upper } = parameters[index];
      const ratio = Math.min(Math.max(left, 0) / (upper - lower), 1);
      if (ratio < 1 && to === 'values') result[index] = lower + (given[index] - lower) * ratio;
      else if (ratio < 1 && ratio > 0)
        result[index] = Math.min(lower + (given[index] - lower) / ratio, upper);
      left -= (to === 'values' ? result : given)[index] - lower;
    }
  }
  return result;
}

/** The parameters' values, from shares that each range over their parameter's bounds. */
export const breakSticks = (space: ParameterSpace, shares: Vector): Vector =>
  space.transitionRows?.length ? rescale(space, shares, 'values') : shares;

/** Turns a gradient with respect to the values into one with respect to the shares, by reversing `breakSticks`. */
export function gradientInShares(space: ParameterSpace, shares: Vector, gradient: Vector): Vector {
  const { parameters, transitionRows = [] } = space;
  const [values, result] = [breakSticks(space, shares), [...gradient]];
  for (const { members, total } of transitionRows) {
    let left = total - sum(members.map((index) => values[index])) - CLEARANCE;
    // This is the derivative with respect to what is left for the later probabilities.
    let ofLeft = 0;
    for (const index of members.filter((own) => !isOrdered(space, own)).reverse()) {
      const { lower, upper } = parameters[index];
      left += values[index] - lower;
      const [ratio, ofValue] = [Math.max(left, 0) / (upper - lower), gradient[index] - ofLeft];
      result[index] = ofValue * Math.min(ratio, 1);
      if (ratio < 1) ofLeft += (ofValue * (shares[index] - lower)) / (upper - lower);
    }
    for (const index of members) if (isOrdered(space, index)) result[index] -= ofLeft;
  }
  return result;
}

/** The inverse of `breakSticks`. */
export const sharesOf = (space: ParameterSpace, values: Vector): Vector => rescale(space, values, 'shares');

/** The probabilities for which those before them leave nothing, so that their shares have no effect. */
export function withNothingLeft(space: ParameterSpace, shares: Vector): number[] {
  const members = (space.transitionRows ?? []).flatMap((row) => row.members);
  return members.filter((index) => {
    const { lower, upper } = space.parameters[index];
    return breakSticks(space, shares.with(index, upper))[index] - lower < 10 * CLEARANCE;
  });
}
