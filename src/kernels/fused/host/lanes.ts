// Moves samples into and out of the program's memories, which are laid out [pack][entry][lane].
import { familyOf } from '../../filters/filters.js';
import type { FilterOutput, SampleFailure } from '../../engine.js';
import { withinRange, type RealArray } from '../../precision.js';
import type { SampleData } from '../../tasks.js';
import { layoutsFor } from '../layouts.js';
import { writeUniforms } from './particles.js';
import { rowLength, SYSTEM_MEMORIES, type Plan } from './plan.js';
import type { Shape } from '../shape.js';
import type { SystemValues } from './values.js';
import { LOG_ZERO } from '../recursions/probabilities.js';
import type { INPUT_MEMORIES } from '../recursions/workspace.js';
import { failureOf } from './formulas.js';

export type Inputs = Readonly<Record<(typeof INPUT_MEMORIES)[number], RealArray>>;

/** The samples from `first` on, `lanes` to a pack. */
export interface Packs {
  readonly first: number;
  readonly count: number;
  readonly lanes: number;
}

/**
 * Spare lanes repeat the last sample, so that they compute nothing slow or undefined. `held` is the first sample of
 * the packs that the memories still hold, whose data need not be written again.
 */
export function writeInputs(
  inputs: Inputs,
  plan: Plan,
  data: SampleData,
  { first, count, lanes }: Packs,
  held?: number,
): void {
  const { shape, sizes } = plan;
  const cells = data.length * shape.observables;
  const dataSetOf = (sample: number): number =>
    data.dataSets?.[sample] ?? (data.observations.length > cells ? sample : 0);
  if (!shape.parametersPerLane) inputs.parameters.set(plan.values[0].parameters);

  writeUniforms(inputs.uniforms, sizes.uniforms, data.draws, { first, count, lanes });

  const followsPath = familyOf(data.filter).knowsRegimes;
  const width = rowLength(plan);
  for (let slot = 0; slot < count * lanes; slot++) {
    const sample = Math.min(first + slot, data.samples - 1);
    const lane = slot % lanes;
    const pack = slot - lane;
    const values = plan.values.at(plan.values.length > 1 ? sample : 0);
    const path = followsPath && data.regimePaths?.subarray(sample * data.length);
    const own = values && path ? { ...values, ...followPath(path, data.length, shape) } : values;
    let inRow = sample * width;
    for (const name of SYSTEM_MEMORIES) {
      const size = sizes[name];
      if (!own) scatter(inputs[name], pack * size + lane, lanes, plan.rows!, inRow, size);
      else if (shape.parametersPerLane || name !== 'parameters')
        scatter(inputs[name], pack * size + lane, lanes, own[name], 0, size);
      inRow += size;
    }

    if (held !== undefined && !values?.centres && dataSetOf(held + slot) === dataSetOf(sample)) continue;
    // Before the first period the observations are 0.
    const target = inputs.observations;
    const start = pack * sizes.observations + lane;
    for (let index = 0; index < shape.observables; index++) target[start + index * lanes] = 0;
    const from = cells * dataSetOf(sample);
    const centred =
      values?.centres && deviations(data.observations.subarray(from, from + cells), values.centres.y);
    scatter(
      target,
      start + shape.observables * lanes,
      lanes,
      centred ?? data.observations,
      centred ? 0 : from,
      cells,
    );
  }
}

function deviations(rows: Float64Array, centres: readonly number[]): Float64Array {
  return rows.map((value, cell) => value - centres[cell % centres.length]);
}

function scatter(
  target: RealArray,
  start: number,
  stride: number,
  source: Float64Array,
  from: number,
  count: number,
): void {
  for (let index = 0; index < count; index++) target[start + index * stride] = source[from + index];
}

/** A filter that knows the regimes is one whose chain is certain to follow their path. */
function followPath(
  path: Uint16Array,
  length: number,
  { regimes, precision }: Shape,
): Pick<SystemValues, 'priors' | 'transitions'> {
  const logZero = withinRange(LOG_ZERO, precision);
  const priors = new Float64Array(regimes).fill(logZero);
  priors[path[0]] = 0;
  const transitions = new Float64Array(length * regimes ** 2).fill(logZero);
  for (let period = 0; period < length; period++) {
    const to = path[Math.min(period + 1, length - 1)];
    for (let from = 0; from < regimes; from++) transitions[(period * regimes + from) * regimes + to] = 0;
  }
  return { priors, transitions };
}

