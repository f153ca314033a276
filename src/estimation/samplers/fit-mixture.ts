// Fits the mixture to equally weighted positions by EM (Peel and McLachlan, 2000).
import {
  covarianceFactor,
  dot,
  sum,
  tabulate,
  transpose,
  zeroVector,
} from '../../numerics/linear-algebra.js';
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
/** The most that earlier stages' shape weighs against this one's. */
const MOST_MEMORY = 3;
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

interface Evidence extends Sample {
  /** The previous stage's pooled scale matrix. */
  readonly shape?: Matrix;
}

interface Fit {
  readonly mixture: Mixture;
  /** The log density of the positions, before the last iteration. */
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

/** Packed, as a component holds it. Where the sample has collapsed onto a point or a plane, it is diagonal. */
function factorOf(scale: Matrix, centre: Vector): Vector {
  const variances = centre.map((at, axis) => Math.max(scale[axis][axis], (RIDGE * at) ** 2, 1e-200));
  const ridged = scale.map((row, axis) => row.with(axis, variances[axis] * (1 + RIDGE)));
  const full = covarianceFactor(ridged);
  const factor = full?.every((row, i) => row[i] > 0 && row.every((value, j) => j <= i || value === 0))
    ? full
    : variances.map((variance, axis) => zeroVector(centre.length).with(axis, Math.sqrt(variance)));
  return factor.flatMap((row, axis) => row.slice(0, axis + 1));
}

function unpack(factor: Vector, size: number): Matrix {
  return tabulate(size, (i) => tabulate(size, (j) => (j <= i ? factor[rowStart(i) + j] : 0)));
}

function combine(matrices: readonly Matrix[], weights: Vector): Matrix {
  return matrices[0].map((row, i) =>
    row.map((_, j) => matrices.reduce((total, matrix, at) => total + weights[at] * matrix[i][j], 0)),
  );
}

function pooledScale(mixture: Mixture): Matrix {
  const factors = mixture.map(({ centre, factor }) => unpack(factor, centre.length));
  return combine(
    factors.map((rows) => rows.map((left) => rows.map((right) => dot(left, right)))),
    mixture.map(({ weight }) => weight),
  );
}

/** Mixes in the shape, at the multiple that is as large as the scale matrix: tr(shape⁻¹ scale) / size. */
function leanOn(scale: Matrix, shape: Matrix, weight: number): Matrix {
  const origin = zeroVector(scale.length);
  const unit = createComponent(1, origin, factorOf(shape, origin));
  const columns = transpose(unpack(factorOf(scale, origin), scale.length));
  const multiple = sum(columns.map((column) => squaredDistance(unit, column))) / scale.length;
  return combine([scale, shape], [1 / (1 + weight), (weight * multiple) / (1 + weight)]);
}

/**
 * The M step. As far as there are too few draws to tell it, a component's scale matrix leans on the pooled one,
 * and the pooled one on the previous stage's. With many parameters, a fit to one stage alone is mostly noise.
 */
function maximise(all: readonly Sums[], { effectiveSize, shape }: Evidence): Mixture {
  const kept = all.filter(({ weight }) => weight >= LEAST_WEIGHT);
  const total = sum(kept.map(({ weight }) => weight));
  const scatters = kept.map(scatterOf);
  const own = combine(scatters, Array<number>(kept.length).fill(1 / total));
  const borrowed = (own.length + own.length ** 2 / 4) / effectiveSize;
  const pooled = shape ? leanOn(own, shape, Math.min(borrowed, MOST_MEMORY)) : own;
  return kept.map(({ origin, weight, scaledWeight, first }, index) => {
    const centre = origin.map((at, axis) => at + first[axis] / scaledWeight);
    const scale = combine(
      [scatters[index], pooled],
      [1 / (weight + borrowed), borrowed / (weight + borrowed)],
    );
    return createComponent(weight / total, centre, factorOf(scale, centre));
  });
}

function iterate(mixture: Mixture, sample: Evidence): Fit {
  const { positions } = sample;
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
  return { mixture: maximise(all, sample), logDensity };
}

function fromPartition(sample: Evidence): Mixture {
  const all = partition(sample.positions, COMPONENTS).map((group) => {
    const sums = emptySums(group[0]);
    for (const position of group) addTo(sums, position, 1 / sample.positions.length, 1);
    return sums;
  });
  return maximise(all, sample);
}

/**
 * The better of two fits. One goes on from the `previous` stage's, and so follows light modes. The other
 * begins afresh, since EM cannot part a component that lies across two modes.
 */
export function fitMixture(sample: Sample, previous: Mixture, iterations: number): Mixture {
  const isFirst = previous.length === 0;
  const evidence = { ...sample, shape: isFirst ? undefined : pooledScale(previous) };
  const fits = [fromPartition(evidence), ...(isFirst ? [] : [previous])].map((mixture) => {
    let fit = iterate(mixture, evidence);
    for (let done = 1; done < iterations; done++) fit = iterate(fit.mixture, evidence);
    return fit;
  });
  return fits.reduce((best, fit) => (fit.logDensity > best.logDensity ? fit : best)).mixture;
}
