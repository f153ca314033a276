// Takes draws from their parameters to their log-likelihoods and gradients. The circuit writes each draw's system
// straight into the filter's memories, and reads the adjoints where the filter leaves them.
import { indices } from '../../../numerics/linear-algebra.js';
import { REGRESSORS } from '../../circuit/formulas.js';
import { FIRST_PARAMETER, PASSED, STATUS_SLOT } from '../../circuit/layout.js';
import { ADJOINTS, VALUES } from '../../circuit/listed.js';
import type { CircuitPlan } from '../../circuit/program.js';
import type { DrawOutput, DrawTask, FilterOutput } from '../../engine.js';
import { readResults } from '../../fused/host/lanes.js';
import { writeUniforms } from '../../fused/host/particles.js';
import type { Launch, Plan } from '../../fused/host/plan.js';
import { sliceData, type SampleData } from '../../tasks.js';
import { copyInto, extend, filterBytes } from './arrangement.js';
import {
  filterLaunches,
  launchAll,
  type Entries,
  type Kernel,
  type Runtime,
  type Stoppable,
} from './runtime.js';

export interface DrawBatch<Compiled extends Kernel = Kernel> extends Stoppable {
  readonly lanes: number;
  readonly plan: Plan;
  readonly circuit: CircuitPlan;
  /** There is a `reverse` where gradients are wanted. */
  readonly kernels: { readonly filter: Compiled; readonly forward: Compiled; readonly reverse?: Compiled };
  readonly data: SampleData;
  /** [draw][parameter] */
  readonly parameters: Float64Array;
  /** [data set][period][regressor] */
  readonly regressors: Float64Array;
}

export function sliceDraws(
  task: DrawTask,
  from: number,
  to: number,
): Pick<DrawBatch, 'data' | 'parameters' | 'regressors'> {
  const width = task.circuit.plan.parameters;
  return {
    data: sliceData(task, task.systems[0].observables.length, from, to),
    // A view would take all the draws to a worker thread.
    parameters:
      to - from === task.samples ? task.parameters : task.parameters.slice(from * width, to * width),
    regressors: task.regressors,
  };
}

/** Gives the bytes of a circuit's own memories. */
export function circuitBytes(circuit: CircuitPlan, periods: number, lanes: number): Record<string, number> {
  const bytes = (reals: number): number => reals * lanes * Float64Array.BYTES_PER_ELEMENT;
  return {
    circuitTable: circuit.table.byteLength,
    [VALUES.name]: bytes(circuit.values),
    [ADJOINTS.name]: bytes(circuit.adjoints),
    [REGRESSORS.name]: bytes(periods * circuit.regressors),
  };
}

/**
 * Runs all draws in packs, and then those that are to be retried, packed together, with more effort. `runPack` gives
 * each of its draws' status. Returns the index of each draw's fault, or −1.
 */
export function inPacks(
  { faults, efforts }: CircuitPlan,
  count: number,
  lanes: number,
  runPack: (draws: readonly number[], effort: number) => ArrayLike<number>,
): Int32Array {
  const found = new Int32Array(count);
  let open = indices(count);
  for (let effort = 0; effort < efforts && open.length > 0; effort++) {
    for (let first = 0; first < open.length; first += lanes) {
      const draws = open.slice(first, first + lanes);
      const status = runPack(draws, effort);
      for (let lane = 0; lane < draws.length; lane++)
        found[draws[lane]] = status[lane] === PASSED ? -1 : status[lane];
    }
    open = open.filter((draw) => found[draw] >= 0 && faults[found[draw]].retry);
  }
  return found;
}

/** Copies item `item` of `source`, which has `size` numbers, into every `lanes`-th entry of `target` from `to` on. */
function fillLane(
  target: Float64Array,
  to: number,
  lanes: number,
  source: Float64Array,
  item: number,
  size: number,
): void {
  for (let from = item * size, end = from + size; from < end; from++, to += lanes) target[to] = source[from];
}

const VIEWED = {
  values: VALUES.name,
  adjoints: ADJOINTS.name,
  regressors: REGRESSORS.name,
  observations: 'observations',
  uniforms: 'uniforms',
  results: 'results',
};

/**
 * The programs and memories for one kind of batch. An estimation sends thousands of small batches, so this is kept
 * from one to the next. It serves until the runtime is used for something else.
 */
export class DrawRunner<Compiled extends Kernel> {
  private readonly memories: Record<keyof typeof VIEWED, Float64Array>;
  private readonly entries: {
    readonly filter: Entries;
    readonly forward: Entries;
    readonly reverse?: Entries;
  };
  private readonly launches: readonly Launch<string>[];
  /** [lane]: the data set that it holds, among those of `heldFrom`. */
  private readonly held: Int32Array;
  private heldFrom: readonly Float64Array[] = [];
  private readonly ofPack: FilterOutput;

