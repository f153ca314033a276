// The back end of the engines that run the fused program on this processor's threads.
import { cpus } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { indices, pick, sum } from '../../../numerics/linear-algebra.js';
import { spareAddresses } from '../../../runtime/address-space.js';
import { checksum } from '../../../runtime/fingerprint.js';
import { MEGABYTE } from '../../../runtime/sizes.js';
import { fittingThreads } from '../../../runtime/threads.js';
import {
  batchedEngine,
  type PreparedDraws,
  type PreparedSweep,
  type PreparedTask,
} from '../../batched-engine.js';
import type { Program } from '../../codegen/builder.js';
import type {
  DrawOutput,
  DrawTask,
  Engine,
  EngineName,
  FilterOutput,
  FilterTask,
  PassOutput,
  ScoreOutput,
  SweepTask,
} from '../../engine.js';
import {
  bytesPerPack,
  multiplicationsPerPeriod,
  planPacked,
  planTask,
  slicePlan,
  type Plan,
} from '../../fused/host/plan.js';
import { fusedProgram } from '../../fused/program.js';
import { multiplicationsPerSample, sweepBytesPerPack, SweepPlanner } from '../../fused/sampling/plan.js';
import { samplingProgram } from '../../fused/sampling/program.js';
import { shapeKey } from '../../fused/shape.js';
import { memoryBudget } from '../../memory.js';
import { FORMATS, type Precision } from '../../precision.js';
import { inBatches, sliceData } from '../../tasks.js';
import { runCircuit } from './circuit.js';
import { circuitBytes, sliceDraws } from './draws.js';
import { Machine, type Job, type JobOutput, type ProcessorBatch } from './machine.js';
import { BATCHES_PER_WORKER, Pool } from './pool.js';
import { KEPT_KERNELS, LAUNCH_MULTIPLICATIONS, type Kernel, type Runtime } from './runtime.js';

/** The threads share this, as long as each has the least. */
const ALL_TAPES_BYTES = 800 * MEGABYTE;
const LEAST_TAPE_BYTES = 200 * MEGABYTE;
/** One pack may take half of what WebAssembly can address. */
const PACK_BYTES = 2 ** 31 - 2 ** 26;
/**
 * A batch's work for each lane. It takes some hundredths of a second, which is long beside a message to a worker,
 * and short enough to balance and to cancel.
 */
const BATCH_MULTIPLICATIONS = 1e8;
/** Pooled sums come back with every batch, however few its samples. So such a batch is this many times as long. */
const POOLED_GROWTH = 16;
/** An estimation waits for each of many small batches, and less than this is done before a worker has answered. */
const LEAST_SHARED_MULTIPLICATIONS = 2e7;
/** A whole fit with less work than this is done before a worker has started. */
const MULTIPLICATIONS_BEFORE_THREADS = 2e9;
const BATCH_RESULT_BYTES = 4 * MEGABYTE;

export interface ProcessorOptions {
  readonly threads: number;
  readonly precision?: Precision;
  /** The most bytes of each thread's tape. A longer tape is recomputed in segments. */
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
  /** A later process may skip `write`, so the key must name all that the program depends on. */
  compile(write: () => Program, key: string): Promise<Compiled>;
  /** The cache of kernels, if they can serve the process's other engines too. */
  readonly kernels?: LRUCache<string, Promise<Compiled>>;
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
  const allTapes = Math.min(Math.max(ALL_TAPES_BYTES, threads * LEAST_TAPE_BYTES), budget);
  const { tapeBytes = allTapes / threads, precision = 'float64' } = options;
  const lanes = vectorBytes / FORMATS[precision].bytes;
  const device = { precision, lanes, sharing: true, broadcasts, tapeBytes, packBytes: PACK_BYTES };
  const kernels = toolchain.kernels ?? new LRUCache<string, Promise<Compiled>>({ max: KEPT_KERNELS });
  const pool = new Pool(toolchain.worker, threads);
  const planner = new SweepPlanner();
  const circuits = new WeakMap<() => Program, Promise<Compiled>>();
  let spentOnLikelihoods = 0;
  let machine: Machine<Compiled> | undefined;

