// What all engines have in common: a task is checked, cut into batches, and its output put together.
import pLimit from 'p-limit';
import { CancelledError, InputError, throwIfCancelled } from '../runtime/errors.js';
import type {
  DrawOutput,
  DrawTask,
  Engine,
  EngineInfo,
  FilterOutput,
  FilterTask,
  PassOutput,
  ScoreOutput,
  SweepTask,
  Truth,
} from './engine.js';
import { diagnose } from './failures.js';
import {
  emptyFilterOutput,
  emptyScoreOutput,
  emptySweepOutput,
  givesGradient,
  givesMixtures,
  placeBatch,
  placePass,
  requestOf,
  sliceOutput,
  type Growing,
} from './outputs.js';
import { needsHost, sweepOnHost, sweptAtOnce } from './sweeps/host.js';
import { checkSweep, checkTask, checkTruth, inBatches, sliceTruth } from './tasks.js';

/** A task that a back end is ready to run. Samples go from `from` up to `to`. */
export interface PreparedTask {
  readonly batches: { readonly size: number; readonly atOnce?: number };
  /** It may fill the arrays of `target`, these samples' part of the task's output, and return those. */
  filter(from: number, to: number, target: FilterOutput): Promise<FilterOutput>;
  /** `truth` is that of these samples alone. */
  score(from: number, to: number, truth: Truth): Promise<ScoreOutput>;
}

export interface PreparedSweep {
  readonly batches: PreparedTask['batches'];
  /** Hands over the output of each pass as it ends. Samples count from the sweep's first. */
  run(from: number, to: number, take: (pass: number, output: PassOutput) => void): Promise<void>;
}

export interface PreparedDraws {
  readonly batches: PreparedTask['batches'];
  run(from: number, to: number): Promise<DrawOutput>;
}

type Cancellable = Pick<FilterTask, 'samples' | 'signal'>;

export interface BackEnd {
  readonly info: EngineInfo;
  /** The most batches that run at once over all tasks, so that memory does not grow with the calls that overlap. */
  readonly batchesAtOnce: number;
  prepare(task: FilterTask): Promise<PreparedTask>;
  /** Where this is absent or gives nothing, the host draws the samples. */
  prepareSweep?(task: SweepTask): Promise<PreparedSweep | undefined>;
  prepareDraws?(task: DrawTask): Promise<PreparedDraws>;
  readonly runCircuit?: Engine['runCircuit'];
  /** Called once, when no batch is running. */
  close(): Promise<void>;
}

