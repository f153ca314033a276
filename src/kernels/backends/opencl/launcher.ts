// Compiles programs for a device, and queues their launches.
import { deserialize, serialize } from 'node:v8';
import { LRUCache } from 'lru-cache';
import { throwIfCancelled } from '../../../runtime/errors.js';
import { keepBuilt, readBuilt } from '../../../runtime/files/built.js';
import type { Program } from '../../codegen/builder.js';
import type { WorkItemMapping } from '../../codegen/emit-c.js';
import type { Memory } from '../../codegen/reals.js';
import { listLaunches, multiplicationsPerPeriod, type Launch, type Plan } from '../../fused/host/plan.js';
import { fusedProgram } from '../../fused/program.js';
import type { MemoryName } from '../../fused/recursions/workspace.js';
import { shapeKey } from '../../fused/shape.js';
import { samplingProgram } from '../../fused/sampling/program.js';
import type { SamplingShape } from '../../fused/sampling/shape.js';
import { FORMATS } from '../../precision.js';
import type { Context } from './context.js';
import type { Handle } from './library.js';
import type { Kernel, Queue } from './queue.js';
import type { Group, GroupNeeds, Sizing } from './sizing.js';
import { emitOpencl } from './source.js';

const KEPT_PROGRAMS = 16;
const QUEUED_LAUNCHES = 8;
/** The number of items that each lane has in a phase of the sampling program. */
const SAMPLING_ITEMS = 8;

/** This is all that a launch needs of a program, as plain data. */
interface Written extends Omit<GroupNeeds, 'largestGroup'> {
  readonly source: string;
  readonly entries: readonly string[];
  readonly settingsBytes: number;
  readonly memories: readonly Memory[];
  /** The scratch memory of each work-item. */
  readonly scratchBytes: number;
}

interface Compiled extends Written, GroupNeeds {
  readonly kernels: ReadonlyMap<string, Kernel>;
}

/** A program, and the work-group that takes one pack through it. */
export interface Launchable {
  /** Ask again after a wait, as another task may have displaced it. */
  compiled(): Compiled;
  group(packs: number): Group;
  /** The scratch memory of each pack. */
  readonly scratchBytes: number;
}

export interface Run {
  readonly program: Launchable;
  readonly packs: number;
  readonly table: Handle;
  /** A memory's buffer, and the reals that the program finds there for each of its lanes. */
  memory(name: string): readonly [buffer: Handle, size: number];
  readonly launches: readonly Launch<string>[];
  readonly periodsPerLaunch: number;
  readonly signal?: AbortSignal;
}

/** The bytes in a buffer for one of the filter's memories. */
export function filterBytes({ shape, sizes }: Plan, name: MemoryName, slots: number): number {
  const isShared = name === 'parameters' && !shape.parametersPerLane;
  return sizes[name] * (isShared ? 1 : slots) * FORMATS[shape.precision].bytes;
}

export class Launcher {
  private readonly programs = new LRUCache<string, Compiled>({
    max: KEPT_PROGRAMS,
    dispose: ({ kernels }) => this.context.release(kernels),
  });

  private readonly keeping: Promise<void>[] = [];

  constructor(
    readonly context: Context,
    readonly sizing: Sizing,
    private readonly layout: WorkItemMapping,
  ) {}

  filterProgram({ shape, settings }: Plan): Launchable {
    return this.launchable(
      shapeKey(shape),
      () => this.sizing.fit(fusedProgram(shape)),
      this.sizing.lanes,
      settings.histories,
    );
  }

  samplingProgram(shape: SamplingShape): Launchable {
    return this.launchable(
      JSON.stringify(shape),
      () => samplingProgram(shape),
      1,
      SAMPLING_ITEMS * shape.lanes,
    );
  }

