// Takes draws from their parameters to their log-likelihoods and gradients. The circuit writes each draw's system
// straight into the filter's memories, and reads the adjoints where the filter leaves them.
import { indices } from '../../../numerics/linear-algebra.js';
import { REGRESSORS } from '../../circuit/formulas.js';
import { FIRST_PARAMETER, PASSED, STATUS_SLOT } from '../../circuit/layout.js';
import { ADJOINTS, VALUES } from '../../circuit/listed.js';
import type { CircuitPlan } from '../../circuit/program.js';
import type { DrawOutput, DrawTask } from '../../engine.js';
import { readResults } from '../../fused/host/lanes.js';
import { writeUniforms } from '../../fused/host/particles.js';
import type { Plan } from '../../fused/host/plan.js';
import { sliceData, type SampleData } from '../../tasks.js';
import { copyInto, extend, filterBytes } from './arrangement.js';
import { filterLaunches, launchAll, type Kernel, type Runtime, type Stoppable } from './runtime.js';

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
    parameters: task.parameters.slice(from * width, to * width),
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
      draws.forEach((draw, lane) => (found[draw] = status[lane] === PASSED ? -1 : status[lane]));
    }
    open = open.filter((draw) => found[draw] >= 0 && faults[found[draw]].retry);
  }
  return found;
}

/** Copies item `item` of `source`, which has `size` numbers, into one lane from entry `start` on. */
function fillLane(
  target: Float64Array,
  start: number,
  [lane, lanes]: readonly number[],
  source: Float64Array,
  item: number,
  size: number,
): void {
  for (let from = item * size, end = from + size, to = start * lanes + lane; from < end; from++, to += lanes)
    target[to] = source[from];
}

export function runDraws<Compiled extends Kernel>(
  runtime: Runtime<Compiled>,
  batch: DrawBatch<Compiled>,
): DrawOutput {
  const { lanes, plan, circuit, kernels, data } = batch;
  const { samples, length } = data;
  const bytes = { ...filterBytes(plan, lanes), ...circuitBytes(circuit, length, lanes) };
  const ownBytes = Math.max(
    kernels.filter.ownBytes,
    kernels.forward.ownBytes,
    kernels.reverse?.ownBytes ?? 0,
  );
  const { starts, end } = extend({ starts: {}, end: ownBytes }, bytes);
  const memory = runtime.reserve(end);
  copyInto(memory, starts.table, plan.table);
  copyInto(memory, starts.circuitTable, circuit.table);
  const [values, adjoints, regressors, observations, uniforms, results] = [
    VALUES.name,
    ADJOINTS.name,
    REGRESSORS.name,
    'observations',
    'uniforms',
    'results',
  ].map(
    (name) =>
      new Float64Array(
        memory.buffer,
        memory.byteOffset + starts[name],
        bytes[name] / Float64Array.BYTES_PER_ELEMENT,
      ),
  );
  const filter = runtime.bind(kernels.filter, starts);
  const [forward, reverse] = [kernels.forward, kernels.reverse].map(
    (kernel) => kernel && runtime.bind(kernel, { ...starts, table: starts.circuitTable }),
  );
  const launches = filterLaunches(plan);
  const { observables } = plan.shape;
  // Before the first period the observations are 0.
  observations.fill(0, 0, observables * lanes);
  writeUniforms(uniforms, plan.sizes.uniforms, undefined, { first: 0, count: 1, lanes });

  const width = circuit.parameters;
  const logLikelihoods = new Float64Array(samples).fill(NaN);
  const gradients = new Float64Array(reverse ? samples * width : 0);
  const ofPack = {
    logLikelihoods: new Float64Array(lanes),
    contributions: new Float64Array(),
    estimates: [],
    failures: [],
  };
  const heldData = new Int32Array(lanes).fill(-1);
  const status = values.subarray(STATUS_SLOT * lanes, (STATUS_SLOT + 1) * lanes);
  const wholePack = { ...data, samples: lanes };

  const faults = inPacks(circuit, samples, lanes, (draws, effort) => {
    for (let lane = 0; lane < lanes; lane++) {
      // Spare lanes repeat the last draw, so that they compute nothing slow or undefined.
      const draw = draws[Math.min(lane, draws.length - 1)];
      const [place, dataSet] = [[lane, lanes], data.dataSets?.[draw] ?? 0];
      fillLane(values, FIRST_PARAMETER, place, batch.parameters, draw, width);
      if (heldData[lane] === dataSet) continue;
      heldData[lane] = dataSet;
      fillLane(observations, observables, place, data.observations, dataSet, length * observables);
      fillLane(regressors, 0, place, batch.regressors, dataSet, length * circuit.regressors);
    }
    launchAll(forward!, [{ entry: 'forward', from: effort, to: length }], batch);
    if (!status.includes(PASSED)) return status;
    launchAll(filter, launches, batch);
    reverse?.reverse(effort, length);

    readResults(ofPack, results, plan, wholePack, { first: 0, count: 1, lanes });
    draws.forEach((draw, lane) => {
      if (status[lane] !== PASSED) return;
      logLikelihoods[draw] = ofPack.logLikelihoods[lane];
      for (let at = 0; reverse && at < width; at++)
        gradients[draw * width + at] = adjoints[(FIRST_PARAMETER + at) * lanes + lane];
    });
    return status;
  });
  return { logLikelihoods, gradients, faults };
}
