import type {
  DrawOutput,
  FilterOutput,
  PassOutput,
  SampleFailure,
  ScoreOutput,
  Truth,
} from '../../engine.js';
import { readGradients } from './gradients.js';
import { readResults, writeInputs } from '../../fused/host/lanes.js';
import type { Plan } from '../../fused/host/plan.js';
import { filterAndScore } from '../../scoring.js';
import { Staging } from '../../staging.js';
import type { SampleData } from '../../tasks.js';
import { arrangeFilter } from './arrangement.js';
import { DrawRunner, type DrawBatch } from './draws.js';
import { filterLaunches, launchAll, type Kernel, type Runtime, type Stoppable } from './runtime.js';
import { runSweep, type SweepBatch } from './sweep.js';

export interface ProcessorBatch<Compiled extends Kernel = Kernel> extends Stoppable {
  readonly kernel: Compiled;
  readonly lanes: number;
  readonly plan: Plan;
  readonly data: SampleData;
  /** The truth to score the estimates against, or the output to put them in. */
  readonly goal: { readonly truth: Truth } | { readonly target: FilterOutput };
}

export type Job<Compiled extends Kernel = Kernel> =
  ProcessorBatch<Compiled> | SweepBatch<Compiled> | DrawBatch<Compiled>;
export type JobOutput = FilterOutput | ScoreOutput | PassOutput[] | DrawOutput;

/** Runs batches on the calling thread, one pack at a time. */
export class Machine<Compiled extends Kernel> {
  private readonly staging = new Staging();
  private draws?: DrawRunner<Compiled>;

  constructor(private readonly runtime: Runtime<Compiled>) {}

  async run(batch: Job<Compiled>): Promise<JobOutput> {
    // A batch of any other kind overwrites the memory that the draws have arranged.
    if (!('circuit' in batch && this.draws?.serves(batch))) this.draws = undefined;
    if ('circuit' in batch) return (this.draws ??= new DrawRunner(this.runtime, batch)).run(batch);
    if ('sampler' in batch) return runSweep(this.runtime, batch);
    const { goal, data, plan } = batch;
    if ('target' in goal) return this.filter(batch, goal.target);
    const scoring = { data, regimes: plan.shape.regimes, truth: goal.truth };
    return filterAndScore(this.staging, scoring, (target) => this.filter(batch, target));
  }

  private filter(batch: ProcessorBatch<Compiled>, target: FilterOutput): FilterOutput {
    const { lanes, plan, data } = batch;
    const { entries, memories } = arrangeFilter(this.runtime, batch.kernel, plan, lanes);
    const launches = filterLaunches(plan);
    const failures: SampleFailure[] = [];

    for (let first = 0; first < data.samples; first += lanes) {
      const pack = { first, count: 1, lanes };
      writeInputs(memories, plan, data, pack, first > 0 ? first - lanes : undefined);
      launchAll(entries, launches, batch);
      failures.push(...readResults(target, memories.results, plan, data, pack));
      readGradients(target, memories, plan, pack);
    }
    return { ...target, failures };
  }
}
