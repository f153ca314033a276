// Fits the mixture to equally weighted positions by EM (Peel and McLachlan, 2000).
import { covarianceFactor, sum, zeroVector } from '../../numerics/linear-algebra.js';
import type { Matrix, Vector } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import {
  createComponent,
  DEGREES_OF_FREEDOM,
  logTerm,
  scratchOf,
  squaredDistance,
  type Mixture,
} from './mixture.js';
import { partition } from './partition.js';

const COMPONENTS = 6;
/** A lighter component is dropped. */
const LEAST_WEIGHT = 1e-3;
/** A component's smaller share of a position is not worth adding up. */
const LEAST_SHARE = 1e-3;
/** Keeps the scale matrix positive definite, as a share of its diagonal. */
const RIDGE = 1e-10;

export interface Sample {
  readonly positions: readonly Vector[];
  /** How many independent draws they are worth. */
  readonly effectiveSize: number;
}

interface Fit {
  readonly mixture: Mixture;
  /** Of the positions, before the last iteration. */
  readonly logDensity: number;
}

/** Weighted sums of 1, x − origin and its square, whose lower triangle is kept row after row. */
interface Sums {
  readonly origin: Vector;
  weight: number;
  scaledWeight: number;
  readonly first: Float64Array;
  readonly second: Float64Array;
}

const rowStart = (row: number): number => (row * (row + 1)) / 2;

function emptySums(origin: Vector): Sums {
  const [first, second] = [origin.length, rowStart(origin.length)].map((size) => new Float64Array(size));
  return { origin, weight: 0, scaledWeight: 0, first, second };
}

function addTo(sums: Sums, position: Vector, weight: number, scale: number): void {
  const { origin, first, second } = sums;
  const offset = scratchOf(origin.length);
  sums.weight += weight;
  sums.scaledWeight += weight * scale;
  for (let axis = 0, at = 0; axis < origin.length; axis++) {
    offset[axis] = position[axis] - origin[axis];
    const term = weight * scale * offset[axis];
    first[axis] += term;
    for (let other = 0; other <= axis; other++) second[at++] += term * offset[other];
  }
}

function scatterOf({ origin, scaledWeight, first, second }: Sums): Matrix {
  return origin.map((_, i) =>
    origin.map(
      (_, j) => second[rowStart(Math.max(i, j)) + Math.min(i, j)] - (first[i] * first[j]) / scaledWeight,
    ),
  );
}

/** Where the sample has collapsed onto a point or a plane, the factor is diagonal. */
function factorOf(scale: Matrix, centre: Vector): Matrix {
  const variances = centre.map((at, axis) => Math.max(scale[axis][axis], (RIDGE * at) ** 2, 1e-200));
  const ridged = scale.map((row, axis) => row.with(axis, variances[axis] * (1 + RIDGE)));
  const factor = covarianceFactor(ridged);
  if (factor?.every((row, i) => row[i] > 0 && row.every((value, j) => j <= i || value === 0))) return factor;
  return variances.map((variance, axis) => zeroVector(centre.length).with(axis, Math.sqrt(variance)));
}

/** The M step. A scale matrix leans on the pooled one as far as its component has too few draws to tell it. */
function maximise(all: readonly Sums[], effectiveSize: number): Mixture {
  const kept = all.filter(({ weight }) => weight >= LEAST_WEIGHT);
  const total = sum(kept.map(({ weight }) => weight));
  const scatters = kept.map(scatterOf);
  const pooled = scatters.reduce((left, right) =>
    left.map((row, i) => row.map((value, j) => value + right[i][j])),
  );
  const size = pooled.length;
  const borrowed = (size + size ** 2 / 4) / effectiveSize;
  return kept.map(({ origin, weight, scaledWeight, first }, index) => {
    const centre = origin.map((at, axis) => at + first[axis] / scaledWeight);
    const scale = scatters[index].map((row, i) =>
      row.map((value, j) => (value + (borrowed * pooled[i][j]) / total) / (weight + borrowed)),
    );
    return createComponent(
      weight / total,
      centre,
      factorOf(scale, centre).flatMap((row, axis) => row.slice(0, axis + 1)),
    );
  });
}

function iterate(mixture: Mixture, { positions, effectiveSize }: Sample): Fit {
  const all = mixture.map(({ centre }) => emptySums(centre));
  let logDensity = 0;
  for (const position of positions) {
    const distances = mixture.map((component) => squaredDistance(component, position));
    const { weights, logSum } = normaliseLogWeights(mixture.map((one, at) => logTerm(one, distances[at])));
    logDensity += logSum;
    for (let at = 0; at < weights.length; at++) {
      const scale = (DEGREES_OF_FREEDOM + position.length) / (DEGREES_OF_FREEDOM + distances[at]);
      if (weights[at] > LEAST_SHARE) addTo(all[at], position, weights[at] / positions.length, scale);
    }
  }
  return { mixture: maximise(all, effectiveSize), logDensity };
}

function fromPartition({ positions, effectiveSize }: Sample): Mixture {
  const all = partition(positions, COMPONENTS).map((group) => {
    const sums = emptySums(group[0]);
    for (const position of group) addTo(sums, position, 1 / positions.length, 1);
    return sums;
  });
  return maximise(all, effectiveSize);
}

/**
 * The better of two fits. One goes on from the `previous` stage's, and so follows light modes. The other
 * begins afresh, since EM cannot part a component that lies across two modes.
 */
export function fitMixture(sample: Sample, previous: Mixture, iterations: number): Mixture {
  const fits = [fromPartition(sample), ...(previous.length > 0 ? [previous] : [])].map((mixture) => {
    let fit = iterate(mixture, sample);
    for (let done = 1; done < iterations; done++) fit = iterate(fit.mixture, sample);
    return fit;
  });
  return fits.reduce((best, fit) => (fit.logDensity > best.logDensity ? fit : best)).mixture;
}
