import { MEGABYTE } from '../../runtime/sizes.js';
import type { EngineInfo } from '../../kernels/engine.js';
import type { Range } from '../design.js';
import type { Plan } from '../planning/plan.js';
import { sampleBytes } from '../planning/truth.js';

/** Fills the vector lanes of every engine. */
const LANES = 16;
const SAMPLES_A_THREAD = 32;
/** The memory for the samples of one batch. */
const BYTES_A_THREAD = 4 * MEGABYTE;
const LEAST_BYTES = 40 * MEGABYTE;
const MOST_BYTES = 128 * MEGABYTE;
/** A long run is saved in about this many batches, where memory allows. */
const BATCHES_OF_A_LONG_RUN = 200;

/** One calibration's batch is with the engine, the next is waiting, and a third is being drawn. */
export const DRAWS_HELD = 3;

export type Machine = Pick<EngineInfo, 'threads' | 'gpu'>;

function bytesEach(plan: Plan): number {
  const drawn = Math.max(...plan.passes.map((pass) => sampleBytes(pass.calibration.source)));
  return drawn + 4 * 8 * plan.design.measures.length;
}

/** The samples in a batch: enough to keep the engine busy, within a budget of memory. */
export function batchSize(plan: Plan, { threads, gpu }: Machine, samples: number): number {
  const budget = gpu ? MOST_BYTES : Math.min(Math.max(LEAST_BYTES, threads * BYTES_A_THREAD), MOST_BYTES);
  const fitting = Math.max(1, Math.floor(budget / bytesEach(plan)));
  const wanted = gpu ? samples : Math.max(SAMPLES_A_THREAD * threads, samples / BATCHES_OF_A_LONG_RUN);
  const most = fitting < LANES ? fitting : LANES * Math.floor(fitting / LANES);
  return Math.min(most, LANES * Math.ceil(wanted / LANES));
}

/** Roughly the most that samples take at once: as drawn, and as laid out for the engine. */
export function sampleMemory(plan: Plan, size: number): number {
  return 2 * DRAWS_HELD * size * bytesEach(plan);
}

export function* splitRange({ from, to }: Range, size: number): Generator<Range> {
  for (let start = from; start < to; start += size) yield { from: start, to: Math.min(start + size, to) };
}
