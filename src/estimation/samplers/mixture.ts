// A mixture of multivariate Student t densities. Its tails are heavier than any posterior's over positions.
import logGamma from '@stdlib/math-base-special-gammaln';
import type { Vector } from '../../numerics/linear-algebra.js';
import { fillNormal, uniform, type Stream } from '../../numerics/random.js';
import { normaliseLogWeights, resampleSystematically } from '../../numerics/resampling.js';

export const DEGREES_OF_FREEDOM = 7;

export interface Component {
  readonly weight: number;
  readonly centre: Vector;
  /** The lower triangle of L, row after row, where L L' is the scale matrix. */
  readonly factor: Vector;
  /** The log of the weight times the density at the centre. */
  readonly logPeak: number;
}

export type Mixture = readonly Component[];

export function createComponent(weight: number, centre: Vector, factor: Vector): Component {
  const size = centre.length;
  const logPeak =
    Math.log(weight) +
    logGamma((DEGREES_OF_FREEDOM + size) / 2) -
    logGamma(DEGREES_OF_FREEDOM / 2) -
    (size / 2) * Math.log(DEGREES_OF_FREEDOM * Math.PI) -
    centre.reduce((total, _, axis) => total + Math.log(factor[(axis * (axis + 3)) / 2]), 0);
  // By way of a typed array, the numbers are stored unboxed.
  return { weight, centre, factor: Array.from(Float64Array.from(factor)), logPeak };
}

let scratch = new Float64Array(0);

/** An array of its own would cost more than the work on it. */
export function scratchOf(length: number): Float64Array {
  if (scratch.length < length) scratch = new Float64Array(length);
  return scratch;
}

/** The squared Mahalanobis distance, |L⁻¹ (x − centre)|². */
export function squaredDistance({ centre, factor }: Component, position: Vector): number {
  const standard = scratchOf(centre.length);
  let total = 0;
  for (let axis = 0, at = 0; axis < centre.length; axis++) {
    let rest = position[axis] - centre[axis];
    for (let earlier = 0; earlier < axis; earlier++) rest -= factor[at++] * standard[earlier];
    standard[axis] = rest / factor[at++];
    total += standard[axis] * standard[axis];
  }
  return total;
}

/** The log of the component's weight times its density, at that squared distance. */
export function logTerm({ centre, logPeak }: Component, distance: number): number {
  const power = (DEGREES_OF_FREEDOM + centre.length) / 2;
  return logPeak - power * Math.log(1 + distance / DEGREES_OF_FREEDOM);
}

/** The log density at a position, and each component's share of it. */
export function densityAt(mixture: Mixture, position: Vector): { logDensity: number; shares: Vector } {
  const terms = mixture.map((component) => logTerm(component, squaredDistance(component, position)));
  const { weights, logSum } = normaliseLogWeights(terms);
  return { logDensity: logSum, shares: weights };
}

/** √(numerator / χ²) · L z, where z is standard normal. */
function drawOffset(
  { centre, factor }: Component,
  numerator: number,
  degrees: number,
  stream: Stream,
): number[] {
  const size = centre.length;
  const draws = scratchOf(size + degrees);
  fillNormal(stream, draws, 0, size + degrees);
  let chiSquared = 0;
  for (let at = size; at < size + degrees; at++) chiSquared += draws[at] * draws[at];
  const scale = Math.sqrt(numerator / chiSquared);
  let entry = 0;
  return centre.map((_, axis) => {
    let total = 0;
    for (let column = 0; column <= axis; column++) total += factor[entry++] * draws[column];
    return scale * total;
  });
}

const choose = (mixture: Mixture, shares: Vector, stream: Stream): Component =>
  mixture[resampleSystematically(shares, 1, uniform(stream))[0]];

export function drawFrom(mixture: Mixture, stream: Stream): Vector {
  const weights = mixture.map(({ weight }) => weight);
  const component = choose(mixture, weights, stream);
  const offset = drawOffset(component, DEGREES_OF_FREEDOM, DEGREES_OF_FREEDOM, stream);
  return component.centre.map((at, axis) => at + offset[axis]);
}

/**
 * A Crank-Nicolson step, of a size up to 1, that is reversible for the mixture. A t density is a normal one of
 * random scale, so the component and its scale are drawn given the position, and the step keeps that normal.
 */
export function drawNear(mixture: Mixture, position: Vector, size: number, stream: Stream): Vector {
  const component = choose(mixture, densityAt(mixture, position).shares, stream);
  const numerator = DEGREES_OF_FREEDOM + squaredDistance(component, position);
  const offset = drawOffset(component, numerator, DEGREES_OF_FREEDOM + position.length, stream);
  const kept = Math.sqrt(1 - size ** 2);
  return component.centre.map((at, axis) => at + kept * (position[axis] - at) + size * offset[axis]);
}