  /** Queues the filter and its smoothers, on inputs that are in the queue's buffers or on their way. */
  filter(queue: Queue, plan: Plan, run: Pick<Run, 'packs' | 'table' | 'signal'>): Promise<void> {
    const program = this.filterProgram(plan);
    const { sizing } = this;
    const { height, depth } = program.group(run.packs);
    const periodsPerLaunch = sizing.periodsPerLaunch(
      multiplicationsPerPeriod(plan),
      run.packs,
      height * depth,
    );
    const memory = (name: MemoryName): [Handle, number] => [
      queue.buffer(name, filterBytes(plan, name, run.packs * sizing.lanes)),
      plan.sizes[name],
    ];
    const launches = listLaunches(plan.settings, periodsPerLaunch);
    return this.launch(queue, { ...run, program, memory, launches, periodsPerLaunch });
  }

  /** Ends when the last launch is queued. */
  async launch(queue: Queue, run: Run): Promise<void> {
    const { program, packs, launches } = run;
    const { lanes, residentBytes, exchangeBytes, settingsBytes } = program.compiled();
    const { width, height, depth } = program.group(packs);
    const memories = program.compiled().memories.flatMap(({ name }) => run.memory(name));
    const locals = [residentBytes, width * height * exchangeBytes, settingsBytes].flatMap((localBytes) =>
      localBytes > 0 ? [{ localBytes }] : [],
    );
    // On a processor, one work-item has all the lanes in its vectors.
    const groups = this.layout === 'gpu' ? (packs * lanes) / width : packs;
    const inputs = [run.table, ...memories, queue.buffer('scratch', program.scratchBytes * packs), ...locals];

    for (let next = 0; next < launches.length;) {
      throwIfCancelled(run.signal);
      const { kernels } = program.compiled();
      for (const kernel of kernels.values()) queue.setArguments(kernel, inputs);
      // What is queued cannot be cancelled, so only a few full launches are at a time.
      for (
        let periods = 0;
        next < launches.length && periods < QUEUED_LAUNCHES * run.periodsPerLaunch;
        next++
      ) {
        const { entry, from, to } = launches[next];
        const kernel = kernels.get(entry) as Kernel;
        queue.setArguments(kernel, [from, to], inputs.length);
        queue.launch(kernel, groups, width, height, depth);
        periods += to - from;
      }
      if (next < launches.length) await queue.finish();
    }
  }

  async close(): Promise<void> {
    this.programs.clear();
    await Promise.all(this.keeping);
    await this.context.close();
  }

  private launchable(key: string, write: () => Program, lanes: number, items: number): Launchable {
    const compiled = (): Compiled => {
      if (!this.programs.has(key)) this.programs.set(key, this.compile(key, write, lanes));
      return this.programs.get(key) as Compiled;
    };
    const needs = compiled();
    const group = (packs: number): Group => this.sizing.group(needs, items, packs);
    // The fewest samples have the largest teams.
    const { height, depth } = group(1);
    return { compiled, group, scratchBytes: needs.scratchBytes * lanes * height * depth };
  }

  /** Dividing a program among teams takes a while, so its text is kept between runs. */
  private compile(key: string, write: () => Program, lanes: number): Compiled {
    const cacheKey = ['opencl', this.layout, lanes, this.sizing.localBytes, key];
    const kept = readBuilt(cacheKey);
    const written = kept ? (deserialize(kept) as Written) : this.write(write(), lanes);
    if (!kept) this.keeping.push(keepBuilt(cacheKey, serialize(written)));
    const kernels = this.context.build(written.source, written.entries);
    const largestGroup = Math.min(...[...kernels.values()].map((kernel) => kernel.largestGroup));
    return { ...written, kernels, largestGroup };
  }

  private write(program: Program, lanes: number): Written {
    const { source, scratch } = emitOpencl(program, { layout: this.layout, lanes });
    const { bytes } = FORMATS[program.precision];
    const resident = this.layout === 'gpu' ? program.resident : undefined;
    return {
      source,
      lanes,
      entries: program.entries.map(({ name }) => name),
      memories: program.memories,
      scratchBytes: scratch * bytes,
      residentBytes: (resident?.size ?? 0) * bytes,
      settingsBytes: (resident?.entries ?? 0) * Int32Array.BYTES_PER_ELEMENT,
      exchangeBytes: (program.exchange ?? 0) * bytes,
    };
  }
}
