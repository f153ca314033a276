// The loops over time. They only queue work on the device: nothing is read back until they have ended.
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { throwIfCancelled } from '../../../../runtime/errors.js';
import type { EstimateName, Smoother } from '../../../engine.js';
import { dispose, range, tidy } from './algebra.js';
import type { TensorBatch, Beliefs } from './batch.js';
import { filterStep, type FilterStep } from './filter.js';
import { Series } from './series.js';
import { smootherStep, tapeEntryOf, type Message, type TapeEntry } from './smoother.js';
import { estimateFrom, summarise } from './summary.js';

/** `likelihood` has a row for the contribution, and one for each observable's shortfall. */
export type SeriesName = EstimateName | 'likelihood';

const copyOf = ({ logProbabilities, means, covariances, factor }: Beliefs): Beliefs => ({
  logProbabilities: tf.clone(logProbabilities),
  means: tf.clone(means),
  covariances: tf.clone(covariances),
  factor: factor && tf.clone(factor),
});

/**
 * Filters and smooths one batch, and owns every tensor that outlives a period. The smoother keeps one segment
 * of periods at a time, and filters each earlier one again from the beliefs that it began with.
 */
export class Recursions {
  readonly series = new Map<SeriesName, Series>();
  private beliefs: Beliefs;
  private readonly checkpoints: Beliefs[] = [];
  private readonly tape: TapeEntry[] = [];
  private readonly messages = new Map<Smoother, Message>();

  constructor(
    private readonly batch: TensorBatch,
    private readonly segmentLength: number,
  ) {
    this.beliefs = batch.start();
  }

  dispose(): void {
    dispose(this.beliefs, this.checkpoints, this.tape, [...this.messages.values()]);
    for (const series of this.series.values()) series.dispose();
  }

  async run(): Promise<void> {
    const { task, layout } = this.batch;
    const smoothing = layout.smoothers.length > 0;
    const segments = range(Math.ceil(task.length / this.segmentLength)).map((index) => {
      const first = index * this.segmentLength;
      return range(Math.min(this.segmentLength, task.length - first), first);
    });

    for (const periods of segments) {
      const last = periods === segments.at(-1);
      if (smoothing && !last) this.checkpoints.push(copyOf(this.beliefs));
      await this.each(periods, (period) => this.filter(period, { report: true, tape: smoothing && last }));
    }
    if (!smoothing) return;

    for (const periods of segments.reverse()) {
      if (this.tape.length === 0) {
        dispose(this.beliefs);
        [this.beliefs] = this.checkpoints.splice(-1);
        await this.each(periods, (period) => this.filter(period, { report: false, tape: true }));
      }
      await this.each(periods.toReversed(), (period) => this.smooth(period));
    }
  }

  /** Lets the event loop turn between periods, so that a signal can fire. */
  private async each(periods: readonly number[], work: (period: number) => void): Promise<void> {
    for (const period of periods) {
      throwIfCancelled(this.batch.task.signal);
      work(period);
      await nextTurn();
    }
  }

  private filter(period: number, wanted: { report: boolean; tape: boolean }): void {
    const { beliefs, entry, rows } = tidy(() => {
      const step = filterStep(this.batch, this.beliefs, period);
      const taped = wanted.tape ? estimateFrom(this.batch, step.updated, step.logUpdated) : undefined;
      return {
        beliefs: step.beliefs,
        entry: taped && tapeEntryOf(this.batch, step, taped),
        rows: wanted.report ? this.reportOf(step) : [],
      };
    });
    dispose(this.beliefs);
    this.beliefs = beliefs;
    if (entry) this.tape.push(entry);
    for (const [name, values] of rows) this.record(name, period, values);
  }

  private reportOf(step: FilterStep): [SeriesName, Tensor][] {
    const { batch } = this;
    const logProbabilities = { predicted: step.logPredicted, updated: step.logUpdated };
    const estimates = (['predicted', 'updated'] as const)
      .filter((name) => batch.task.estimates.includes(name))
      .map((name): [SeriesName, Tensor] => [
        name,
        summarise(batch, estimateFrom(batch, step[name], logProbabilities[name])),
      ]);
    return [['likelihood', tf.concat([step.contribution, step.shortfalls])], ...estimates];
  }

  private smooth(period: number): void {
    const entry = this.tape[this.tape.length - 1];
    for (const smoother of this.batch.layout.smoothers) {
      const later = this.messages.get(smoother);
      const { message, rows } = tidy(() => {
        const { message, estimate } = smootherStep(this.batch, smoother, entry, later, period);
        return { message, rows: summarise(this.batch, estimate) };
      });
      dispose(later);
      this.messages.set(smoother, message);
      this.record(`smoothed-${smoother}`, period, rows);
    }
    dispose(this.tape.pop());
  }

  private record(name: SeriesName, period: number, rows: Tensor): void {
    const series = this.series.get(name) ?? new Series();
    this.series.set(name, series);
    series.add(period, rows);
  }
}
