import type { Piscina } from 'piscina';
import { workerLimits } from './address-space.js';

type PoolOptions = ConstructorParameters<typeof Piscina>[0];

/** Worker threads that run a module's functions, and start when the first task comes. */
export class WorkerPool {
  private workers?: Promise<Piscina>;

  /** The options are asked for at the start, when it is known how many threads there is room for. */
  constructor(
    private readonly worker: URL,
    private readonly options: () => PoolOptions,
  ) {}

  start(): Promise<Piscina> {
    return (this.workers ??= import('piscina').then(
      ({ Piscina }) =>
        new Piscina({ filename: this.worker.href, resourceLimits: workerLimits(), ...this.options() }),
    ));
  }

  async run<Result>(task: unknown, options?: { name?: string; signal?: AbortSignal }): Promise<Result> {
    return (await this.start()).run(task, options) as Promise<Result>;
  }

  async close(): Promise<void> {
    await (await this.workers)?.destroy();
  }
}