export function batchedEngine(backEnd: BackEnd): Engine {
  const inTurn = pLimit(backEnd.batchesAtOnce);
  const running = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  function checkWanted(task: Pick<Cancellable, 'signal'>): void {
    throwIfCancelled(task.signal);
    if (closing) throw new CancelledError('The engine has been closed.');
  }

  /** Closing waits for this work. */
  async function whileOpen<Result>(
    task: Pick<Cancellable, 'signal'>,
    start: () => Promise<Result>,
  ): Promise<Result> {
    checkWanted(task);
    const work = start();
    running.add(work);
    const result = await work.finally(() => running.delete(work));
    // A back end may end a batch early when the task is cancelled.
    throwIfCancelled(task.signal);
    return result;
  }

  function eachBatch(
    task: Cancellable,
    batches: PreparedTask['batches'],
    runBatch: (from: number, to: number) => Promise<void>,
  ): Promise<void> {
    return inBatches(task.samples, batches, (from, to) =>
      inTurn(async () => {
        checkWanted(task);
        await runBatch(from, to);
      }),
    );
  }

  function diagnosed<Output extends FilterOutput | ScoreOutput>(
    output: Output,
    systems: FilterTask['systems'],
  ): Output {
    return {
      ...output,
      failures: output.failures.map((failure) => diagnose(failure, { systems }, backEnd.info)),
    };
  }

  function run<Output extends FilterOutput | ScoreOutput>(
    task: FilterTask,
    output: Growing<Output>,
    runBatch: (prepared: PreparedTask, from: number, to: number) => Promise<Output>,
  ): Promise<Output> {
    return whileOpen(task, async () => {
      const prepared = await backEnd.prepare(task);
      await eachBatch(task, prepared.batches, async (from, to) =>
        placeBatch(output, await runBatch(prepared, from, to), from),
      );
      return diagnosed<Output>(output, task.systems);
    });
  }

  async function sweep(task: SweepTask): Promise<PassOutput[]> {
    checkSweep(task);
    const prepared = needsHost(task) ? undefined : await backEnd.prepareSweep?.(task);
    if (!prepared) return sweepOnHost(engine, task);
    const outputs = emptySweepOutput(task);
    await eachBatch(
      task,
      { ...prepared.batches, size: sweptAtOnce(task, prepared.batches.size) },
      (from, to) =>
        prepared.run(from, to, (pass, output) => {
          placePass(outputs[pass], output, from);
          task.onScored?.(pass, to - from);
        }),
    );
    return outputs.map((output, pass) => diagnosed(output, [task.passes[pass].system]));
  }

  async function evaluateDraws(task: DrawTask): Promise<DrawOutput> {
    const { samples, gradient, parameters } = task;
    const prepared = await backEnd.prepareDraws!(task);
    const output = {
      logLikelihoods: new Float64Array(samples),
      gradients: new Float64Array(gradient ? parameters.length : 0),
      faults: new Int32Array(samples),
    };
    await eachBatch(task, prepared.batches, async (from, to) => {
      const { logLikelihoods, gradients, faults } = await prepared.run(from, to);
      output.logLikelihoods.set(logLikelihoods, from);
      output.gradients.set(gradients, (from * output.gradients.length) / samples);
      output.faults.set(faults, from);
    });
    return output;
  }

  function checkMoments(task: FilterTask): void {
    if ((task.covariances || task.components) && !givesMixtures(backEnd.info)) {
      throw new InputError(`The ${backEnd.info.name} engine gives no covariances. Choose another.`);
    }
    if (task.nis && !givesMixtures(backEnd.info))
      throw new InputError(`The ${backEnd.info.name} engine gives no NIS. Choose wasm, native or opencl.`);
  }

  function emptyGradients(task: FilterTask): Float64Array {
    if (!task.packed || task.estimates.length > 0 || !givesGradient(backEnd.info, task))
      throw new InputError(`The ${backEnd.info.name} engine gives no exact gradient for this task.`);
    return new Float64Array(task.packed.rows.length);
  }

  const engine: Engine = {
    info: backEnd.info,
    async filter(task) {
      checkTask(task);
      checkMoments(task);
      const output = {
        ...emptyFilterOutput(task, task.systems[0].matrices.length),
        ...(task.gradient && { gradients: emptyGradients(task) }),
      };
      return run<FilterOutput>(task, output, (prepared, from, to) =>
        prepared.filter(from, to, sliceOutput(output, from, to)),
      );
    },
    async score(task, truth) {
      checkTask(task);
      checkMoments(task);
      checkTruth(task, truth);
      return run<ScoreOutput>(
        task,
        emptyScoreOutput(task.samples, requestOf(task, truth)),
        (prepared, from, to) => prepared.score(from, to, sliceTruth(task, truth, from, to)),
      );
    },
    sweep: (task) => whileOpen(task, () => sweep(task)),
    ...(backEnd.prepareDraws && { evaluateDraws: (task) => whileOpen(task, () => evaluateDraws(task)) }),
    ...(backEnd.runCircuit && { runCircuit: (task) => whileOpen(task, () => backEnd.runCircuit!(task)) }),
    close: () => (closing ??= Promise.allSettled(running).then(() => backEnd.close())),
  };
  return engine;
}
