import { WorkerPool } from '../../../runtime/worker-pool.js';
import { fittingThreads } from '../../../runtime/threads.js';
import { throwIfCancelled } from '../../../runtime/errors.js';
import type { FilterOutput, ScoreOutput } from '../../engine.js';
import { copyData, copyTruth } from '../../tasks.js';
import type { Job } from './job.js';

/** Under Node the WebAssembly back end has one thread, so each worker runs a back end of its own. */
export class Pool {
  private readonly workers: WorkerPool;

  constructor(threads: number) {
    this.workers = new WorkerPool(new URL('./worker.js', import.meta.url), () => ({
      minThreads: 1,
      maxThreads: fittingThreads(threads),
      idleTimeout: 60_000,
    }));
  }

  async run(job: Job): Promise<FilterOutput | ScoreOutput> {
    const { signal, ...task } = job.task;
    try {
      return await this.workers.run(
        { ...job, task: copyData(task), truth: job.truth && copyTruth(job.truth) },
        { signal },
      );
    } catch (error) {
      throwIfCancelled(signal);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.workers.close();
  }
}
