import type { Piscina } from 'piscina';
import { workerLimits } from '../../../runtime/address-space.js';
import { fittingThreads } from '../../../runtime/threads.js';
import { throwIfCancelled } from '../../../runtime/errors.js';
import type { FilterOutput, ScoreOutput } from '../../engine.js';
import { copyData, copyTruth } from '../../tasks.js';
import type { Job } from './job.js';

/** Under Node the WebAssembly back end has one thread, so each worker runs a back end of its own. */
export class Pool {
  private workers?: Promise<Piscina<Job, FilterOutput | ScoreOutput>>;

  constructor(private readonly threads: number) {}

  async run(job: Job): Promise<FilterOutput | ScoreOutput> {
    const { signal, ...task } = job.task;
    const workers = await (this.workers ??= this.start());
    try {
      return await workers.run(
        { ...job, task: copyData(task), truth: job.truth && copyTruth(job.truth) },
        { signal },
      );
    } catch (error) {
      throwIfCancelled(signal);
      throw error;
    }
  }

  async close(): Promise<void> {
    await (await this.workers)?.destroy();
  }

  private async start(): Promise<Piscina<Job, FilterOutput | ScoreOutput>> {
    const { Piscina } = await import('piscina');
    const filename = new URL('./worker.js', import.meta.url).href;
    return new Piscina({
      filename,
      minThreads: 1,
      maxThreads: fittingThreads(this.threads),
      idleTimeout: 60_000,
      resourceLimits: workerLimits(),
    });
  }
}
