// The fused filter, one period at a time and on the calling thread.
//
// A program of three periods serves any number: the first, then the one before, then the newest. The one before is
// filtered again, since its histories merge by the transitions into the newest, which may vary with its regressors.
import { LRUCache } from 'lru-cache';
import { tabulate, type Vector } from '../../../numerics/linear-algebra.js';
import type { FilterOutput, FilterTask } from '../../engine.js';
import { readResults, writeInputs } from '../../fused/host/lanes.js';
import { patternsIn, planTask, type Device, type Plan } from '../../fused/host/plan.js';
import { findStructure } from '../../fused/host/structure.js';
import { layoutsFor, type Layouts } from '../../fused/layouts.js';
import { fusedProgram } from '../../fused/program.js';
import { shapeKey, type Shape } from '../../fused/shape.js';
import { emptyFilterOutput } from '../../outputs.js';
import { arrangeFilter, type ArrangedFilter } from '../processor/arrangement.js';
import { KEPT_KERNELS } from '../processor/runtime.js';
import { packGaussians, unpackGaussians, type Gaussian } from './beliefs.js';
import { compileKernel, type WasmKernel } from './compile.js';
import { VECTOR_BYTES } from './emit.js';
import { WasmRuntime } from './runtime.js';

const PERIODS = 3;
const LANES = VECTOR_BYTES / Float64Array.BYTES_PER_ELEMENT;
export const PACK = { first: 0, count: 1, lanes: LANES };
/** With the whole tape kept, the frame of each period but the first is its number. */
export const DEVICE: Device = {
  precision: 'float64',
  lanes: LANES,
  sharing: true,
  broadcasts: false,
  tapeBytes: Infinity,
  packBytes: 2 ** 30,
};

/** What the filter knows as a period begins. */
export interface Belief {
  /** The indices of the states that the mixtures are about. */
  readonly states: readonly number[];
  /** [mixture], as the kernel lays them out. */
  readonly mixtures: Vector;
  /** [history] */
  readonly logPriors: Vector;
}

/** The periods filtered so far, as far as the next depends on them. */
export interface Past {
  /** The observations of the last period. */
  readonly observations: Vector;
  /** The belief as the last period began. It is absent if that period was the first. */
  readonly belief?: Belief;
}

// All filters take turns in one memory, of which a process can have only some thousands.
const kernels = new LRUCache<string, WasmKernel>({ max: KEPT_KERNELS });
const runtime = new WasmRuntime();
let loaded: (ArrangedFilter & { readonly owner: Stepper }) | undefined;

export function kernelFor(shape: Shape): WasmKernel {
  const key = shapeKey(shape);
  const kernel = kernels.get(key) ?? compileKernel(fusedProgram(shape));
  kernels.set(key, kernel);
  return kernel;
}

export class Stepper {
  private readonly task: FilterTask;
  private readonly plan: Plan;
  private readonly layouts: Layouts;
  private readonly carried: readonly number[];
  private readonly kernel: WasmKernel;
  private readonly lastPeriod: FilterTask;
  private readonly output: FilterOutput;

  /** The system's schedule, if it has one, is of the three periods. */
  constructor(wishes: Pick<FilterTask, 'systems' | 'filter' | 'states' | 'covariances'>) {
    // Any observable may come to be missing, so none is taken to reveal a state.
    const observations = new Float64Array(PERIODS * wishes.systems[0].observables.length).fill(NaN);
    this.task = {
      ...wishes,
      samples: 1,
      length: PERIODS,
      observations,
      estimates: ['updated'],
      variances: true,
    };
    this.plan = planTask(this.task, DEVICE);
    const { shape } = this.plan;
    const { lagged, carried } = findStructure(this.task, true, shape.precision, patternsIn(this.task));
    this.carried = carried.map((position) => lagged[position]);
    this.layouts = layoutsFor(shape);
    this.lastPeriod = { ...this.task, length: 1 };
    this.output = emptyFilterOutput(this.lastPeriod, shape.regimes);
    this.kernel = kernelFor(shape);
  }

  /** Filters one period more. The output is of that period alone, and serves until the next call. */
  step(past: Past | undefined, observations: Vector): { output: FilterOutput; past: Past } {
    const { entries, memories } = this.load();
    const period = past ? (past.belief ? 2 : 1) : 0;
    if (past?.belief) this.writeBelief(memories, past.belief);
    // The observations begin with a row for the period before the first.
    if (past) write(memories.observations, period * observations.length, past.observations);
    write(memories.observations, (period + 1) * observations.length, observations);
    entries.forward(Math.max(0, period - 1), period + 1);
    entries.backward(period, period + 1);

    const results = memories.results.subarray(period * this.layouts.result.size * LANES);
    const failures = readResults(this.output, results, this.plan, this.lastPeriod, PACK);
    const belief = past && this.readBelief(memories, period);
    return { output: { ...this.output, failures }, past: { observations, belief } };
  }

  /** The mixtures of a belief about these states. */
  pack(states: readonly number[], gaussians: readonly Gaussian[]): Pick<Belief, 'states' | 'mixtures'> {
    // A state that was not carried has had no effect on the period that the belief begins.
    const places = this.carried.map((state) => states.indexOf(state));
    return { states: this.carried, mixtures: packGaussians(this.plan.shape, places, gaussians) };
  }

  unpack({ states, mixtures }: Belief): Gaussian[] {
    const { shape, settings } = this.plan;
    return unpackGaussians({ ...shape, carried: states.length }, settings.mixtures, mixtures);
  }

  /** The number of diffuse values that a mixture has room for. */
  get diffuseSize(): number {
    return this.plan.shape.diffuse;
  }

  private load(): ArrangedFilter {
    if (loaded?.owner === this) return loaded;
    loaded = undefined;
    const arranged = arrangeFilter(runtime, this.kernel, this.plan, LANES);
    writeInputs(arranged.memories, this.plan, this.task, PACK);
    loaded = { ...arranged, owner: this };
    return loaded;
  }

  private writeBelief({ mixtures, weights }: ArrangedFilter['memories'], belief: Belief): void {
    const { states, logPriors } = belief;
    const isAlike =
      states.length === this.carried.length && states.every((state, at) => state === this.carried[at]);
    const packed = (isAlike ? belief : this.pack(states, this.unpack(belief))).mixtures;
    const { size, offsets } = this.layouts.weights;
    write(mixtures, packed.length, packed);
    write(weights, logPriors.length * size + offsets.prior, logPriors, size);
  }

  private readBelief({ mixtures, weights }: ArrangedFilter['memories'], frame: number): Belief {
    const { settings } = this.plan;
    const { size, offsets } = this.layouts.weights;
    const reals = settings.mixtures * this.layouts.gaussian.size;
    return {
      states: this.carried,
      mixtures: tabulate(reals, (at) => mixtures[(frame * reals + at) * LANES]),
      logPriors: tabulate(
        settings.histories,
        (at) => weights[((frame * settings.histories + at) * size + offsets.prior) * LANES],
      ),
    };
  }
}

/** Writes the values into every lane, so that the spare lane computes nothing slow. */
function write(memory: Float64Array | Float32Array, start: number, values: Vector, stride: number = 1): void {
  for (let at = 0; at < values.length; at++) {
    for (let lane = 0; lane < LANES; lane++) memory[(start + at * stride) * LANES + lane] = values[at];
  }
}
