import type { Range } from './design.js';

/** How many failed samples of a pass are described; all are counted. */
export const FAILURES_DESCRIBED = 5;

export interface Failure {
  /** The sample's number, from 0. */
  readonly sample: number;
  readonly reason: string;
}

/** What is kept of a range of samples. */
export interface BatchScores extends Range {
  /** [sample][measure]. Where a pass failed on a sample, all its measures are NaN. */
  readonly values: Float64Array;
  /** [pass]: its sums over these samples, where the design pools any. Such a batch cannot be cut. */
  readonly pooled?: readonly Float64Array[];
  /** [pass]: the first few. */
  readonly failures: readonly (readonly Failure[])[];
  /** [pass]: in a study, the samples whose regimes were relabelled to match the truth. */
  readonly relabelled?: readonly (readonly number[])[];
  /** [pass]: seconds for each sample, where the passes ran one at a time. */
  readonly seconds?: readonly number[];
}

/** The part of a batch that lies in the range. */
export function clipBatch(batch: BatchScores, { from, to }: Range): BatchScores {
  if (from === batch.from && to === batch.to) return batch;
  if (batch.pooled) throw new Error('Pooled sums cannot be cut.');
  const width = batch.values.length / (batch.to - batch.from);
  return {
    ...batch,
    from,
    to,
    values: batch.values.subarray((from - batch.from) * width, (to - batch.from) * width),
    failures: batch.failures.map((list) => list.filter(({ sample }) => sample >= from && sample < to)),
    relabelled: batch.relabelled?.map((list) => list.filter((sample) => sample >= from && sample < to)),
  };
}

export function describeRange({ from, to }: Range): string {
  return to - from === 1 ? `sample ${to}` : `samples ${from + 1} to ${to}`;
}
