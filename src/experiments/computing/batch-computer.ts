import pLimit from 'p-limit';
import { throwIfCancelled } from '../../runtime/errors.js';
import { allFinished } from '../../runtime/all-finished.js';
import type { Engine, PassOutput, SweepTask } from '../../kernels/engine.js';
import { sweep } from '../../kernels/sweeps/host.js';
import type { BatchScores } from '../batch.js';
import type { Range } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';
import { BATCHES_AT_ONCE, SAMPLES_A_THREAD, splitRange } from './batch-size.js';
import type { Memo } from './memo.js';
import { sweepOutside } from './outside.js';
import { createScorers, type PassScorer, type PassScores } from './scoring.js';

/** The engine holds the values of all these at once. Drawing the samples again for more costs little. */
const PASSES_IN_A_SWEEP = 32;
const WARM_UP_PERIODS = 2;

export interface ComputingContext {
  readonly engine: Engine;
  readonly memo?: Memo;
  readonly signal: AbortSignal;
  /** This is called with the cost of each piece of work as it ends. */
  readonly onWork: (cost: number) => void;
}

/** The passes that share samples, with those of one length together. Outside filters are a group of their own. */
function groupPasses(scorers: readonly PassScorer[]): PassScorer[][] {
  const byLength = scorers.toSorted((a, b) => b.pass.key.length - a.pass.key.length);
  return [...new Set(scorers.map(({ pass }) => pass.calibration))].flatMap((calibration) => {
    const own = byLength.filter(({ pass }) => pass.calibration === calibration);
    const [ours, outside] = [own.filter(({ pass }) => !pass.outside), own.filter(({ pass }) => pass.outside)];
    const parts = splitRange({ from: 0, to: ours.length }, PASSES_IN_A_SWEEP);
    return [
      ...Array.from(parts, ({ from, to }) => ours.slice(from, to)),
      ...(outside.length > 0 ? [outside] : []),
    ];
  });
}

/** Computes batches, several at a time, so that the engine has the next sweep in hand when one ends. */
export class BatchComputer {
  private readonly scorers: readonly PassScorer[];
  private readonly calling = pLimit(BATCHES_AT_ONCE);

  constructor(
    private readonly plan: ExperimentPlan,
    private readonly context: ComputingContext,
  ) {
    this.scorers = createScorers(plan);
  }

  async compute(range: Range): Promise<BatchScores> {
    const scores = this.scorers.map((scorer) => this.context.memo?.recall(scorer, range));
    for (const { index } of this.scorers) if (scores[index]) this.report(index, range.to - range.from);

    const groups = groupPasses(this.scorers.filter(({ index }) => !scores[index]));
    await allFinished(groups.map((group) => this.calling(() => this.score(group, range, scores))));
    return this.assemble(range, scores as PassScores[]);
  }

  /** Has every thread of the engine compile what the passes need, so that this is not timed. */
  async warmUp({ from, to }: Range): Promise<void> {
    const { engine } = this.context;
    const range = { from, to: Math.min(to, from + SAMPLES_A_THREAD * engine.info.threads) };
    for (const group of groupPasses(this.scorers.filter(({ pass }) => !pass.outside))) {
      const task = this.taskFor(group, range);
      const length = Math.min(task.source.length, WARM_UP_PERIODS);
      const windows = [{ from: 0, to: length }];
      const passes = task.passes.map((pass) => ({
        ...pass,
        length,
        windows,
        pooling: pass.pooling && { ...pass.pooling, stretches: windows },
      }));
      await sweep(engine, { ...task, source: { ...task.source, length, burnIn: 0 }, passes });
    }
  }

  /** Each pass against the clock. Nothing else may be running. */
  async computeTimed(range: Range): Promise<BatchScores> {
    const scores: PassScores[] = [];
    const seconds: number[] = [];
    for (const group of groupPasses(this.scorers)) {
      const outputs = await this.score(group, range, scores, true);
      group.forEach(({ index }, at) => (seconds[index] = outputs[at].seconds / (range.to - range.from)));
    }
    return { ...this.assemble(range, scores), seconds };
  }

  private taskFor(group: readonly PassScorer[], { from, to }: Range): SweepTask {
    const { signal } = this.context;
    throwIfCancelled(signal);
    const { source } = group[0].pass.calibration;
    return { source, first: from, samples: to - from, passes: group.map(({ request }) => request), signal };
  }

  /** Puts the group's scores in their places. */
  private async score(
    group: readonly PassScorer[],
    range: Range,
    scores: (PassScores | undefined)[],
    timed: boolean = false,
  ): Promise<PassOutput[]> {
    const { engine, memo } = this.context;
    const onScored = (at: number, samples: number): void => this.report(group[at].index, samples);
    const [task, passes] = [
      { ...this.taskFor(group, range), timed, onScored },
      group.map(({ pass }) => pass),
    ];
    const outputs = await (passes[0].outside ? sweepOutside(task, passes, engine.info) : sweep(engine, task));
    group.forEach((scorer, at) => {
      const own = (scores[scorer.index] = scorer.read(outputs[at], range));
      memo?.remember(scorer, range, own);
    });
    return outputs;
  }

  private report(pass: number, samples: number): void {
    this.context.onWork(this.plan.passes[pass].cost * samples);
  }

  private assemble({ from, to }: Range, scores: readonly PassScores[]): BatchScores {
    const width = this.plan.design.measures.length;
    const values = new Float64Array((to - from) * width);
    for (const { index, positions } of this.scorers) {
      for (const [at, column] of scores[index].columns.entries()) {
        for (let sample = 0; sample < column.length; sample++) {
          values[sample * width + positions[at]] = column[sample];
        }
      }
    }
    const pooled = this.plan.design.pools && scores.map((score) => score.pooled ?? new Float64Array());
    return { from, to, values, pooled, failures: scores.map((score) => score.failures) };
  }
}
