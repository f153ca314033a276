// The back end of the engines that run the fused program on this processor's threads.
import { cpus } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { spareAddresses } from '../../../runtime/address-space.js';
import { MEGABYTE } from '../../../runtime/sizes.js';
import { fittingThreads } from '../../../runtime/threads.js';
import { batchedEngine, type PreparedTask } from '../../batched-engine.js';
import type { Program } from '../../codegen/builder.js';
import type { Engine, EngineName, FilterOutput, FilterTask, ScoreOutput } from '../../engine.js';
import {
  bytesPerPack,
  multiplicationsPerPeriod,
  planTask,
  slicePlan,
  type Plan,
} from '../../fused/host/plan.js';
import { fusedProgram } from '../../fused/recursions/program.js';
import { shapeKey, type Shape } from '../../fused/shape.js';
import { memoryBudget } from '../../memory.js';
import { FORMATS, type Precision } from '../../precision.js';
import { sliceData } from '../../tasks.js';
import {
  KEPT_KERNELS,
  LAUNCH_MULTIPLICATIONS,
  Machine,
  type Kernel,
  type ProcessorBatch,
  type Runtime,
} from './machine.js';
import { BATCHES_PER_WORKER, Pool } from './pool.js';

const TAPE_BYTES = 200 * MEGABYTE;
/** Half of what WebAssembly can address. */
const PACK_BYTES = 2 ** 31 - 2 ** 26;
/** For each lane. Some hundredths of a second: long beside a message to a worker, short for balancing and cancelling. */
const BATCH_MULTIPLICATIONS = 1e8;
const BATCH_RESULT_BYTES = 4 * MEGABYTE;

export interface ProcessorOptions {
  readonly threads: number;
  readonly precision?: Precision;
  /** For each thread: a longer tape is recomputed in segments. */
  readonly tapeBytes?: number;
}

/** All in which two such engines differ. */
export interface Toolchain<Compiled extends Kernel> {
  readonly name: EngineName;
  /** Named beside the processor, where the digits depend on it. */
  readonly compiler?: string;
  readonly vectorBytes: number;
  /** Whether one parameter loads into all lanes as quickly as a vector does. */
  readonly broadcasts: boolean;
  compile(program: Program): Compiled | Promise<Compiled>;
  newRuntime(): Runtime<Compiled>;
  /** A module that exports a function which runs a batch, on a `Machine` of its own. */
  readonly worker: URL;
}

export function openProcessorEngine<Compiled extends Kernel>(
  toolchain: Toolchain<Compiled>,
  options: ProcessorOptions,
): Engine {
  const { name, compiler, vectorBytes, broadcasts } = toolchain;
  const budget = Math.min(memoryBudget(), spareAddresses() / 6);
  const threads = fittingThreads(options.threads);
  const { tapeBytes = Math.min(TAPE_BYTES, budget / threads), precision = 'float64' } = options;
  const lanes = vectorBytes / FORMATS[precision].bytes;
  const device = { precision, lanes, sharing: true, broadcasts, tapeBytes, packBytes: PACK_BYTES };
  const kernels = new LRUCache<string, Promise<Compiled>>({ max: KEPT_KERNELS });
  const pool = new Pool(toolchain.worker, threads);
  let machine: Machine<Compiled> | undefined;

  /** Tasks that overlap wait for one compilation. One that fails is not kept. */
  function compile(shape: Shape): Promise<Compiled> {
    const key = shapeKey(shape);
    const kernel = kernels.get(key) ?? Promise.resolve(toolchain.compile(fusedProgram(shape)));
    kernels.set(key, kernel);
    kernel.catch(() => kernels.delete(key));
    return kernel;
  }

  async function prepare(task: FilterTask): Promise<PreparedTask> {
    const plan = planTask(task, device);
    // One pack cannot be shared out, so it waits for no worker, unless it would block this thread for long.
    const isLong = multiplicationsPerPeriod(plan) * task.length > LAUNCH_MULTIPLICATIONS;
    const onWorkers = isLong || (threads > 1 && task.samples > lanes);
    const kernel = await compile(plan.shape);
    const fitting = Math.max(1, Math.floor(budget / bytesPerPack(plan, lanes)));
    const atOnce = fitting < threads ? fitting : BATCHES_PER_WORKER * threads;

    async function run(
      from: number,
      to: number,
      goal: ProcessorBatch['goal'],
    ): Promise<FilterOutput | ScoreOutput> {
      const data = sliceData(task, plan.shape.observables, from, to);
      const batch = { kernel, lanes, plan: slicePlan(plan, from, to), data, goal };
      if (onWorkers) return pool.run(batch, task.signal);
      // Lets progress be drawn and Ctrl-C be heard.
      await nextTurn();
      return (machine ??= new Machine(toolchain.newRuntime())).run(batch);
    }
    return {
      batches: { size: batchSize(plan, task.samples / threads, lanes), atOnce: onWorkers ? atOnce : 1 },
      filter: (from, to, target) => run(from, to, { target }) as Promise<FilterOutput>,
      score: (from, to, truth) => run(from, to, { truth }) as Promise<ScoreOutput>,
    };
  }

  const processor = cpus()[0]?.model.trim() ?? 'processor';
  return batchedEngine({
    info: {
      name,
      device: compiler ? `${processor} through ${compiler}` : processor,
      gpu: false,
      precision,
      threads,
    },
    batchesAtOnce: BATCHES_PER_WORKER * threads,
    prepare,
    close: () => pool.close(),
  });
}

function batchSize(plan: Plan, samplesPerThread: number, lanes: number): number {
  const byTime = (lanes * BATCH_MULTIPLICATIONS) / (multiplicationsPerPeriod(plan) * plan.settings.length);
  const byMemory = BATCH_RESULT_BYTES / (plan.sizes.results * Float64Array.BYTES_PER_ELEMENT);
  return lanes * Math.ceil(Math.min(byTime, byMemory, samplesPerThread) / lanes);
}
