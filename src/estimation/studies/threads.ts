// The searches' own arithmetic costs as much as a small model's filtering, so a thread takes whole fits.
import type { Engine, EngineOptions } from '../../kernels/engine.js';
import { throwIfCancelled } from '../../runtime/errors.js';
import { fittingThreads } from '../../runtime/threads.js';
import { WorkerPool } from '../../runtime/worker-pool.js';
import type { SampleFit } from './fit.js';
import { createFitter, type Fitter } from './fitter.js';

export interface FittingThreads {
  /** How many tasks can be worked on at once. */
  readonly count: number;
  readonly fit: Fitter;
  close(): Promise<void>;
}

/**
 * Opens threads for at most so many tasks at once. An engine on a device is not opened twice, so its tasks stay on
 * this thread.
 */
export function openThreads(engine: Engine, tasks: number, signal?: AbortSignal): FittingThreads {
  const { name, precision, threads } = engine.info;
  const count = name === 'wasm' || name === 'native' ? fittingThreads(Math.min(threads, tasks)) : 1;
  if (count === 1) return { count, fit: createFitter(engine, signal), close: async () => {} };

  const workers = new WorkerPool(new URL('./worker.js', import.meta.url), () => ({
    workerData: { engine: name, precision, threads: 1 } satisfies EngineOptions,
    minThreads: count,
    maxThreads: count,
  }));
  const fit: Fitter = (task) =>
    workers
      .run<SampleFit[]>(task, { signal: signal && AbortSignal.any([signal]) })
      .catch((error: unknown) => {
        throwIfCancelled(signal);
        throw error;
      });
  return { count, fit, close: () => workers.close() };
}
