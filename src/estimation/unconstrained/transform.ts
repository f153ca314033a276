// This folder gives the posterior as a smooth density over positions, which nothing confines. The gradient
// searches climb that density, and Hamiltonian Monte Carlo samples it.
//
// A position becomes values in three steps. An ordering bends an axis, so that it stays above the parameters
// that are ordered below it. A log or a logit then maps the axis into its bounds. Last, the probabilities of
// a transition row each take a share of what is left. On every axis the prior is roughly a standard normal.
import { indices, sum, type Vector } from '../../numerics/linear-algebra.js';
import { clamp } from '../optimisers/coordinates.js';
import { breakSticks, sharesOf } from '../optimisers/transition-rows.js';
import type { Ordering, ParameterSpace } from '../parameters.js';
import { linkFor } from './links.js';

/** An ordering bends an axis over about this width, and leaves it straight further up. */
const BEND = 0.1;
/** A value at a bound is put at this log or logit, and one at an ordering at this share of the bend above it. */
const [AT_BOUND, AT_ORDERING] = [12, 0.3];

export interface Transformed {
  readonly values: Vector;
  readonly logJacobian: number;
  /** Turns the gradient of a log density of the values into that of the position, Jacobian included. */
  pullBack(gradient: Vector): number[];
}

export interface Transform {
  at(position: Vector): Transformed;
  /** Values that touch a bound or break an ordering are moved to just inside it. */
  positionOf(values: Vector): Vector;
}

const softplus = (value: number): number => Math.max(value, 0) + Math.log1p(Math.exp(-Math.abs(value)));

/** Each axis comes after all that are ordered below it. */
function fromBelow(size: number, orderings: readonly Ordering[]): number[] {
  const order = new Set<number>();
  function add(axis: number): void {
    if (order.has(axis)) return;
    for (const { above, below } of orderings) if (above === axis) add(below);
    order.add(axis);
  }
  indices(size).forEach(add);
  return [...order];
}

/** Gives the log Jacobian of `breakSticks`, and the step that takes a gradient back through it in place. */
function stickTerms(
  { parameters, orderings, transitionRows = [] }: ParameterSpace,
  shares: Vector,
  values: Vector,
): { logJacobian: number; pullBack(gradient: number[]): void } {
  const ratioOf = (axis: number): number =>
    values[axis] === shares[axis]
      ? 1
      : (values[axis] - parameters[axis].lower) / (shares[axis] - parameters[axis].lower);
  const isOrdered = (axis: number): boolean => orderings.some((one) => [one.above, one.below].includes(axis));

  function pullBack(gradient: number[]): void {
    for (const { members } of transitionRows) {
      // This is the derivative by what the row has left, which every earlier member lowers.
      let byLeft = 0;
      for (const axis of members.filter((member) => !isOrdered(member)).reverse()) {
        const { lower, upper } = parameters[axis];
        const [ratio, byValue] = [ratioOf(axis), gradient[axis] - byLeft];
        gradient[axis] = byValue * ratio;
        if (ratio < 1) byLeft += (byValue * (shares[axis] - lower) + 1 / ratio) / (upper - lower);
      }
      for (const axis of members.filter(isOrdered)) gradient[axis] -= byLeft;
    }
  }
  const logs = transitionRows.flatMap(({ members }) => members.map((axis) => Math.log(ratioOf(axis))));
  return { logJacobian: sum(logs), pullBack };
}

/** With `unordered`, the positions cover the values that break an ordering too. */
export function createTransform(space: ParameterSpace, { unordered = false } = {}): Transform {
  const { parameters } = space;
  const orderings = unordered ? [] : space.orderings;
  const links = parameters.map(linkFor);
  const order = fromBelow(parameters.length, orderings);
  const belows = links.map((_, axis) => orderings.flatMap((one) => (one.above === axis ? [one.below] : [])));

  /** Finds the highest parameter that is ordered below an axis, and its place on that axis's own line. */
  function floorOf(axis: number, shares: Vector): { below: number; floor: number } | undefined {
    if (belows[axis].length === 0) return undefined;
    const below = belows[axis].reduce((most, one) => (shares[one] > shares[most] ? one : most));
    if (shares[below] <= parameters[axis].lower) return undefined;
    return { below, floor: links[axis].toPosition(shares[below]) };
  }

  function at(position: Vector): Transformed {
    const [linked, shares] = [position.slice(), position.slice()];
    const bends = new Map<number, { below: number; floor: number; slope: number }>();
    let logJacobian = 0;
    for (const axis of order) {
      const link = links[axis];
      linked[axis] = link.centre + link.spread * position[axis];
      const bend = floorOf(axis, shares);
      if (bend) {
        const height = (linked[axis] - bend.floor) / (BEND * link.spread);
        linked[axis] = bend.floor + BEND * link.spread * softplus(height);
        logJacobian -= softplus(-height);
        bends.set(axis, { ...bend, slope: 1 / (1 + Math.exp(-height)) });
      }
      shares[axis] = link.toValue(linked[axis]);
      logJacobian += Math.log(link.spread) + link.logJacobian(linked[axis]);
    }
    const values = breakSticks(space, shares);
    const sticks = stickTerms(space, shares, values);

    function pullBack(given: Vector): number[] {
      const gradient = given.slice();
      sticks.pullBack(gradient);
      for (let rank = order.length - 1; rank >= 0; rank--) {
        const axis = order[rank];
        const [link, bend] = [links[axis], bends.get(axis)];
        const byLinked =
          gradient[axis] * Math.exp(link.logJacobian(linked[axis])) + link.jacobianSlope(linked[axis]);
        const byFloor = bend ? (1 - bend.slope) * (byLinked - 1 / (BEND * link.spread)) : 0;
        gradient[axis] = link.spread * (byLinked - byFloor);
        if (bend) gradient[bend.below] += byFloor / Math.exp(link.logJacobian(bend.floor));
      }
      return gradient;
    }
    return { values, logJacobian: logJacobian + sticks.logJacobian, pullBack };
  }

  function positionOf(values: Vector): Vector {
    const shares = sharesOf(space, values).slice();
    const position = shares.slice();
    for (const axis of order) {
      const [link, { lower, upper }] = [links[axis], parameters[axis]];
      const exact = link.toPosition(clamp(shares[axis], lower, upper));
      const linked = Number.isFinite(exact) ? exact : link.centre + Math.sign(exact) * AT_BOUND;
      const [floor, width] = [floorOf(axis, shares)?.floor ?? -Infinity, BEND * link.spread];
      const bent = linked > floor ? linked : floor + AT_ORDERING * width;
      shares[axis] = link.toValue(bent);
      position[axis] =
        (bent + width * Math.log(-Math.expm1((floor - bent) / width)) - link.centre) / link.spread;
    }
    return position;
  }

  return { at, positionOf };
}
