import type { FilterOutput, SampleFailure, ScoreOutput, Truth } from '../../engine.js';
import { readResults, writeInputs } from '../../fused/host/lanes.js';
import { listLaunches, multiplicationsPerPeriod, type Plan } from '../../fused/host/plan.js';
import { MEMORIES, type MemoryName } from '../../fused/recursions/workspace.js';
import { FORMATS, realsIn, type RealArray } from '../../precision.js';
import { filterAndScore } from '../../scoring.js';
import { Staging } from '../../staging.js';
import type { SampleData } from '../../tasks.js';

/** Also the widest vector, which must begin at a multiple of its size. */
export const CACHE_LINE_BYTES = 64;
export const KEPT_KERNELS = 16;
/** For one pack: under a second, after which a batch can be stopped. */
export const LAUNCH_MULTIPLICATIONS = 2e9;

/** A compiled program, in a form that can cross to a worker thread. */
export interface Kernel {
  /** What it keeps for itself at the start of the memory. */
  readonly ownBytes: number;
}

/** A program's entries by name, each for the periods from `from` up to `to`. */
export type Entries = Readonly<Record<string, (from: number, to: number) => void>>;

/** How one thread calls compiled programs, in one memory that they all share. */
export interface Runtime<Compiled extends Kernel> {
  /** The memory, with at least so many bytes and any contents. It begins on a cache line. */
  reserve(bytes: number): ArrayBufferView;
  /** `starts` has the byte at which the `table` and each memory begin. The entries serve until the next call. */
  bind(kernel: Compiled, starts: Readonly<Record<string, number>>): Entries;
}

export interface ProcessorBatch<Compiled extends Kernel = Kernel> {
  readonly kernel: Compiled;
  readonly lanes: number;
  readonly plan: Plan;
  readonly data: SampleData;
  /** The truth to score the estimates against, or the output to put them in. */
  readonly goal: { readonly truth: Truth } | { readonly target: FilterOutput };
  /** Another thread sets this to 1 when the output is no longer wanted. */
  readonly stop?: Int32Array;
}

/** Runs batches on the calling thread, one pack at a time. */
export class Machine<Compiled extends Kernel> {
  private readonly staging = new Staging();

  constructor(private readonly runtime: Runtime<Compiled>) {}

  async run(batch: ProcessorBatch<Compiled>): Promise<FilterOutput | ScoreOutput> {
    const { goal, data, plan } = batch;
    if ('target' in goal) return this.filter(batch, goal.target);
    const scoring = { data, regimes: plan.shape.regimes, truth: goal.truth };
    return filterAndScore(this.staging, scoring, (target) => this.filter(batch, target));
  }

  private filter(batch: ProcessorBatch<Compiled>, target: FilterOutput): FilterOutput {
    const { lanes, plan, data, stop } = batch;
    const { entries, memories } = this.arrange(batch);
    const launches = listLaunches(
      plan.settings,
      Math.ceil(LAUNCH_MULTIPLICATIONS / multiplicationsPerPeriod(plan)),
    );
    const failures: SampleFailure[] = [];

    for (let first = 0; first < data.samples; first += lanes) {
      const pack = { first, count: 1, lanes };
      writeInputs(memories, plan, data, pack);
      for (const { direction, from, to } of launches) {
        if (!stop || Atomics.load(stop, 0) === 0) entries[direction](from, to);
      }
      failures.push(...readResults(target, memories.results, plan, data, pack));
    }
    return { ...target, failures };
  }

  /** Gives each of the program's memories its place. */
  private arrange({ kernel, lanes, plan }: ProcessorBatch<Compiled>): {
    entries: Entries;
    memories: Record<MemoryName, RealArray>;
  } {
    const { precision } = plan.shape;
    const starts: Record<string, number> = {};
    let free = kernel.ownBytes;
    function place(name: string, bytes: number): void {
      starts[name] = Math.ceil(free / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
      free = starts[name] + bytes;
    }
    place('table', plan.table.byteLength);
    for (const name of MEMORIES) place(name, plan.sizes[name] * lanes * FORMATS[precision].bytes);

    const { buffer, byteOffset } = this.runtime.reserve(free);
    new Int32Array(buffer, byteOffset + starts.table, plan.table.length).set(plan.table);
    const views = MEMORIES.map((name) => [
      name,
      realsIn(buffer, byteOffset + starts[name], plan.sizes[name] * lanes, precision),
    ]);
    return {
      entries: this.runtime.bind(kernel, starts),
      memories: Object.fromEntries(views) as Record<MemoryName, RealArray>,
    };
  }
}
