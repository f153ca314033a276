import { largestSubtree } from '../../numerics/pairwise.js';
import { MEGABYTE } from '../../runtime/sizes.js';
import type { EngineInfo } from '../../kernels/engine.js';
import { sampleBytes } from '../../system/simulation/source.js';
import { sampleWidth, type Range } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';

/** Fills the vector lanes of every engine. */
const LANES = 16;
export const SAMPLES_A_THREAD = 32;
/** Pooled sums are saved with each batch, and take the same room however few its samples. */
const POOLED_SAMPLES_A_THREAD = 256;
/** Several packs for each compute unit of the largest GPU. The engine cuts them down to its own memory. */
const SAMPLES_A_GPU = 16_384;
/** The memory for the measures of one batch. */
const BYTES_A_THREAD = 4 * MEGABYTE;
const LEAST_BYTES = 40 * MEGABYTE;
const MOST_BYTES = 128 * MEGABYTE;
/** A long run is saved in about this many batches, where memory allows. */
const BATCHES_OF_A_LONG_RUN = 200;

/** One is with the engine, the next is waiting, and a third is being prepared. */
export const BATCHES_AT_ONCE = 3;

export type Machine = Pick<EngineInfo, 'threads' | 'gpu'>;

/** The bytes of one sample's scores, which are held as the engine's three sums, as a column, and in the batch. */
const bytesEach = (plan: ExperimentPlan): number =>
  5 * Float64Array.BYTES_PER_ELEMENT * sampleWidth(plan.design);

/** The samples in a batch: enough to keep the engine busy, within a budget of memory. */
export function batchSize(plan: ExperimentPlan, { threads, gpu }: Machine, samples: number): number {
  const budget = gpu ? MOST_BYTES : Math.min(Math.max(LEAST_BYTES, threads * BYTES_A_THREAD), MOST_BYTES);
  const fitting = Math.max(1, Math.floor(budget / bytesEach(plan)));
  const eachThread = plan.design.pools ? POOLED_SAMPLES_A_THREAD : SAMPLES_A_THREAD;
  const wanted = Math.max(gpu ? SAMPLES_A_GPU : eachThread * threads, samples / BATCHES_OF_A_LONG_RUN);
  const most = fitting < LANES ? fitting : LANES * Math.floor(fitting / LANES);
  const size = Math.min(most, LANES * Math.ceil(wanted / LANES));
  return plan.design.pools ? largestSubtree(0, size) : size;
}

/** Roughly the most that samples take at once: a pack on each thread, and the measures of some batches. */
export function sampleMemory(plan: ExperimentPlan, size: number, threads: number): number {
  const drawn = Math.max(...plan.passes.map((pass) => sampleBytes(pass.calibration.source)));
  return threads * Math.min(size, LANES) * drawn + BATCHES_AT_ONCE * size * bytesEach(plan);
}

export function* splitRange({ from, to }: Range, size: number): Generator<Range> {
  for (let start = from; start < to; start += size) yield { from: start, to: Math.min(start + size, to) };
}
