import { LRUCache } from 'lru-cache';
import { EngineUnavailableError, throwIfCancelled } from '../../../runtime/errors.js';
import { createLimiter } from '../../../runtime/limiter.js';
import { batchedEngine, type BackEnd, type PreparedTask } from '../../batched-engine.js';
import type { Engine, EngineInfo, FilterOutput, FilterTask } from '../../engine.js';
import { readResults, writeInputs, type Inputs } from '../../fused/host/lanes.js';
import { listLaunches, planTask, slicePlan, type Device, type Plan } from '../../fused/host/plan.js';
import { fusedProgram } from '../../fused/recursions/program.js';
import { shapeKey, type Shape } from '../../fused/shape.js';
import { INPUT_MEMORIES, MEMORIES, memoryOf, type MemoryName } from '../../fused/recursions/workspace.js';
import { FORMATS, realsIn, type Precision, type RealArray } from '../../precision.js';
import { filterAndScore } from '../../scoring.js';
import { Staging } from '../../staging.js';
import { sliceData, type SampleData } from '../../tasks.js';
import { chooseDevice, listDevices, type OpenclDevice } from './devices.js';
import type { WorkItemLayout } from '../../codegen/emit-c.js';
import { loadLibrary, type Handle } from './library.js';
import { Queue, type Kernel } from './queue.js';
import { emitOpencl } from './source.js';
import { cpuSizing, gpuSizing, plannerDevice, type Sizing } from './sizing.js';

const KEPT_PROGRAMS = 16;
/** While the device works on one batch, the host reads the last and prepares the next. */
const BATCHES_AT_ONCE = 2;
const QUEUED_LAUNCHES = 8;

export interface OpenclOptions {
  /** For a CPU device. */
  readonly threads: number;
  readonly precision?: Precision;
  /** Default: the one that suits the device. */
  readonly layout?: WorkItemLayout;
  readonly requireGpu?: boolean;
  /** Declines a device with narrower vectors. */
  readonly leastVectorWidth?: number;
  /** For each pack: a longer tape is recomputed in segments. */
  readonly tapeBytes?: number;
}

interface Compiled {
  readonly kernels: ReadonlyMap<string, Kernel>;
  readonly scratch: number;
}

export async function openOpenclEngine(options: OpenclOptions): Promise<Engine> {
  const device = chooseDevice(await listDevices(options.precision), options.requireGpu ?? false);
  if (device.vectorWidths.float64 < (options.leastVectorWidth ?? 0)) {
    throw new EngineUnavailableError(`The vectors of ${device.name} are too narrow.`, 'Use --engine wasm.');
  }
  return batchedEngine(new OpenclBackEnd(new Queue(await loadLibrary(), device), device, options));
}

class OpenclBackEnd implements BackEnd {
  readonly info: EngineInfo;
  readonly batchesAtOnce = BATCHES_AT_ONCE;
  private readonly layout: WorkItemLayout;
  private readonly planner: Device;
  private readonly programs = new LRUCache<string, Compiled>({
    max: KEPT_PROGRAMS,
    dispose: ({ kernels }) => this.queue.release(kernels),
  });
  private readonly staging = new Staging();
  /** Batches share the device's buffers, so each queues all its commands before the next begins. */
  private readonly inTurn = createLimiter(1);

  constructor(
    private readonly queue: Queue,
    private readonly device: OpenclDevice,
    { threads, precision = 'float64', layout, tapeBytes }: OpenclOptions,
  ) {
    const { name, gpu, computeUnits } = device;
    this.info = {
      name: 'opencl',
      device: name,
      gpu,
      precision,
      threads: Math.min(threads, computeUnits),
    };
    this.layout = layout ?? (gpu ? 'gpu' : 'cpu');
    this.planner = plannerDevice(device, this.layout, precision, tapeBytes);
  }

  async prepare(task: FilterTask): Promise<PreparedTask> {
    const plan = planTask(task, this.planner);
    const { kernels, scratch } = this.compile(plan.shape);
    const largestGroup = Math.min(...[...kernels.values()].map((kernel) => kernel.largestGroup));
    const sizing =
      this.layout === 'cpu'
        ? cpuSizing(plan, this.device, this.planner.lanes, this.info.threads)
        : gpuSizing(plan, this.device, task.samples, largestGroup, scratch);

    const dataOf = (from: number, to: number): SampleData =>
      sliceData(task, plan.shape.observables, from, to);
    const filter: PreparedTask['filter'] = (from, to, target) =>
      this.runBatch(slicePlan(plan, from, to), dataOf(from, to), sizing, target, task.signal);
    return {
      batches: { size: sizing.packsPerBatch * this.planner.lanes, atOnce: BATCHES_AT_ONCE },
      filter,
      score: (from, to, truth) =>
        filterAndScore(
          this.staging,
          { data: dataOf(from, to), regimes: plan.shape.regimes, truth },
          (target) => filter(from, to, target),
        ),
    };
  }

