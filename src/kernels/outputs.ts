// Making a task's output, and filling it batch by batch.
import { sum } from '../numerics/linear-algebra.js';
import { addPartialSum, type PartialSum } from '../numerics/pairwise.js';
import { InputError } from '../runtime/errors.js';
import type { PrecisionLoss } from '../system/simulation/precision.js';
import { triangleSize } from './codegen/matrices.js';
import { DIFFUSE_STEP } from './diffuse-doubts.js';
import type {
  BatchOutcome,
  EngineInfo,
  EstimateArrays,
  FilterOutput,
  FilterTask,
  PassOutput,
  SampleFailure,
  ScoreOutput,
  SweepTask,
  Truth,
} from './engine.js';
import { SWITCH_SCORES } from './engine.js';
import { familyOf } from './filters/filters.js';
import { JOINT_SCORES } from './nees.js';
import type { SampleData } from './tasks.js';

/** The most numbers that one task may return: 8 GB. */
const MAX_OUTPUT_NUMBERS = 2 ** 30;

/** An output that is still being filled. */
export type Growing<Output extends BatchOutcome> = Output & { readonly failures: SampleFailure[] };

const ARRAYS = ['means', 'probabilities', 'variances', 'covariances', 'componentSums', 'unknown'] as const;

type ForEachArray<Item> = { readonly [Name in keyof EstimateArrays]: Item };

/** An estimate's arrays, each made from its counterpart. */
export function mapArrays<Item>(
  items: ForEachArray<Item>,
  convert: (item: Item) => Float64Array,
): EstimateArrays {
  const arrays: Partial<Record<keyof EstimateArrays, Float64Array>> = {};
  for (const name of ARRAYS) if (items[name] !== undefined) arrays[name] = convert(items[name]);
  return arrays as EstimateArrays;
}

/** Whether an engine takes tasks with `covariances` or `components`: the fused ones do. */
export const givesMixtures = ({ name }: EngineInfo): boolean => name !== 'tensor';

/** Whether an engine can differentiate a task's log-likelihoods. */
export const givesGradient = (
  { name, precision }: EngineInfo,
  { filter }: Pick<FilterTask, 'filter'>,
): boolean =>
  (name === 'wasm' || name === 'native') && precision === 'float64' && !familyOf(filter).resamples;

/** The numbers that one period has in each of an estimate's arrays. */
function widthsOf(
  { states, variances, covariances, components, diffuseness }: SampleData,
  regimes: number,
): ForEachArray<number> {
  const size = states.length;
  if (!variances) return { means: size, probabilities: regimes };
  const moments = covariances ? triangleSize(size) : size;
  return {
    means: size,
    probabilities: regimes,
    variances: size,
    ...(covariances && { covariances: moments }),
    ...(diffuseness && { unknown: size }),
    ...(components && { componentSums: components * (1 + size + moments) }),
  };
}

/** `allocate` gives each array in turn. */
export function emptyFilterOutput(
  data: SampleData,
  regimes: number,
  allocate: (size: number) => Float64Array = (size) => new Float64Array(size),
): Growing<FilterOutput> {
  const { samples, estimates } = data;
  const widths = widthsOf(data, regimes);
  const periods = estimates.length > 0 ? samples * data.length : 0;
  const numbers = periods * estimates.length * sum(Object.values(widths));
  if (numbers > MAX_OUTPUT_NUMBERS) {
    throw new InputError(
      `The estimates would be ${numbers} numbers, and the limit is ${MAX_OUTPUT_NUMBERS}. Ask for fewer samples, periods or states.`,
    );
  }
  return {
    logLikelihoods: new Float64Array(samples),
    failures: [],
    contributions: allocate(periods),
    ...(data.nis && { nis: allocate(periods) }),
    estimates: estimates.map(() => mapArrays(widths, (width) => allocate(periods * width))),
    ...(data.diffuseness && { diffuseSteps: allocate(periods * DIFFUSE_STEP.length) }),
  };
}

/** All that decides the sizes of a sample's scores. */
export interface ScoreRequest
  extends Pick<SampleData, 'estimates' | 'covariances' | 'nis'>, Pick<Truth, 'windows' | 'delays'> {
  readonly states: readonly unknown[];
  readonly chains: readonly unknown[];
}