  constructor(
    runtime: Runtime<Compiled>,
    private readonly kind: DrawBatch<Compiled>,
  ) {
    const { lanes, plan, circuit, kernels } = kind;
    const bytes = { ...filterBytes(plan, lanes), ...circuitBytes(circuit, plan.settings.length, lanes) };
    const ownBytes = Math.max(
      kernels.filter.ownBytes,
      kernels.forward.ownBytes,
      kernels.reverse?.ownBytes ?? 0,
    );
    const { starts, end } = extend({ starts: {}, end: ownBytes }, bytes);
    const memory = runtime.reserve(end);
    copyInto(memory, starts.table, plan.table);
    copyInto(memory, starts.circuitTable, circuit.table);
    const viewOf = (name: string): Float64Array =>
      new Float64Array(
        memory.buffer,
        memory.byteOffset + starts[name],
        bytes[name] / Float64Array.BYTES_PER_ELEMENT,
      );
    this.memories = Object.fromEntries(
      Object.entries(VIEWED).map(([key, name]) => [key, viewOf(name)]),
    ) as typeof this.memories;
    const bindCircuit = (kernel: Compiled): Entries =>
      runtime.bind(kernel, { ...starts, table: starts.circuitTable });
    this.entries = {
      filter: runtime.bind(kernels.filter, starts),
      forward: bindCircuit(kernels.forward),
      reverse: kernels.reverse && bindCircuit(kernels.reverse),
    };
    this.launches = filterLaunches(plan);
    this.held = new Int32Array(lanes);
    this.ofPack = {
      logLikelihoods: new Float64Array(lanes),
      contributions: new Float64Array(),
      estimates: [],
      failures: [],
    };
    // Before the first period the observations are 0.
    this.memories.observations.fill(0, 0, plan.shape.observables * lanes);
    writeUniforms(this.memories.uniforms, plan.sizes.uniforms, undefined, { first: 0, count: 1, lanes });
  }

  serves({ plan, circuit }: DrawBatch<Compiled>): boolean {
    return plan === this.kind.plan && circuit === this.kind.circuit;
  }

  run(batch: DrawBatch<Compiled>): DrawOutput {
    const { lanes, plan, circuit, data } = batch;
    const {
      entries,
      ofPack,
      memories: { values, adjoints, results },
    } = this;
    if (this.heldFrom[0] !== data.observations || this.heldFrom[1] !== batch.regressors) this.held.fill(-1);
    this.heldFrom = [data.observations, batch.regressors];
    const width = circuit.parameters;
    const logLikelihoods = new Float64Array(data.samples).fill(NaN);
    const gradients = new Float64Array(entries.reverse ? data.samples * width : 0);
    const status = values.subarray(STATUS_SLOT * lanes, (STATUS_SLOT + 1) * lanes);
    const [wholePack, packs] = [
      { ...data, samples: lanes },
      { first: 0, count: 1, lanes },
    ];

    const faults = inPacks(circuit, data.samples, lanes, (draws, effort) => {
      this.load(batch, draws);
      launchAll(entries.forward, [{ entry: 'forward', from: effort, to: data.length }], batch);
      if (!status.includes(PASSED)) return status;
      launchAll(entries.filter, this.launches, batch);
      entries.reverse?.reverse(effort, data.length);
      readResults(ofPack, results, plan, wholePack, packs);
      for (let lane = 0; lane < draws.length; lane++) {
        if (status[lane] !== PASSED) continue;
        logLikelihoods[draws[lane]] = ofPack.logLikelihoods[lane];
        for (let at = 0; entries.reverse && at < width; at++)
          gradients[draws[lane] * width + at] = adjoints[(FIRST_PARAMETER + at) * lanes + lane];
      }
      return status;
    });
    return { logLikelihoods, gradients, faults };
  }

  /** Spare lanes repeat the last draw, so that they compute nothing slow or undefined. */
  private load(batch: DrawBatch<Compiled>, draws: readonly number[]): void {
    const { lanes, plan, circuit, data } = batch;
    const { values, observations, regressors } = this.memories;
    const { observables } = plan.shape;
    for (let lane = 0; lane < lanes; lane++) {
      const draw = draws[Math.min(lane, draws.length - 1)];
      const dataSet = data.dataSets?.[draw] ?? 0;
      fillLane(values, FIRST_PARAMETER * lanes + lane, lanes, batch.parameters, draw, circuit.parameters);
      if (this.held[lane] === dataSet) continue;
      this.held[lane] = dataSet;
      fillLane(
        observations,
        observables * lanes + lane,
        lanes,
        data.observations,
        dataSet,
        data.length * observables,
      );
      fillLane(regressors, lane, lanes, batch.regressors, dataSet, data.length * circuit.regressors);
    }
  }
}
