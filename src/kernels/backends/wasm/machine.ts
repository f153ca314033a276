import { LRUCache } from 'lru-cache';
import { addressLimit } from '../../../runtime/address-space.js';
import { ComputationError } from '../../../runtime/errors.js';
import { inMegabytes } from '../../../runtime/sizes.js';
import type { FilterOutput, SampleFailure, ScoreOutput, Truth } from '../../engine.js';
import { readResults, writeInputs, type Inputs } from '../../fused/host/lanes.js';
import { listLaunches, multiplicationsPerPeriod, type Plan } from '../../fused/host/plan.js';
import type { Direction } from '../../fused/recursions/program.js';
import { shapeKey } from '../../fused/shape.js';
import { MEMORIES, type MemoryName } from '../../fused/recursions/workspace.js';
import { filterAndScore } from '../../scoring.js';
import { Staging } from '../../staging.js';
import type { SampleData } from '../../tasks.js';
import type { WasmKernel } from './compile.js';
import { LANES } from './emit.js';

const PAGE_BYTES = 2 ** 16;
const CACHE_LINE_BYTES = 64;
export const KEPT_KERNELS = 16;
/** For one pack: under a second, after which a batch can be stopped. */
export const LAUNCH_MULTIPLICATIONS = 2e9;

export interface WasmBatch {
  readonly kernel: WasmKernel;
  readonly plan: Plan;
  readonly data: SampleData;
  /** The truth to score the estimates against, or the output to put them in. */
  readonly goal: { readonly truth: Truth } | { readonly target: FilterOutput };
  /** Another thread sets this to 1 when the output is no longer wanted. */
  readonly stop?: Int32Array;
}

type Exports = Record<Direction, (from: number, to: number) => void> &
  Record<MemoryName | 'table', WebAssembly.Global>;

/** With room for each of the program's memories to start on a cache line. */
function bytesNeeded(kernel: WasmKernel, plan: Plan): number {
  const sizes = MEMORIES.map((name) => plan.sizes[name] * LANES * Float64Array.BYTES_PER_ELEMENT);
  return [plan.table.byteLength, ...sizes].reduce(
    (end, size) => end + CACHE_LINE_BYTES + size,
    kernel.freeFrom,
  );
}

/** Runs batches on the calling thread, one pack at a time, in one memory that all its kernels share. */
export class Machine {
  private memory?: WebAssembly.Memory;
  private readonly instances = new LRUCache<string, Exports>({ max: KEPT_KERNELS });
  private readonly staging = new Staging();

  async run(batch: WasmBatch): Promise<FilterOutput | ScoreOutput> {
    const { goal, data, plan } = batch;
    if ('target' in goal) return this.filter(batch, goal.target);
    const scoring = { data, regimes: plan.shape.regimes, truth: goal.truth };
    return filterAndScore(this.staging, scoring, (target) => this.filter(batch, target));
  }

  private filter({ kernel, plan, data, stop }: WasmBatch, target: FilterOutput): FilterOutput {
    const memory = this.reserve(bytesNeeded(kernel, plan));
    const [key, host] = [shapeKey(plan.shape), { memory }];
    const exports =
      this.instances.get(key) ?? (new WebAssembly.Instance(kernel.module, { host }).exports as Exports);
    this.instances.set(key, exports);
    const memories = this.arrange(memory, exports, kernel, plan);
    const longest = Math.ceil(LAUNCH_MULTIPLICATIONS / multiplicationsPerPeriod(plan));
    const launches = listLaunches(plan.settings, longest);
    const failures: SampleFailure[] = [];

    for (let first = 0; first < data.samples; first += LANES) {
      const pack = { first, count: 1, lanes: LANES };
      writeInputs(memories, plan, data, pack);
      for (const { direction, from, to } of launches) {
        if (!stop || Atomics.load(stop, 0) === 0) exports[direction](from, to);
      }
      failures.push(...readResults(target, memories.results, plan, data, pack));
    }
    return { ...target, failures };
  }

  private reserve(bytes: number): WebAssembly.Memory {
    const shortfall = bytes - (this.memory?.buffer.byteLength ?? 0);
    if (this.memory && shortfall <= 0) return this.memory;
    const limit = addressLimit();
    try {
      if (this.memory && limit === Infinity) {
        this.memory.grow(Math.ceil(shortfall / PAGE_BYTES));
        return this.memory;
      }
      // A memory that may grow reserves addresses for all its growth, so under a limit it is replaced instead.
      const initial = Math.ceil(bytes / PAGE_BYTES);
      this.instances.clear();
      this.memory = undefined;
      return (this.memory = new WebAssembly.Memory({
        initial,
        ...(limit < Infinity && { maximum: initial }),
      }));
    } catch {
      const cure =
        limit === Infinity
          ? 'Use fewer threads or a lower order.'
          : `Virtual memory is limited to ${inMegabytes(limit)} (ulimit -v): raise that, or use fewer threads. ` +
            'A program that calls the library must be started with node --disable-wasm-trap-handler.';
      throw new ComputationError(
        `There is no memory for the ${inMegabytes(bytes)} that a thread needs. ${cure}`,
      );
    }
  }

  /** Gives each of the program's memories its place. */
  private arrange(
    { buffer }: WebAssembly.Memory,
    exports: Exports,
    kernel: WasmKernel,
    plan: Plan,
  ): Inputs & Record<MemoryName, Float64Array> {
    let free = kernel.freeFrom;
    const place = (name: keyof Exports & (MemoryName | 'table'), bytes: number): number => {
      const start = Math.ceil(free / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
      exports[name].value = start;
      free = start + bytes;
      return start;
    };
    const tableStart = place('table', plan.table.byteLength);
    const starts = MEMORIES.map((name) =>
      place(name, plan.sizes[name] * LANES * Float64Array.BYTES_PER_ELEMENT),
    );

    new Int32Array(buffer, tableStart).set(plan.table);
    const constants = new Float64Array(buffer);
    kernel.constants.forEach((value, index) => constants.fill(value, index * LANES, (index + 1) * LANES));
    const views = MEMORIES.map((name, index) => [
      name,
      new Float64Array(buffer, starts[index], plan.sizes[name] * LANES),
    ]);
    return Object.fromEntries(views) as Record<MemoryName, Float64Array>;
  }
}