  /** Tasks that overlap wait for one compilation. One that fails is not kept. */
  function compile(key: string, write: () => Program): Promise<Compiled> {
    const kernel = kernels.get(key) ?? toolchain.compile(write, key);
    kernels.set(key, kernel);
    kernel.catch(() => kernels.delete(key));
    return kernel;
  }

  const compileFilter = ({ shape }: Plan): Promise<Compiled> =>
    compile(shapeKey(shape), () => fusedProgram(shape));

  /** Each estimation writes its circuit anew, so a circuit's program is known again by its text. */
  function compileCircuit(write: () => Program): Promise<Compiled> {
    if (!circuits.has(write)) circuits.set(write, compile(checksum(JSON.stringify(write())), write));
    return circuits.get(write)!;
  }

  /** Whether workers run a task with so many multiplications a sample and bytes a pack, and how many batches at once. */
  function share(
    samples: number,
    multiplications: number,
    bytes: number,
    leastShared: number = 0,
  ): { onWorkers: boolean; atOnce: number } {
    // One pack cannot be shared out, so it waits for no worker, unless it would block this thread for long.
    const isWorthSharing = samples > lanes && samples * multiplications > leastShared;
    const onWorkers = multiplications > LAUNCH_MULTIPLICATIONS || (threads > 1 && isWorthSharing);
    if (!onWorkers) return { onWorkers, atOnce: 1 };
    const fitting = Math.max(1, Math.floor(budget / bytes));
    return { onWorkers, atOnce: fitting < threads ? fitting : BATCHES_PER_WORKER * threads };
  }

  async function runHere(job: Job<Compiled>): Promise<JobOutput> {
    // Lets progress be drawn and Ctrl-C be heard.
    await nextTurn();
    return (machine ??= new Machine(toolchain.newRuntime())).run(job);
  }

  /** The multiplications above which a task is worth sharing. It counts towards starting the workers. */
  function leastSharedOf({ estimates, samples }: FilterTask, multiplications: number): number {
    if (estimates.length > 0) return 0;
    spentOnLikelihoods += samples * multiplications;
    return spentOnLikelihoods > MULTIPLICATIONS_BEFORE_THREADS ? LEAST_SHARED_MULTIPLICATIONS : Infinity;
  }

  async function prepare(task: FilterTask): Promise<PreparedTask> {
    const plan = planTask(task, device);
    const multiplications = multiplicationsPerPeriod(plan) * task.length;
    const { onWorkers, atOnce } = share(
      task.samples,
      multiplications,
      bytesPerPack(plan, lanes),
      leastSharedOf(task, multiplications),
    );
    if (onWorkers) await pool.startEarly();
    const kernel = await compileFilter(plan);

    function run(from: number, to: number, goal: ProcessorBatch['goal']): Promise<JobOutput> {
      const data = sliceData(task, plan.shape.observables, from, to);
      const batch = { kernel, lanes, plan: slicePlan(plan, from, to), data, goal };
      return onWorkers ? pool.run(batch, task.signal) : runHere(batch);
    }
    return {
      batches: {
        size: batchSize(multiplications, plan.sizes.results, task.samples / (onWorkers ? threads : 1), lanes),
        atOnce,
      },
      filter: (from, to, target) => run(from, to, { target }) as Promise<FilterOutput>,
      score: (from, to, truth) => run(from, to, { truth }) as Promise<ScoreOutput>,
    };
  }

