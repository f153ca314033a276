// The batches of a study: each pass fits each sample.
import pLimit, { type LimitFunction } from 'p-limit';
import type { SampleFit } from '../../estimation/studies/fit.js';
import { openThreads, type FittingThreads } from '../../estimation/studies/threads.js';
import { maximum, sum, tabulate } from '../../numerics/linear-algebra.js';
import { allFinished } from '../../runtime/all-finished.js';
import { throwIfCancelled } from '../../runtime/errors.js';
import { byName } from '../../runtime/names.js';
import { simulatorOf } from '../../system/simulation/source.js';
import { FAILURES_DESCRIBED, type BatchScores, type Failure } from '../batch.js';
import { KEPT_OF_AN_ESTIMATE, sampleWidth, type Range } from '../design.js';
import type { ExperimentPlan } from '../planning/plan.js';
import { matchToTruth } from '../studies/matching.js';
import type { ComputingContext } from './batch-computer.js';
import { splitRange } from './batch-size.js';
import { PassFitter } from './fitting.js';

/** The searches of this many samples fill a processor's lanes. More would only give the garbage collector more to carry. */
const SAMPLES_ON_A_THREAD = 8;
/** The searches of this many samples fill the lanes of a large device. */
const SAMPLES_ON_A_DEVICE = 1024;
/** The most observations among the samples that advance together. Each of their draws takes a copy of its sample. */
const MOST_OBSERVATIONS = 200_000;

/** A shorter study ends on this thread before workers have started and their code has been optimised. */
const SECONDS_BEFORE_THREADS = 5;

/** Gives a rough time on one thread. */
function secondsPerSample({ passes, estimators }: ExperimentPlan): number {
  return sum(
    passes.map(({ cost }, pass) => {
      const { problem, evaluations } = estimators![pass];
      return evaluations * ((problem.model.kind === 'dsge' ? 5e-5 : 5e-6) + 1e-8 * cost);
    }),
  );
}

/** A batch while it is filled in. */
interface Filling extends Range {
  readonly values: Float64Array;
  readonly failures: Failure[][];
  readonly relabelled: number[][];
}

export class StudyComputer {
  /** The samples whose searches advance together. */
  private readonly together: number;
  private readonly threads: FittingThreads;
  private readonly fitters: readonly PassFitter[];
  /** [pass]: the positions of its cells, and of their estimates in a fit. */
  private readonly cells: { readonly cell: number; readonly source: number }[][];
  private readonly drawing: LimitFunction;
  private readonly fitting: LimitFunction;

  /** `samples` is how many are to be computed. */
  constructor(
    private readonly plan: ExperimentPlan,
    private readonly context: ComputingContext,
    samples: number,
  ) {
    const { engine, signal } = context;
    const size = maximum(plan.passes.map(({ key, system }) => key.length * system.observables.length));
    const wanted = engine.info.gpu ? SAMPLES_ON_A_DEVICE : SAMPLES_ON_A_THREAD;
    this.together = Math.max(1, Math.min(wanted, Math.floor(MOST_OBSERVATIONS / size)));
    const isLong = samples * secondsPerSample(plan) > SECONDS_BEFORE_THREADS;
    const tasks = Math.ceil((samples * plan.passes.length) / this.together);
    this.threads = openThreads(engine, isLong ? tasks : 1, signal);
    this.fitters = plan.passes.map((_, index) => new PassFitter(plan, index, engine.info));
    this.cells = plan.passes.map(() => []);
    for (const [cell, { pass, key }] of plan.design.study!.cells.entries()) {
      const source = plan.estimators![pass].problem.parameters.findIndex(
        ({ name }) => name === key.parameter,
      );
      this.cells[pass].push({ cell, source });
    }
    // A worker has its next task in hand when one ends.
    const atOnce = 2 * this.threads.count - 1;
    [this.drawing, this.fitting] = [pLimit(atOnce), pLimit(atOnce)];
  }

  async compute(range: Range): Promise<BatchScores> {
    const { passes, design } = this.plan;
    const values = new Float64Array((range.to - range.from) * sampleWidth(design)).fill(NaN);
    const batch: Filling = {
      ...range,
      values,
      failures: passes.map(() => []),
      relabelled: passes.map(() => []),
    };
    const groups = [...byName(this.fitters, ({ pass }) => pass.key.calibration).values()];
    await allFinished(
      [...splitRange(range, this.together)].flatMap((part) =>
        groups.map((group) => this.drawing(() => this.fitPart(group, part, batch))),
      ),
    );
    const failures = batch.failures.map((list) =>
      list.sort((a, b) => a.sample - b.sample).slice(0, FAILURES_DESCRIBED),
    );
    return { ...batch, failures, relabelled: batch.relabelled.map((list) => list.sort((a, b) => a - b)) };
  }

  close(): Promise<void> {
    return this.threads.close();
  }

  /** The passes of one calibration, over samples that advance together. */
  private async fitPart(group: readonly PassFitter[], { from, to }: Range, batch: Filling): Promise<void> {
    const { signal, onWork } = this.context;
    throwIfCancelled(signal);
    const simulate = simulatorOf(group[0].pass.calibration.source);
    const samples = tabulate(to - from, (at) => simulate(from + at));
    const fitPass = async (fitter: PassFitter): Promise<void> => {
      throwIfCancelled(signal);
      const fits = await fitter.fit(samples, from, this.threads.fit);
      fits.forEach((fit, at) => this.keep(fit, fitter.index, from + at, batch));
      onWork(fitter.pass.cost * samples.length);
    };
    await allFinished(group.map((fitter) => this.fitting(fitPass, fitter)));
  }

  private keep(fit: SampleFit, pass: number, sample: number, batch: Filling): void {
    const { from, values, failures, relabelled } = batch;
    if (typeof fit === 'string') {
      failures[pass].push({ sample, reason: fit });
      return;
    }
    const { estimates, isRelabelled } = matchToTruth(this.plan.estimators![pass], fit);
    if (isRelabelled) relabelled[pass].push(sample);
    const start = (sample - from) * sampleWidth(this.plan.design);
    for (const { cell, source } of this.cells[pass]) {
      const { value, standardError, doubt } = estimates[source];
      values.set(
        [value, standardError ?? (doubt === 'not-identified' ? Infinity : NaN)],
        start + KEPT_OF_AN_ESTIMATE * cell,
      );
    }
  }
}
