// Takes what was read from the device back to the model's units, in float64.
import { sum } from '../../../../numerics/linear-algebra.js';
import type { EstimateArrays, FilterOutput, SampleFailure } from '../../../engine.js';
import { arraysOf } from '../../../outputs.js';
import { range } from './algebra.js';
import type { TensorBatch } from './batch.js';
import type { SeriesName } from './passes.js';

/** [period][row × sample] */
type Rows = readonly Float32Array[];

const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** [sample][period][column], from the rows that begin at `firstRow`. */
function bySample(
  { samples }: TensorBatch,
  rows: Rows,
  firstRow: number,
  columns: number,
  convert: (value: number, sample: number, column: number) => number,
): Float64Array {
  const values = new Float64Array(samples * rows.length * columns);
  rows.forEach((ofPeriod, period) => {
    for (let sample = 0; sample < samples; sample++) {
      const offset = (sample * rows.length + period) * columns;
      for (let column = 0; column < columns; column++) {
        values[offset + column] = convert(ofPeriod[(firstRow + column) * samples + sample], sample, column);
      }
    }
  });
  return values;
}

function estimateArrays(batch: TensorBatch, rows: Rows): EstimateArrays {
  const { regimes, requested, variances } = batch.layout;
  const count = batch.task.states.length;
  const level = (value: number, sample: number, column: number): number => {
    const { centres, scales } = batch.scaledSystemOf(sample);
    return centres[requested[column]] + value * scales[requested[column]];
  };
  const variance = (value: number, sample: number, column: number): number =>
    value * batch.scaledSystemOf(sample).scales[requested[column]] ** 2;
  return {
    means: bySample(batch, rows, regimes, count, level),
    ...(variances && { variances: bySample(batch, rows, regimes + count, count, variance) }),
    probabilities: bySample(batch, rows, 0, regimes, (value) => Math.min(value, 1)),
  };
}

/** Adds the terms that do not depend on the history: 2π and the scale of each observed cell. */
function contributionsOf(batch: TensorBatch, rows: Rows, sample: number): number[] {
  const { scales } = batch.scaledSystemOf(sample);
  const constants = range(batch.layout.observables).map((i) => LOG_ROOT_TWO_PI + Math.log(scales[i]));
  return rows.map((ofPeriod, period) => {
    const observed = constants.filter((_, i) => !Number.isNaN(batch.observation(sample, period, i)));
    // An empty row adds exactly 0, unless its moments have overflowed.
    const scaled = observed.length > 0 ? ofPeriod[sample] : 0 * ofPeriod[sample];
    return observed.reduce((total, constant) => total - constant, scaled + 0);
  });
}

function firstFailure(
  { layout, samples }: TensorBatch,
  rows: Rows,
  sample: number,
): SampleFailure | undefined {
  for (const [period, ofPeriod] of rows.entries()) {
    // A singular observable leaves no contribution either, so it is looked for first.
    const observable = range(layout.observables).findIndex((i) => ofPeriod[(1 + i) * samples + sample] >= 0);
    if (observable >= 0) return { cause: 'singular', sample, period, observable };
    if (!Number.isFinite(ofPeriod[sample])) return { cause: 'overflow', sample };
  }
  return undefined;
}

export function outputOf(batch: TensorBatch, rowsOf: (name: SeriesName) => Rows): FilterOutput {
  const { samples, length, skip = 0 } = batch.task;
  const likelihood = rowsOf('likelihood');
  const estimates = batch.task.estimates.map((name) => estimateArrays(batch, rowsOf(name)));
  const contributions = new Float64Array(estimates.length > 0 ? samples * length : 0);
  const logLikelihoods = new Float64Array(samples);
  const failures: SampleFailure[] = [];
  const arrays = arraysOf({ logLikelihoods, failures, contributions, estimates });

  for (const sample of range(samples)) {
    const own = contributionsOf(batch, likelihood, sample);
    if (estimates.length > 0) contributions.set(own, sample * length);
    const overflowed = arrays.some((values) => !isFiniteIn(values, sample, samples));
    const failure =
      firstFailure(batch, likelihood, sample) ?? (overflowed ? { cause: 'overflow', sample } : undefined);
    if (failure) failures.push(failure);
    logLikelihoods[sample] = failure ? NaN : sum(own.slice(skip));
  }
  return { logLikelihoods, failures, contributions, estimates };
}

function isFiniteIn(values: ArrayLike<number>, sample: number, samples: number): boolean {
  const size = values.length / samples;
  for (let i = sample * size; i < (sample + 1) * size; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}
