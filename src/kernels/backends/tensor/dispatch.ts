// Cuts a task into batches, and runs them here or on worker threads.
import pLimit from 'p-limit';
import { ComputationError, InputError, RegimelabError } from '../../../runtime/errors.js';
import { hasVaryingMatrices } from '../../../system/schedule.js';
import { batchedEngine, type PreparedTask } from '../../batched-engine.js';
import type { Engine, FilterOutput, FilterTask, ScoreOutput, Truth } from '../../engine.js';
import { sliceTask } from '../../tasks.js';
import { firstLine, type Backend, type BackendOptions } from './backend.js';
import { batchLimit, GPU_BUDGET, PROCESSOR_BUDGET } from './budget.js';
import { checkDiffuseStart } from './diffuse.js';
import { runJob } from './job.js';
import { layoutOf } from './recursions/layout.js';
import { Pool } from './pool.js';

/** With fewer histories than this in a batch, its time goes on calling operations, and a thread gains little. */
const HISTORIES_PER_THREAD = 256;

export interface TensorOptions extends BackendOptions {
  /** The most bytes of each thread's tape. A longer tape is recomputed in segments. */
  readonly tapeBytes?: number;
}

/** A device that runs out of memory or lacks a library throws a plain error, many lines long. */
function explainFault(error: unknown): never {
  if (error instanceof RegimelabError) throw error;
  throw new ComputationError(`TensorFlow.js failed (${firstLine(error)}). Try --engine wasm.`);
}

export function tensorEngineOn(backend: Backend, { threads, tapeBytes }: TensorOptions): Engine {
  const usual = backend.gpu ? GPU_BUDGET : PROCESSOR_BUDGET;
  const budget = { ...usual, tapeBytes: tapeBytes ?? usual.tapeBytes };
  const pool = new Pool(threads);
  // This thread has one back end, and its budget is for one batch.
  const inTurn = pLimit(1);

  function prepare(task: FilterTask): PreparedTask {
    if (task.systems.some(hasVaryingMatrices)) {
      throw new InputError(
        'The tensor engine cannot follow matrices that vary by period, as in this model or its forecast. Use --engine wasm.',
      );
    }
    if (task.filter.order > 2 && task.systems[0].initial.byHistory) {
      throw new InputError(
        'The tensor engine cannot start a switching mean at this order. Use --engine wasm.',
      );
    }
    checkDiffuseStart(task);
    const layout = layoutOf(task);
    const worthwhile = Math.floor((task.samples * layout.regimes * layout.collapsed) / HISTORIES_PER_THREAD);
    const atOnce = backend.name === 'wasm' ? Math.max(1, Math.min(threads, task.samples, worthwhile)) : 1;
    const rounds = Math.ceil(task.samples / (atOnce * batchLimit(task, layout, budget)));
    const run = (from: number, to: number, truth?: Truth): Promise<FilterOutput | ScoreOutput> => {
      const job = { task: sliceTask(task, from, to), layout, budget, truth };
      return (atOnce > 1 ? pool.run(job) : inTurn(() => runJob(job, backend))).catch(explainFault);
    };
    return {
      batches: { size: Math.ceil(task.samples / (atOnce * rounds)), atOnce },
      filter: (from, to) => run(from, to) as Promise<FilterOutput>,
      score: (from, to, truth) => run(from, to, truth) as Promise<ScoreOutput>,
    };
  }

  return batchedEngine({
    info: { name: 'tensor', device: backend.device, gpu: backend.gpu, precision: 'float32', threads },
    batchesAtOnce: threads,
    prepare: async (task) => prepare(task),
    close: () => pool.close(),
  });
}