/** Fills in the output of the packs' samples, and returns those that failed. */
export function readResults(
  output: FilterOutput,
  results: RealArray,
  plan: Plan,
  data: SampleData,
  { first, count, lanes }: Packs,
): SampleFailure[] {
  const { result } = layoutsFor(plan.shape);
  const { skip = 0 } = data;
  // Hamilton's recursion has one result for all its periods.
  const length = Math.min(data.length, (plan.shape.hamilton?.from ?? Infinity) + 1);
  const logZero = withinRange(LOG_ZERO, plan.shape.precision);
  const failures: SampleFailure[] = [];
  const periodStride = result.size * lanes;
  const densityAt = result.offsets.logDensity * lanes;
  const singularAt = result.offsets.singular * lanes;
  const hasPeriods = output.estimates.length > 0 || output.contributions.length > 0;

  for (let slot = 0; slot < Math.min(count * lanes, data.samples - first); slot++) {
    const sample = first + slot;
    const start = Math.floor(slot / lanes) * plan.sizes.results * lanes + (slot % lanes);
    const centres = plan.values.at(plan.values.length > 1 ? sample : 0)?.centres;
    const isFinite =
      !hasPeriods ||
      readPeriods(output, { results, start, lanes, periodStride }, sample, data, plan.shape, centres?.o);

    let logLikelihood = 0;
    let failure: SampleFailure | undefined;
    for (let period = 0; period < length && !failure; period++) {
      const at = start + period * periodStride;
      const logDensity = results[at + densityAt];
      const singular = results[at + singularAt];
      if (singular > 0) failure = failureOf(plan.shape, singular, sample, period);
      else if (!(logDensity > logZero / 2)) failure = { cause: 'overflow', sample };
      else if (period >= skip) logLikelihood += logDensity;
    }
    if (!isFinite) failure ??= { cause: 'overflow', sample };
    output.logLikelihoods[sample] = failure ? NaN : logLikelihood;
    if (failure) failures.push(failure);
  }
  return failures;
}

interface Lane {
  readonly results: RealArray;
  readonly start: number;
  readonly lanes: number;
  readonly periodStride: number;
}

/** Copies a sample's estimates and contributions. True if the estimates are finite. */
function readPeriods(
  output: FilterOutput,
  lane: Lane,
  sample: number,
  { samples, length }: SampleData,
  shape: Shape,
  centres?: readonly number[],
): boolean {
  const { result, estimate } = layoutsFor(shape);
  const read = (target: Float64Array | undefined, offset: number, added?: readonly number[]): boolean =>
    !target || gather(target, sample, target.length / samples / length, length, lane, offset, added);
  if (output.contributions.length > 0) read(output.contributions, result.offsets.logDensity);
  read(output.diffuseSteps, result.offsets.diffuse);
  read(output.nis, result.offsets.nis);
  const finite = output.estimates.map((arrays, index) => {
    const offset = result.offsets.estimates + index * estimate.size;
    const { mean, variance, probabilities, covariance, componentSums, unknown } = estimate.offsets;
    return (
      read(arrays.means, offset + mean, centres) &&
      read(arrays.variances, offset + variance) &&
      read(arrays.probabilities, offset + probabilities) &&
      read(arrays.unknown, offset + unknown) &&
      read(arrays.covariances, offset + covariance) &&
      read(arrays.componentSums, offset + componentSums)
    );
  });
  return !finite.includes(false);
}

/** Copies one field of every period into a [sample][period][width] array. True if all of it is finite. */
function gather(
  target: Float64Array,
  sample: number,
  width: number,
  length: number,
  lane: Lane,
  offset: number,
  added?: readonly number[],
): boolean {
  const { results, lanes, periodStride } = lane;
  let next = sample * length * width;
  let taint = 0;
  for (let period = 0, at = lane.start + offset * lanes; period < length; period++, at += periodStride) {
    for (let index = 0; index < width; index++) {
      const value = results[at + index * lanes];
      target[next++] = added ? value + added[index] : value;
      taint += value * 0;
    }
  }
  return taint === 0;
}
