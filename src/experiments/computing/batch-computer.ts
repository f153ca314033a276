import { throwIfCancelled } from '../../runtime/errors.js';
import type { Engine } from '../../kernels/engine.js';
import type { Sample } from '../../system/simulation/simulate.js';
import type { Batch } from '../batch.js';
import type { Range } from '../design.js';
import type { Plan } from '../planning/plan.js';
import { DRAWS_HELD } from './batch-size.js';
import { Inputs } from './inputs.js';
import { allFinished, createLimiter } from '../../runtime/limiter.js';
import type { Memo } from './memo.js';
import type { Sampler } from './sampler.js';
import { createScorers, type PassScorer, type PassScores } from './scoring.js';

/** So that the engine has the next call in hand when one ends. */
const OVERLAPPING_CALLS = 4;

export interface ComputingContext {
  readonly engine: Engine;
  readonly sampler: Sampler;
  readonly memo?: Memo;
  readonly signal: AbortSignal;
  /** Told the cost of each piece of work as it ends. */
  readonly onWork: (cost: number) => void;
}

/** Computes batches, several at a time, drawing samples for one while the engine scores another. */
export class BatchComputer {
  private readonly scorers: readonly PassScorer[];
  /** The passes that share samples, with those of one length together. */
  private readonly groups: readonly (readonly PassScorer[])[];
  private readonly holding = createLimiter(DRAWS_HELD);
  private readonly drawing = createLimiter(1);
  private readonly calling = createLimiter(OVERLAPPING_CALLS);

  constructor(
    private readonly plan: Plan,
    private readonly context: ComputingContext,
  ) {
    this.scorers = createScorers(plan);
    const byLength = this.scorers.toSorted((a, b) => b.pass.key.length - a.pass.key.length);
    const calibrations = new Set(plan.passes.map((pass) => pass.calibration));
    this.groups = [...calibrations].map((one) => byLength.filter(({ pass }) => pass.calibration === one));
  }

  async compute(range: Range): Promise<Batch> {
    const scores = this.scorers.map((scorer) => this.context.memo?.recall(scorer, range));
    for (const { index } of this.scorers) if (scores[index]) this.report(index, range);

    const scoreGroup = async (group: readonly PassScorer[]): Promise<void> => {
      const inputs = await this.drawing(() => this.draw(group, range));
      const calls = group.map(async (scorer) => {
        scores[scorer.index] = await this.calling(() => this.score(scorer, inputs, range));
      });
      await allFinished(calls);
    };
    const groups = this.groups.map((group) => group.filter(({ index }) => !scores[index]));
    const unscored = groups.filter((group) => group.length > 0);
    await allFinished(unscored.map((group) => this.holding(() => scoreGroup(group))));
    return this.assemble(range, scores as PassScores[]);
  }

  /** One pass at a time, each against the clock. Nothing else may be running. */
  async computeTimed(range: Range): Promise<Batch> {
    const { engine, signal } = this.context;
    const scores: PassScores[] = [];
    const seconds: number[] = [];
    for (const group of this.groups) {
      const inputs = await this.draw(group, range);
      await allFinished(group.map((scorer) => this.calling(() => scorer.warmUp(engine, inputs, signal))));
      for (const scorer of group) {
        // Laying out the samples is shared between passes, so it is charged to none.
        inputs.task(scorer.pass);
        inputs.truth(scorer.pass);
        inputs.precisionLosses(scorer.pass, engine.info);
        const start = performance.now();
        scores[scorer.index] = await this.score(scorer, inputs, range);
        seconds[scorer.index] = (performance.now() - start) / 1000 / (range.to - range.from);
      }
    }
    return { ...this.assemble(range, scores), seconds };
  }

  private async draw([{ pass }]: readonly PassScorer[], range: Range): Promise<Inputs> {
    const { sampler, memo, signal } = this.context;
    throwIfCancelled(signal);
    const draw = (): Promise<Sample[]> => sampler.draw(pass.calibration.source, range, signal);
    return new Inputs(await (memo?.drawOnce(pass.calibration, range, draw) ?? draw()));
  }

  private async score(scorer: PassScorer, inputs: Inputs, range: Range): Promise<PassScores> {
    const { engine, memo, signal } = this.context;
    throwIfCancelled(signal);
    const scores = await scorer.score(engine, inputs, range, signal);
    memo?.remember(scorer, range, scores);
    this.report(scorer.index, range);
    return scores;
  }

  private report(pass: number, { from, to }: Range): void {
    this.context.onWork(this.plan.passes[pass].cost * (to - from));
  }

  private assemble({ from, to }: Range, scores: readonly PassScores[]): Batch {
    const width = this.plan.design.measures.length;
    const values = new Float64Array((to - from) * width);
    for (const { index, positions } of this.scorers) {
      for (const [at, column] of scores[index].columns.entries()) {
        for (let sample = 0; sample < column.length; sample++) {
          values[sample * width + positions[at]] = column[sample];
        }
      }
    }
    return { from, to, values, failures: scores.map((score) => score.failures) };
  }
}
