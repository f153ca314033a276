// The `opencl` engine runs the fused kernel on a GPU, or on the processor through an OpenCL driver. `devices.ts`
// chooses the device, `source.ts` writes the OpenCL C, `sizing.ts` fits batches and work-groups to the device, and
// `launcher.ts` compiles and launches.
import pLimit from 'p-limit';
import { sum } from '../../../numerics/linear-algebra.js';
import { batchedEngine, type BackEnd, type PreparedSweep, type PreparedTask } from '../../batched-engine.js';
import type { WorkItemMapping } from '../../codegen/emit-c.js';
import type { Engine, EngineInfo, FilterOutput, FilterTask, SweepTask } from '../../engine.js';
import { readResults, writeInputs, type Inputs } from '../../fused/host/lanes.js';
import { multiplicationsPerPeriod, planTask, slicePlan, type Plan } from '../../fused/host/plan.js';
import { INPUT_MEMORIES, MEMORIES, type MemoryName } from '../../fused/recursions/workspace.js';
import { SweepPlanner } from '../../fused/sampling/plan.js';
import { FORMATS, realsIn, type RealArray } from '../../precision.js';
import { filterAndScore } from '../../scoring.js';
import { Staging } from '../../staging.js';
import { sliceData, type SampleData } from '../../tasks.js';
import { loadKoffi } from '../koffi.js';
import { Context } from './context.js';
import { chooseDevice, listDevices } from './devices.js';
import { filterBytes, Launcher } from './launcher.js';
import { loadLibrary } from './library.js';
import { probeDevices, type ProbeOptions } from './probe.js';
import { Sizing, type PackNeeds } from './sizing.js';
import { prepareSweep } from './sweep.js';

/** While the device works on one batch, the host reads the last and prepares the next. */
const BATCHES_AT_ONCE = 2;

export interface OpenclOptions extends ProbeOptions {
  /** The threads that a CPU device may use. */
  readonly threads: number;
  /** Default: the one that suits the device. */
  readonly layout?: WorkItemMapping;
  /** The most bytes of one pack's tape. A longer tape is recomputed in segments. */
  readonly tapeBytes?: number;
}

export async function openOpenclEngine(options: OpenclOptions): Promise<Engine> {
  const { requireGpu = false } = options;
  // Where no device would serve, this throws, and the driver is never loaded.
  chooseDevice(await probeDevices(options), requireGpu);
  const device = chooseDevice(await listDevices(options.precision), requireGpu);
  const { name, gpu, computeUnits, doubles } = device;
  const { precision = 'float64', layout = gpu ? 'gpu' : 'cpu', tapeBytes } = options;
  const threads = Math.min(options.threads, computeUnits);
  const context = new Context(await loadLibrary(), device, layout === 'gpu' ? await loadKoffi() : undefined);
  const launcher = new Launcher(
    context,
    new Sizing(device, { layout, precision, threads, tapeBytes }),
    layout,
  );
  return batchedEngine(
    new OpenclBackEnd({ name: 'opencl', device: name, gpu, precision, threads }, launcher, doubles),
  );
}

class OpenclBackEnd implements BackEnd {
  readonly batchesAtOnce = BATCHES_AT_ONCE;
  private readonly planner = new SweepPlanner();
  private readonly staging = new Staging();
  /** Batches share the device's buffers, so each queues all its commands before the next begins. */
  private readonly inTurn = pLimit(1);

  constructor(
    readonly info: EngineInfo,
    private readonly launcher: Launcher,
    private readonly hasDoubles: boolean,
  ) {}

  async prepare(task: FilterTask): Promise<PreparedTask> {
    const { sizing } = this.launcher;
    const plan = planTask(task, sizing.planner(task.samples));
    const dataOf = (from: number, to: number): SampleData =>
      sliceData(task, plan.shape.observables, from, to);
    const filter: PreparedTask['filter'] = (from, to, target) =>
      this.runBatch(slicePlan(plan, from, to), dataOf(from, to), target, task.signal);
    return {
      batches: {
        size: sizing.packsPerBatch(task.samples, this.needsOf(plan)) * sizing.lanes,
        atOnce: BATCHES_AT_ONCE,
      },
      filter,
      score: (from, to, truth) =>
        filterAndScore(
          this.staging,
          { data: dataOf(from, to), regimes: plan.shape.regimes, truth },
          (target) => filter(from, to, target),
        ),
    };
  }

  /** Samples are drawn in float64 whatever the precision. */
  async prepareSweep(task: SweepTask): Promise<PreparedSweep | undefined> {
    return this.hasDoubles ? prepareSweep(this.launcher, this.planner, this.inTurn, task) : undefined;
  }

  close(): Promise<void> {
    return this.launcher.close();
  }

  private needsOf(plan: Plan): PackNeeds {
    const bytesOf = (name: MemoryName): number => filterBytes(plan, name, this.launcher.sizing.lanes);
    return {
      buffers: [...MEMORIES.map(bytesOf), this.launcher.filterProgram(plan).scratchBytes],
      hostBytes: sum(INPUT_MEMORIES.map(bytesOf)) + bytesOf('results'),
      multiplications: multiplicationsPerPeriod(plan),
    };
  }

  private runBatch(
    plan: Plan,
    data: SampleData,
    target: FilterOutput,
    signal?: AbortSignal,
  ): Promise<FilterOutput> {
    const { context, sizing } = this.launcher;
    const { precision } = plan.shape;
    const queue = context.queue();
    const packs = { first: 0, count: sizing.packsOf(data.samples), lanes: sizing.lanes };

    return queue.transferring(context.staging, async ({ borrow, upload }) => {
      const onHost = (name: MemoryName): RealArray => {
        const bytes = filterBytes(plan, name, packs.count * packs.lanes);
        const { buffer, byteOffset } = borrow(Math.ceil(bytes / Float64Array.BYTES_PER_ELEMENT));
        return realsIn(buffer, byteOffset, bytes / FORMATS[precision].bytes, precision);
      };
      const inputs = Object.fromEntries(INPUT_MEMORIES.map((name) => [name, onHost(name)])) as Inputs;
      const results = onHost('results');
      writeInputs(inputs, plan, data, packs);
      const { done } = await this.inTurn(async () => {
        context.keepAtMost(sizing.spareBeside(packs.count, this.needsOf(plan)));
        for (const name of INPUT_MEMORIES)
          queue.write(queue.buffer(name, inputs[name].byteLength), inputs[name]);
        await this.launcher.filter(queue, plan, {
          packs: packs.count,
          table: upload('table', plan.table),
          signal,
        });
        return { done: queue.read(queue.buffer('results', results.byteLength), results) };
      });
      await done;
      return { ...target, failures: readResults(target, results, plan, data, packs) };
    });
  }
}
