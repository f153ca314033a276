// What all engines have in common: a task is checked, cut into batches, and its output put together.
import { CancelledError, throwIfCancelled } from '../runtime/errors.js';
import { createLimiter } from '../runtime/limiter.js';
import type { Engine, EngineInfo, FilterOutput, FilterTask, ScoreOutput, Truth } from './engine.js';
import { diagnose } from './failures.js';
import { emptyFilterOutput, emptyScoreOutput, placeBatch, sliceOutput, type Growing } from './outputs.js';
import { checkTask, checkTruth, inBatches, sliceTruth } from './tasks.js';

/** A task that a back end is ready to run. Samples go from `from` up to `to`. */
export interface PreparedTask {
  readonly batches: { readonly size: number; readonly atOnce?: number };
  /** It may fill the arrays of `target`, these samples' part of the task's output, and return those. */
  filter(from: number, to: number, target: FilterOutput): Promise<FilterOutput>;
  /** `truth` is that of these samples alone. */
  score(from: number, to: number, truth: Truth): Promise<ScoreOutput>;
}

export interface BackEnd {
  readonly info: EngineInfo;
  /** Over all tasks together, so that memory does not grow with the calls that overlap. */
  readonly batchesAtOnce: number;
  prepare(task: FilterTask): Promise<PreparedTask>;
  /** Called once, when no batch is running. */
  close(): Promise<void>;
}

export function batchedEngine(backEnd: BackEnd): Engine {
  const inTurn = createLimiter(backEnd.batchesAtOnce);
  const running = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  function checkWanted(task: FilterTask): void {
    throwIfCancelled(task.signal);
    if (closing) throw new CancelledError('The engine has been closed.');
  }

  async function run<Output extends FilterOutput | ScoreOutput>(
    task: FilterTask,
    output: Growing<Output>,
    runBatch: (prepared: PreparedTask, from: number, to: number) => Promise<Output>,
  ): Promise<Output> {
    checkWanted(task);
    const work = backEnd.prepare(task).then((prepared) =>
      inBatches(task.samples, prepared.batches, (from, to) =>
        inTurn(async () => {
          checkWanted(task);
          placeBatch(output, await runBatch(prepared, from, to), from);
        }),
      ),
    );
    running.add(work);
    await work.finally(() => running.delete(work));
    // A back end may end a batch early when the task is cancelled.
    throwIfCancelled(task.signal);
    return { ...output, failures: output.failures.map((failure) => diagnose(failure, task, backEnd.info)) };
  }

  return {
    info: backEnd.info,
    async filter(task) {
      checkTask(task);
      const output = emptyFilterOutput(task, task.systems[0].matrices.length);
      return run<FilterOutput>(task, output, (prepared, from, to) =>
        prepared.filter(from, to, sliceOutput(output, from, to)),
      );
    },
    async score(task, truth) {
      checkTask(task);
      checkTruth(task, truth);
      return run<ScoreOutput>(task, emptyScoreOutput(task, truth), (prepared, from, to) =>
        prepared.score(from, to, sliceTruth(task, truth, from, to)),
      );
    },
    close: () => (closing ??= Promise.allSettled(running).then(() => backEnd.close())),
  };
}
