import { addPartialSum, subtreeSize, totalOf, type PartialSum } from '../../numerics/pairwise.js';
import type { Precision } from '../../kernels/precision.js';
import { nextStop } from '../batching.js';
import { clipBatch, FAILURES_DESCRIBED, type BatchScores, type Failure } from '../batch.js';
import { roundingError, type Design } from '../design.js';
import type { Statistic } from '../results.js';
import { StudyTally } from './estimators.js';
import { Moments, PairedMoments } from './moments.js';

interface Pair {
  readonly numerator: number;
  readonly denominator: number;
  readonly moments: PairedMoments;
}

/**
 * Reduces samples one by one, in memory that does not grow with their number. They come in sample order,
 * so that no digit depends on how they were batched.
 */
export class Tally {
  samples = 0;
  /** [measure] */
  readonly moments: readonly Moments[];
  /** [pass] */
  readonly failures: readonly Failure[][];
  /** [pass]: for each sample, in the first batch that was timed. */
  seconds?: readonly number[];
  readonly study?: StudyTally;
  /** Whether the design's target has been reached. */
  hasEnough = false;
  private readonly pairs = new Map<string, Pair>();
  /** [pass] */
  private readonly pooled: readonly PartialSum[][];

  constructor(
    readonly design: Design,
    private readonly precision: Precision = 'float64',
  ) {
    this.pooled = design.passes.map(() => []);
    this.moments = design.measures.map(() => new Moments());
    this.study = design.study && new StudyTally(design.study);
    this.failures = design.passes.map(() => []);
    for (const entry of design.tables.flatMap((table) => table.rows.flatMap((row) => row.entries))) {
      for (const reference of entry?.references ?? []) {
        this.follow(design.cells[entry!.cell].measures.rmse, design.cells[reference].measures.rmse);
      }
    }
    for (const { ratios } of design.cells)
      for (const measures of Object.values(ratios ?? {})) this.follow(...measures);
  }

  /** Takes a batch as far as the stop at which the target is reached, if there is one. Returns `hasEnough`. */
  add(batch: BatchScores): boolean {
    const { target } = this.design;
    for (let from = batch.from; from < batch.to && !this.hasEnough; from = this.samples) {
      const stop = target === undefined ? Infinity : nextStop(from);
      this.take(clipBatch(batch, { from, to: Math.min(stop, batch.to) }));
      this.hasEnough = this.samples === stop && this.roughest().share <= target!;
    }
    return this.hasEnough;
  }

  /** The cell whose standard error is the largest share of its RMSE. Cells that are exact, or always fail, have none. */
  roughest(): { cell?: number; share: number } {
    let roughest: { cell?: number; share: number } = { share: 0 };
    this.design.cells.forEach(({ magnitude }, cell) => {
      const rmse = this.rmseOf(cell).statistic();
      if (!rmse || rmse.value <= roundingError(magnitude, this.precision)) return;
      const share = (rmse.standardError ?? Infinity) / rmse.value;
      if (share > roughest.share) roughest = { cell, share };
    });
    return roughest;
  }

  /** [pass]: its sums over all samples. */
  pooledSums(): Float64Array[] {
    return this.pooled.map((parts) => (parts.length > 0 ? totalOf(parts) : new Float64Array()));
  }

  private follow(numerator: number, denominator: number): void {
    this.pairs.set(`${numerator}/${denominator}`, { numerator, denominator, moments: new PairedMoments() });
  }

  private take({ from, to, values, pooled, failures, relabelled, seconds }: BatchScores): void {
    if (from !== this.samples) throw new Error(`Sample ${from} came where ${this.samples} was due.`);
    const width = this.moments.length;
    this.moments.forEach((moments, measure) => {
      for (let at = measure; at < values.length; at += width) moments.add(values[at]);
    });
    for (const { numerator, denominator, moments } of this.pairs.values()) {
      for (let at = 0; at < values.length; at += width) {
        moments.add(values[at + numerator], values[at + denominator]);
      }
    }
    pooled?.forEach((sums, pass) =>
      addPartialSum(this.pooled[pass], { from, size: subtreeSize(to - from), values: sums }),
    );
    this.study?.add(values, relabelled);
    this.failures.forEach((list, pass) =>
      list.push(...failures[pass].slice(0, FAILURES_DESCRIBED - list.length)),
    );
    this.seconds ??= seconds;
    this.samples = to;
  }

  rmseOf(cell: number): Moments {
    return this.moments[this.design.cells[cell].measures.rmse];
  }

  /** The RMSEs of two cells that a table compares. */
  pairOf(cell: number, reference: number): PairedMoments {
    const [numerator, denominator] = [cell, reference].map((at) => this.design.cells[at].measures.rmse);
    return this.pairs.get(`${numerator}/${denominator}`)!.moments;
  }

  /** One measure's mean over another's, unless that is 0. */
  ratioOf([numerator, denominator]: readonly [number, number]): Statistic | undefined {
    const { moments } = this.pairs.get(`${numerator}/${denominator}`)!;
    return moments.denominator.mean > 0 ? moments.ratio() : undefined;
  }
}
