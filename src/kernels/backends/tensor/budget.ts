// How many samples go into a batch, and how many periods onto the smoother's tape.
import { InputError } from '../../../runtime/errors.js';
import { inMegabytes, MEGABYTE } from '../../../runtime/sizes.js';
import type { FilterTask } from '../../engine.js';
import { filterName } from '../../filters/filters.js';
import type { TensorLayout } from './recursions/layout.js';
import { summaryRows } from './recursions/summary.js';

const FLOAT_BYTES = Float32Array.BYTES_PER_ELEMENT;
/** One sample may take half of what WebAssembly can address. */
const MAX_SAMPLE_BYTES = 2048 * MEGABYTE;
/** What a tensor costs in JavaScript objects, however small it is. */
const TENSOR_BYTES = 512;
/** The number of tensors that the tape keeps for one period. */
const TAPE_TENSORS = 8;

export interface Budget {
  /** The bytes of one period's temporaries. */
  readonly workBytes: number;
  readonly tapeBytes: number;
  readonly resultBytes: number;
}

/** A processor gains nothing from batches that leave its cache. */
export const PROCESSOR_BUDGET: Budget = {
  workBytes: 64 * MEGABYTE,
  tapeBytes: 256 * MEGABYTE,
  resultBytes: 48 * MEGABYTE,
};

export const GPU_BUDGET: Budget = {
  workBytes: 512 * MEGABYTE,
  tapeBytes: 1024 * MEGABYTE,
  resultBytes: 128 * MEGABYTE,
};

const bytesPerSample = ({ regimes, collapsed }: TensorLayout, floatsPerHistory: number): number =>
  regimes * collapsed * floatsPerHistory * FLOAT_BYTES;

/** A generous count of what one period of one sample holds at once. */
function workBytes(layout: TensorLayout): number {
  const { regimes, observables, variables, border } = layout;
  const lagged = layout.lagged.length;
  const [core, columns] = [observables + lagged, variables + border.columns.length];
  const forward = (lagged * core + 8 * (core + border.rows.length)) * columns;
  const merging = regimes * lagged ** 2 * (layout.wideStart ? 2 * lagged + 10 : 4);
  return bytesPerSample(layout, forward + merging);
}

/** The bytes of the tape for one period of one sample. */
function tapeBytes(layout: TensorLayout): number {
  const [lagged, requested] = [layout.lagged.length, layout.requested.length];
  return bytesPerSample(
    layout,
    lagged * (lagged + layout.border.columns.length) + (lagged + 2) * requested + 2,
  );
}

/** The most samples that one batch may hold. Refuses a task of which one sample is too much. */
export function batchLimit(task: FilterTask, layout: TensorLayout, budget: Budget): number {
  const work = workBytes(layout);
  // With √length segments of √length periods, neither the tape nor the checkpoints are long.
  const checkpoint = bytesPerSample(layout, (layout.wideStart ? 2 : 1) * (layout.lagged.length + 1) ** 2);
  const tape = layout.smoothers.length > 0 ? Math.sqrt(task.length) * (tapeBytes(layout) + checkpoint) : 0;
  const results =
    task.length * (1 + layout.observables + task.estimates.length * summaryRows(layout)) * FLOAT_BYTES;

  const needed = work + tape + results;
  if (needed > MAX_SAMPLE_BYTES) {
    throw new InputError(
      `${filterName(task.filter)} needs ${inMegabytes(needed)} for one sample of this model on the ` +
        `tensor engine, and the limit is ${inMegabytes(MAX_SAMPLE_BYTES)}. Use a lower order, or --engine wasm.`,
    );
  }
  const fitting = Math.min(budget.workBytes / work, budget.tapeBytes / tape, budget.resultBytes / results);
  return Math.max(1, Math.floor(fitting));
}

/** The periods that the smoother keeps at a time. */
export function segmentLength({ samples, length }: FilterTask, layout: TensorLayout, budget: Budget): number {
  const fitting = Math.floor(budget.tapeBytes / (samples * tapeBytes(layout) + TAPE_TENSORS * TENSOR_BYTES));
  return Math.max(fitting, Math.ceil(Math.sqrt(length)));
}
