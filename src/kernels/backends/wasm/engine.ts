import { cpus } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { spareAddresses } from '../../../runtime/address-space.js';
import { fittingThreads } from '../../../runtime/threads.js';
import { MEGABYTE } from '../../../runtime/sizes.js';
import { batchedEngine, type PreparedTask } from '../../batched-engine.js';
import type { Engine, FilterOutput, FilterTask, ScoreOutput } from '../../engine.js';
import {
  bytesPerPack,
  multiplicationsPerPeriod,
  planTask,
  slicePlan,
  type Plan,
} from '../../fused/host/plan.js';
import { shapeKey } from '../../fused/shape.js';
import { memoryBudget } from '../../memory.js';
import { sliceData } from '../../tasks.js';
import { compileKernel, type WasmKernel } from './compile.js';
import { LANES } from './emit.js';
import { KEPT_KERNELS, LAUNCH_MULTIPLICATIONS, Machine, type WasmBatch } from './machine.js';
import { BATCHES_PER_WORKER, Pool } from './pool.js';

const TAPE_BYTES = 200 * MEGABYTE;
/** Half of what WebAssembly can address. */
const PACK_BYTES = 2 ** 31 - 2 ** 26;
/** Some hundredths of a second: long beside a message to a worker, short for balancing and cancelling. */
const BATCH_MULTIPLICATIONS = 2e8;
const BATCH_RESULT_BYTES = 4 * MEGABYTE;

export interface WasmOptions {
  readonly threads: number;
  /** For each thread: a longer tape is recomputed in segments. */
  readonly tapeBytes?: number;
}

export async function openWasmEngine(options: WasmOptions): Promise<Engine> {
  const budget = Math.min(memoryBudget(), spareAddresses() / 6);
  const threads = fittingThreads(options.threads);
  const { tapeBytes = Math.min(TAPE_BYTES, budget / threads) } = options;
  const device = { lanes: LANES, sharing: true, broadcasts: false, tapeBytes, packBytes: PACK_BYTES };
  const kernels = new LRUCache<string, WasmKernel>({ max: KEPT_KERNELS });
  const pool = new Pool(threads);
  let machine: Machine | undefined;

  async function prepare(task: FilterTask): Promise<PreparedTask> {
    const plan = planTask(task, device);
    const kernel = kernels.get(shapeKey(plan.shape)) ?? compileKernel(plan.shape);
    kernels.set(shapeKey(plan.shape), kernel);
    // One pack cannot be shared out, so it waits for no worker, unless it would block this thread for long.
    const isLong = multiplicationsPerPeriod(plan) * task.length > LAUNCH_MULTIPLICATIONS;
    const onWorkers = isLong || (threads > 1 && task.samples > LANES);
    const fitting = Math.max(1, Math.floor(budget / bytesPerPack(plan.sizes, LANES)));
    const atOnce = fitting < threads ? fitting : BATCHES_PER_WORKER * threads;

    async function run(
      from: number,
      to: number,
      goal: WasmBatch['goal'],
    ): Promise<FilterOutput | ScoreOutput> {
      const data = sliceData(task, plan.shape.observables, from, to);
      const batch = { kernel, plan: slicePlan(plan, from, to), data, goal };
      if (onWorkers) return pool.run(batch, task.signal);
      // Lets progress be drawn and Ctrl-C be heard.
      await nextTurn();
      return (machine ??= new Machine()).run(batch);
    }
    return {
      batches: { size: batchSize(plan, task.samples, threads), atOnce: onWorkers ? atOnce : 1 },
      filter: (from, to, target) => run(from, to, { target }) as Promise<FilterOutput>,
      score: (from, to, truth) => run(from, to, { truth }) as Promise<ScoreOutput>,
    };
  }

  const processor = cpus()[0]?.model.trim() ?? 'processor';
  return batchedEngine({
    info: { name: 'wasm', device: processor, gpu: false, precision: 'float64', threads },
    batchesAtOnce: BATCHES_PER_WORKER * threads,
    prepare,
    close: () => pool.close(),
  });
}

function batchSize(plan: Plan, samples: number, threads: number): number {
  const byTime = BATCH_MULTIPLICATIONS / (multiplicationsPerPeriod(plan) * plan.settings.length);
  const byMemory = BATCH_RESULT_BYTES / (plan.sizes.results * Float64Array.BYTES_PER_ELEMENT);
  return LANES * Math.ceil(Math.min(byTime, byMemory, samples / threads) / LANES);
}
