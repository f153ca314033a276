import { FAILURES_DESCRIBED, type BatchScores, type Failure } from '../batch.js';
import type { Design } from '../design.js';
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
  private readonly pairs = new Map<string, Pair>();

  constructor(readonly design: Design) {
    this.moments = design.measures.map(() => new Moments());
    this.study = design.study && new StudyTally(design.study);
    this.failures = design.passes.map(() => []);
    for (const entry of design.tables.flatMap((table) => table.rows.flatMap((row) => row.entries))) {
      for (const reference of entry?.references ?? []) {
        this.pairs.set(`${entry!.cell}/${reference}`, {
          numerator: design.cells[entry!.cell].measures.rmse,
          denominator: design.cells[reference].measures.rmse,
          moments: new PairedMoments(),
        });
      }
    }
  }

  add({ from, to, values, failures, relabelled, seconds }: BatchScores): void {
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
    return this.pairs.get(`${cell}/${reference}`)!.moments;
  }
}