export function emptyScoreOutput(samples: number, request: ScoreRequest): Growing<ScoreOutput> {
  const { windows, estimates, states, chains, covariances, nis, delays } = request;
  const rows = samples * windows.length * estimates.length;
  const size = rows * (states.length + chains.length);
  return {
    logLikelihoods: new Float64Array(samples),
    failures: [],
    squaredErrors: new Float64Array(size),
    errors: new Float64Array(size),
    hits: new Float64Array(size),
    ...(covariances && { joint: new Float64Array(rows * JOINT_SCORES.length) }),
    ...(nis && { nis: new Float64Array(samples * windows.length) }),
    ...(delays && { switches: new Float64Array(rows * chains.length * SWITCH_SCORES.length) }),
  };
}

/** What is scored of a task against this truth. */
export const requestOf = (task: SampleData, { windows, chains, delays }: Truth): ScoreRequest => ({
  ...task,
  windows,
  chains,
  delays,
});

export type GrowingPassOutput = Growing<ScoreOutput> & {
  readonly losses: Map<number, PrecisionLoss>;
  readonly pooled: PartialSum[];
  seconds: number;
};

export function emptyPassOutput(samples: number, request: ScoreRequest): GrowingPassOutput {
  return { ...emptyScoreOutput(samples, request), losses: new Map(), pooled: [], seconds: 0 };
}

export const emptySweepOutput = ({ samples, passes }: SweepTask): GrowingPassOutput[] =>
  passes.map((pass) => emptyPassOutput(samples, pass));

/** Every array of an output. Each has the sample as its first index. */
export function arraysOf(output: FilterOutput | ScoreOutput): Float64Array[] {
  if ('hits' in output) {
    const { logLikelihoods, squaredErrors, errors, hits, joint, nis, switches } = output;
    return [
      logLikelihoods,
      squaredErrors,
      errors,
      hits,
      ...[joint, nis, switches].filter((array) => array !== undefined),
    ];
  }
  const estimates = output.estimates.flatMap((arrays) => ARRAYS.flatMap((name) => arrays[name] ?? []));
  return [
    output.logLikelihoods,
    output.contributions,
    ...(output.nis ? [output.nis] : []),
    ...estimates,
    ...(output.diffuseSteps ? [output.diffuseSteps] : []),
    ...(output.gradients ? [output.gradients] : []),
  ];
}

/** Views of the part of an output that belongs to the samples from `from` up to `to`. */
export function sliceOutput(whole: FilterOutput, from: number, to: number): FilterOutput {
  const samples = whole.logLikelihoods.length;
  const part = (array: Float64Array): Float64Array =>
    array.subarray((from * array.length) / samples, (to * array.length) / samples);
  return {
    logLikelihoods: part(whole.logLikelihoods),
    failures: [],
    contributions: part(whole.contributions),
    ...(whole.nis && { nis: part(whole.nis) }),
    estimates: whole.estimates.map((arrays) => mapArrays(arrays, part)),
    ...(whole.diffuseSteps && { diffuseSteps: part(whole.diffuseSteps) }),
    ...(whole.gradients && { gradients: part(whole.gradients) }),
  };
}

/** Copies in the output of the batch that begins at sample `from`. Batches may come in any order. */
export function placeBatch<Output extends FilterOutput | ScoreOutput>(
  whole: Growing<Output>,
  batch: Output,
  from: number,
): void {
  const samples = whole.logLikelihoods.length;
  const sources = arraysOf(batch);
  arraysOf(whole).forEach((target, index) => {
    const isInPlace = sources[index].buffer === target.buffer;
    if (!isInPlace) target.set(sources[index], (from * target.length) / samples);
  });
  for (const failure of batch.failures) whole.failures.push({ ...failure, sample: from + failure.sample });
  whole.failures.sort((first, second) => first.sample - second.sample);
}

/** Does what `placeBatch` does, for one pass of a sweep. */
export function placePass(whole: GrowingPassOutput, batch: PassOutput, from: number): void {
  placeBatch<ScoreOutput>(whole, batch, from);
  for (const [sample, loss] of batch.losses) whole.losses.set(from + sample, loss);
  for (const part of batch.pooled) addPartialSum(whole.pooled, { ...part, from: from + part.from });
  whole.seconds += batch.seconds;
}