  async function prepareDraws(task: DrawTask): Promise<PreparedDraws> {
    const { circuit, outline, gradient, samples, length } = task;
    const plan = planPacked(task, outline, device);
    const multiplications =
      multiplicationsPerPeriod(plan) * length + circuit.plan.multiplications * (gradient ? 2 : 1);
    const bytes = bytesPerPack(plan, lanes) + sum(Object.values(circuitBytes(circuit.plan, length, lanes)));
    const { onWorkers, atOnce } = share(
      samples,
      multiplications,
      bytes,
      leastSharedOf(task, multiplications),
    );
    if (onWorkers) await pool.startEarly();
    const [filter, forward, reverse] = await Promise.all([
      compileFilter(plan),
      compileCircuit(circuit.forward),
      gradient ? compileCircuit(circuit.reverse) : undefined,
    ]);
    return {
      batches: {
        size: batchSize(multiplications, circuit.plan.parameters, samples / (onWorkers ? threads : 1), lanes),
        atOnce,
      },
      run(from, to) {
        const batch = {
          lanes,
          plan,
          circuit: circuit.plan,
          kernels: { filter, forward, reverse },
          ...sliceDraws(task, from, to),
        };
        return onWorkers ? pool.evaluateDraws(batch, task.signal) : (runHere(batch) as Promise<DrawOutput>);
      },
    };
  }

  async function prepareSweep(task: SweepTask): Promise<PreparedSweep | undefined> {
    const plan = planner.plan(task, device);
    if (!plan) return undefined;
    const { draws, passes } = plan;
    const multiplications = multiplicationsPerSample(plan);
    const { onWorkers, atOnce } = share(task.samples, multiplications, sweepBytesPerPack(plan));
    if (onWorkers) await pool.startEarly();
    const [sampler, ...filters] = await Promise.all([
      compile(JSON.stringify(draws.shape), () => samplingProgram(draws.shape)),
      ...passes.map(({ filter }) => compileFilter(filter)),
    ]);
    // Where there are fewer packs than threads, several threads draw each pack and share out its passes.
    const spare = Math.floor(Math.min(threads, atOnce) / Math.ceil(task.samples / lanes));
    const parts = Math.max(1, Math.min(spare, passes.length));
    const sums = passes.reduce((total, pass) => total + pass.sizes.sums, 0);

    return {
      batches: {
        size: batchSize(
          multiplications / (draws.shape.extras.pooled ? POOLED_GROWTH : 1),
          sums,
          task.samples / threads,
          lanes,
        ),
        atOnce,
      },
      run: (from, to, take) =>
        inBatches(parts, { size: 1, atOnce: parts }, async (part) => {
          const own = indices(passes.length).filter((index) => index % parts === part);
          const range = { first: task.first + from, samples: to - from };
          const batch = { ...range, draws, sampler, passes: pick(passes, own), filters: pick(filters, own) };
          const outputs = (await (onWorkers
            ? pool.sweep(batch, task.signal)
            : runHere(batch))) as PassOutput[];
          const busy = Math.min(threads, atOnce);
          outputs.forEach((output, at) => take(own[at], { ...output, seconds: output.seconds / busy }));
        }),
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
    prepareSweep,
    // In float32 each draw's data are centred first, which a circuit does not do.
    prepareDraws: precision === 'float64' ? prepareDraws : undefined,
    runCircuit:
      precision === 'float64'
        ? async (task) =>
            runCircuit(toolchain.newRuntime(), await compileCircuit(task.circuit.forward), lanes, task)
        : undefined,
    close: () => pool.close(),
  });
}

/** Sizes a batch from the multiplications that a sample takes, and the reals that it returns. */
function batchSize(multiplications: number, reals: number, samplesPerThread: number, lanes: number): number {
  const byTime = (lanes * BATCH_MULTIPLICATIONS) / multiplications;
  const byMemory = BATCH_RESULT_BYTES / (reals * Float64Array.BYTES_PER_ELEMENT);
  return lanes * Math.ceil(Math.min(byTime, byMemory, samplesPerThread) / lanes);
}
