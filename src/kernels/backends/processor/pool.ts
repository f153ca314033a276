import { setMaxListeners } from 'node:events';
import { WorkerPool } from '../../../runtime/worker-pool.js';
import { ComputationError } from '../../../runtime/errors.js';
import type { DrawOutput, FilterOutput, PassOutput, ScoreOutput } from '../../engine.js';
import { arraysOf, emptyFilterOutput } from '../../outputs.js';
import { Staging } from '../../staging.js';
import { copyData, copyTruth } from '../../tasks.js';
import type { DrawBatch } from './draws.js';
import type { Job, JobOutput, ProcessorBatch } from './machine.js';
import type { SweepBatch } from './sweep.js';

/** A worker has its next batch in hand, and so never waits for this thread to be scheduled. */
export const BATCHES_PER_WORKER = 2;

/** Worker threads, which start when the first batch comes. */
export class Pool {
  private readonly workers: WorkerPool;
  private readonly staging = new Staging((bytes) => new SharedArrayBuffer(bytes));

  constructor(worker: URL, threads: number) {
    this.workers = new WorkerPool(worker, () => ({
      minThreads: threads,
      maxThreads: threads,
      concurrentTasksPerWorker: BATCHES_PER_WORKER,
    }));
  }

  /** Large arrays cross in shared memory that is used again and again. */
  run({ data, goal, ...rest }: ProcessorBatch, signal?: AbortSignal): Promise<FilterOutput | ScoreOutput> {
    return this.staging.lend(async (borrow) => {
      const share = (array: Float64Array): Float64Array => {
        const shared = borrow(array.length);
        shared.set(array);
        return shared;
      };
      const batch = { ...rest, data: copyData(data, share) };
      if ('truth' in goal)
        return this.send<ScoreOutput>({ ...batch, goal: { truth: copyTruth(goal.truth, share) } }, signal);

      const target = {
        ...emptyFilterOutput(data, rest.plan.shape.regimes, borrow),
        gradients: goal.target.gradients && borrow(goal.target.gradients.length),
      };
      const output = await this.send<FilterOutput>({ ...batch, goal: { target } }, signal);
      const sources = arraysOf(output);
      arraysOf(goal.target).forEach((array, index) => array.set(sources[index]));
      return { ...goal.target, failures: output.failures };
    });
  }

  sweep(batch: SweepBatch, signal?: AbortSignal): Promise<PassOutput[]> {
    return this.send(batch, signal);
  }

  evaluateDraws(batch: DrawBatch, signal?: AbortSignal): Promise<DrawOutput> {
    return this.send(batch, signal);
  }

  /** Lets the threads load their modules while this one compiles. */
  async startEarly(): Promise<void> {
    await this.workers.start();
  }

  private async send<Output extends JobOutput>(batch: Job, signal?: AbortSignal): Promise<Output> {
    const stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const askToStop = (): void => void Atomics.store(stop, 0, 1);
    if (signal?.aborted) askToStop();
    // Every batch in flight listens, and on many threads that is more than Node expects.
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener('abort', askToStop);
    try {
      return await this.workers.run<Output>({ ...batch, stop });
    } catch (error) {
      // An error loses its class on the way from a worker.
      throw new ComputationError((error as Error).message);
    } finally {
      signal?.removeEventListener('abort', askToStop);
    }
  }

  close(): Promise<void> {
    return this.workers.close();
  }
}