  async close(): Promise<void> {
    this.programs.clear();
    await this.queue.close();
  }

  private compile(shape: Shape): Compiled {
    const known = this.programs.get(shapeKey(shape));
    if (known) return known;
    const program = fusedProgram(shape);
    const { source, scratch } = emitOpencl(program, { layout: this.layout, lanes: this.planner.lanes });
    const names = program.entries.map(({ name }) => name);
    const compiled = { kernels: this.queue.build(source, names), scratch };
    this.programs.set(shapeKey(shape), compiled);
    return compiled;
  }

  private runBatch(
    plan: Plan,
    data: SampleData,
    sizing: Sizing,
    target: FilterOutput,
    signal?: AbortSignal,
  ): Promise<FilterOutput> {
    const { lanes } = this.planner;
    const packs = { first: 0, count: Math.ceil(data.samples / lanes), lanes };
    const sizeOf = (name: MemoryName): number =>
      plan.sizes[name] * (memoryOf(plan.shape, name).kind === 'shared' ? 1 : packs.count * lanes);
    const buffer = (name: MemoryName): Handle =>
      this.queue.buffer(name, sizeOf(name) * FORMATS[plan.shape.precision].bytes);

    return this.staging.lend(async (borrow) => {
      const onHost = (name: MemoryName): RealArray => {
        const { buffer, byteOffset } = borrow(sizeOf(name));
        return realsIn(buffer, byteOffset, sizeOf(name), plan.shape.precision);
      };
      const inputs = Object.fromEntries(INPUT_MEMORIES.map((name) => [name, onHost(name)])) as Inputs;
      const results = onHost('results');
      writeInputs(inputs, plan, data, packs);
      try {
        const { done } = await this.inTurn(async () => {
          for (const name of INPUT_MEMORIES) this.queue.write(buffer(name), inputs[name]);
          await this.launchAll(plan, packs.count, sizing, buffer, signal);
          return { done: this.queue.read(buffer('results'), results) };
        });
        await done;
      } catch (error) {
        // Commands already queued may still be reading the host's arrays. The first error is the one to report.
        await this.queue.finish().catch(() => {});
        throw error;
      }
      return { ...target, failures: readResults(target, results, plan, data, packs) };
    });
  }

  private async launchAll(
    plan: Plan,
    packs: number,
    sizing: Sizing,
    buffer: (name: MemoryName) => Handle,
    signal?: AbortSignal,
  ): Promise<void> {
    const { queue } = this;
    const table = queue.buffer('table', plan.table.byteLength);
    queue.write(table, plan.table);
    const scratchReals = this.compile(plan.shape).scratch * packs * this.planner.lanes * sizing.groupHeight;
    const inputs = [
      table,
      ...MEMORIES.flatMap((name) => [buffer(name), plan.sizes[name]]),
      queue.buffer('scratch', scratchReals * FORMATS[plan.shape.precision].bytes),
    ];

    const launches = listLaunches(plan.settings, sizing.periodsPerLaunch);
    while (launches.length > 0) {
      throwIfCancelled(signal);
      // Asked for again, as another task may have displaced the program during the wait.
      const { kernels } = this.compile(plan.shape);
      for (const kernel of kernels.values()) queue.setArguments(kernel, inputs);
      // What is queued cannot be cancelled, so only a few full launches are at a time.
      for (let periods = 0; launches.length > 0 && periods < QUEUED_LAUNCHES * sizing.periodsPerLaunch;) {
        const [{ direction, from, to }] = launches.splice(0, 1);
        const kernel = kernels.get(direction) as Kernel;
        queue.setArguments(kernel, [from, to], inputs.length);
        queue.launch(kernel, packs, sizing.groupWidth, sizing.groupHeight);
        periods += to - from;
      }
      if (launches.length > 0) await queue.finish();
    }
  }
}
