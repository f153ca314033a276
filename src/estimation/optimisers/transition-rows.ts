// Stick-breaking: each estimated probability of a row is a share of what those before it leave. The limit on
// their sum then becomes a bound on one coordinate, along which BFGS can move.
import { sum, type Vector } from '../../numerics/linear-algebra.js';
import type { ParameterSpace } from '../parameters.js';

/** Keeps the rest of a row from rounding to below 0. */
const CLEARANCE = 1e-15;

/** Rescales each probability between its full range and the part of it that is left, in either direction. */
function rescale(space: ParameterSpace, given: Vector, to: 'values' | 'shares'): number[] {
  const { parameters, orderings, transitionRows = [] } = space;
  const isOrdered = (index: number): boolean =>
    orderings.some(({ above, below }) => index === above || index === below);
  const result = [...given];
  for (const { members, total } of transitionRows) {
    // An ordering may tie a value to another, so such a value is taken as it is.
    const free = members.filter((index) => !isOrdered(index));
    const least = members.map((index) => (isOrdered(index) ? given[index] : parameters[index].lower));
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
