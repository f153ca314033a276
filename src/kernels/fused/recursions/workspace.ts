import type { Code } from '../../codegen/builder.js';
import {
  choose,
  equals,
  larger,
  not,
  plus,
  quotient,
  remainder,
  times,
  type Int,
} from '../../codegen/integers.js';
import type { LaneMatrix } from '../../codegen/matrices.js';
import { load, type Memory, type Pointer, type Real } from '../../codegen/reals.js';
import { scalarLayout, type AnyLayout, type ViewOf } from '../../codegen/records.js';
import { noiseOffset, periodSize, type Layouts } from '../layouts.js';
import { setting, type Settings } from '../settings.js';
import type { Shape } from '../shape.js';
import type { FormulaLayouts } from '../formula-layouts.js';

/** What the host fills before a run. */
export const INPUT_MEMORIES = [
  'parameters',
  'priors',
  'observations',
  'transitions',
  'intercepts',
  'uniforms',
] as const;

/** Only a program that differentiates the log-likelihood has these: see `gradient/memory.ts`. */
export const GRADIENT_MEMORIES = [
  'parametersGradient',
  'priorsGradient',
  'transitionsGradient',
  'interceptsGradient',
  'gains',
  'limits',
  'adjoints',
] as const;

export const MEMORIES = [
  ...INPUT_MEMORIES,
  'results',
  'mixtures',
  'weights',
  'updated',
  'messages',
  'averages',
  'estimates',
  'partials',
  'particles',
  ...GRADIENT_MEMORIES,
] as const;

export type MemoryName = (typeof MEMORIES)[number];
/** Only a particle filter's program has these. */
export const PARTICLE_MEMORIES: readonly MemoryName[] = ['uniforms', 'particles'];

export type View<Name extends keyof Layouts> = ViewOf<Layouts[Name]>;

export function memoryOf(shape: Shape, name: MemoryName): Memory {
  return { name, kind: name === 'parameters' && !shape.parametersPerLane ? 'shared' : 'lanes' };
}

/** The tape keeps each period's mixtures and weights in a frame. A checkpoint's frame is never reused. */
export function tapeFrames({ length, segment }: Pick<Settings, 'length' | 'segment'>): number {
  return segment === 0 ? 1 : segment + Math.floor(length / segment) + 1;
}

/** Segments share the tape's first frames. The checkpoints that begin them follow. Without a tape, one frame. */
export function frameOf(period: Int): Int {
  const segment = larger(setting('segment'), 1);
  const within = remainder(period, segment);
  const frame = choose(equals(within, 0), plus(segment, quotient(period, segment)), within);
  return choose(equals(setting('segment'), 0), 0, frame);
}

/** The reals in each memory that a system fills. They are plain numbers where the settings are. */
export function systemSizes<Size extends Int>(
  shape: Shape,
  layouts: Layouts,
  { length, starts, varyingTransition }: Record<'length' | 'starts' | 'varyingTransition', Size>,
): Record<'parameters' | 'priors' | 'transitions' | 'intercepts', Size> {
  const periods = times(shape.varyingMatrices ? length : 1, periodSize(shape, layouts));
  const { constants, coefficients } = layouts.formulas;
  const ofFormulas = plus(
    constants.size,
    times(shape.varyingMatrices ? length : 1, shape.regimes * coefficients.size),
  );
  return {
    parameters: plus(layouts.floors.size, periods, times(starts, layouts.noise.size), ofFormulas) as Size,
    priors: starts,
    transitions: times(choose(varyingTransition, length, 1), layouts.transition.size) as Size,
    intercepts: times(shape.varyingIntercepts ? length : 0, shape.regimes * layouts.intercept.size) as Size,
  };
}

/** The reals that one sample needs in each memory. */
export function memorySizes(
  shape: Shape,
  layouts: Layouts,
  settings: Settings,
): Record<Exclude<MemoryName, 'uniforms' | 'particles' | (typeof GRADIENT_MEMORIES)[number]>, number> {
  const { histories, length } = settings;
  const estimates = shape.estimates.length;
  return {
    ...systemSizes(shape, layouts, settings),
    observations: (length + 1) * layouts.observations.size,
    results: length * layouts.result.size,
    mixtures: tapeFrames(settings) * settings.mixtures * layouts.gaussian.size,
    weights: tapeFrames(settings) * histories * layouts.weights.size,
    updated: (shape.gradient ? tapeFrames(settings) : 1) * histories * layouts.updated.size,
    messages: histories * estimates * layouts.message.size,
    averages: settings.groups * estimates * layouts.message.size,
    estimates: histories * estimates * layouts.historyEstimate.size,
    partials: settings.starts * estimates * layouts.partialEstimate.size,
  };
}

/** One routine's views of the program's memories, in one period. */
export class Workspace {
  constructor(
    readonly code: Code,
    readonly shape: Shape,
    private readonly layouts: Layouts,
    /** `nextFrame` is that of the next period in the direction of the pass. */
    readonly time: { readonly period: Int; readonly frame: Int; readonly nextFrame: Int },
  ) {}

  regimeOf(history: Int): Int {
    return this.code.integer(remainder(history, this.shape.regimes));
  }

  floors(): View<'floors'> {
    return this.layouts.floors.at(this.resident(0));
  }

  dynamics(index: Int): View<'dynamics'> {
    const { floors, dynamics } = this.layouts;
    const start = this.code.integer(times(index, dynamics.size));
    return dynamics.at(this.resident(plus(start, this.inPeriod(floors.size))));
  }

  /** The number of different noise blocks in this period. A history's is its remainder by that number. */
  noiseBlocks(): Int {
    return choose(equals(this.time.period, 0), setting('starts'), this.shape.regimes);
  }

  noise(history: Int): View<'noise'> {
    const first = times(equals(this.time.period, 0), this.shape.regimes);
    const block = plus(first, remainder(history, this.noiseBlocks()));
    return this.noiseBlock(block);
  }

  /** The summands of a history's intercepts: the constant part, and any that varies with regressors. */
  intercepts(history: Int, noise: View<'noise'>): View<'intercept'>[] {
    if (!this.shape.varyingIntercepts) return [noise.intercept];
    const index = plus(times(this.time.period, this.shape.regimes), this.regimeOf(history));
    return [noise.intercept, this.item('intercepts', this.layouts.intercept, index)];
  }

  /** log Pr[H_1], before any observation. */
  logPrior(history: Int): Real {
    return load(this.item('priors', scalarLayout, remainder(history, setting('starts'))));
  }

  /** y_t, or y_{t-1} with a lag of 1. Before the first period it is 0. */
  observations(lag: 0 | 1 = 0): LaneMatrix {
    return this.item('observations', this.layouts.observations, plus(this.time.period, 1 - lag));
  }

  /** log Q(from, to), for the move out of this period. Where it depends on the state, each history has its own row. */
  logTransition(): (from: Int, to: Int, history?: Int) => Real {
    if (this.shape.formulas?.transition)
      return (from, to, history = from) => load(this.weights(history).moves.pointer(to, 0));
    const index = times(this.time.period, setting('varyingTransition'));
    const matrix = this.item('transitions', this.layouts.transition, index);
    return (from, to) => load(matrix.pointer(from, to));
  }

  /** The first blocks are the regimes' own. In the first period, those of the starts follow. */
  noiseBlock(block: Int): View<'noise'> {
    return this.item(
      'parameters',
      this.layouts.noise,
      block,
      this.inPeriod(noiseOffset(this.shape, this.layouts)),
    );
  }

  get formulaLayouts(): FormulaLayouts {
    return this.layouts.formulas;
  }

  formulaConstants(): ViewOf<FormulaLayouts['constants']> {
    return this.item('parameters', this.layouts.formulas.constants, 0, this.formulasOffset());
  }

  /** The values that a regime's formulas read besides the states. */
  coefficients(regime: Int, period: Int = this.time.period): LaneMatrix {
    const { shape, layouts } = this;
    const index = plus(times(period, shape.varyingMatrices ? shape.regimes : 0), regime);
    const { constants, coefficients } = layouts.formulas;
    return this.item('parameters', coefficients, index, plus(this.formulasOffset(), constants.size));
  }

  mixture(mixture: Int, frame: Int = this.time.frame): View<'gaussian'> {
    return this.item('mixtures', this.layouts.gaussian, plus(times(frame, setting('mixtures')), mixture));
  }

  /** A long tape is outside the cache, so each history fetches a share of the next frame: more at once would stall. */
  prefetchFrame(history: Int): void {
    const { code, layouts, time } = this;
    if (this.shape.estimates.length === 0) return;
    const share = code.integer(
      quotient(times(setting('mixtures'), layouts.gaussian.size), setting('histories')),
    );
    const first = plus(
      times(times(time.nextFrame, setting('mixtures')), layouts.gaussian.size),
      times(history, share),
    );
    code.prefetch(this.item('mixtures', scalarLayout, first), share);
    code.prefetch(this.weights(history, time.nextFrame).prior, layouts.weights.size);
  }

  weights(history: Int, frame: Int = this.time.frame): View<'weights'> {
    return this.item('weights', this.layouts.weights, plus(times(frame, setting('histories')), history));
  }

  /** A history's updated state. For the gradient, the tape keeps it too. */
  updated(history: Int): View<'updated'> {
    const frame = this.shape.gradient ? this.time.frame : 0;
    return this.item('updated', this.layouts.updated, plus(times(frame, setting('histories')), history));
  }

  /** What a history passes back to the period before. */
  message(history: Int, estimate: number): View<'message'> {
    return this.perEstimate('messages', this.layouts.message, history, estimate);
  }

  /** The messages of a group's successors, averaged. */
  average(group: Int, estimate: number): View<'message'> {
    return this.perEstimate('averages', this.layouts.message, group, estimate);
  }

  historyEstimate(history: Int, estimate: number): View<'historyEstimate'> {
    return this.perEstimate('estimates', this.layouts.historyEstimate, history, estimate);
  }

  /** The part of an estimate that comes from the histories with one noise block. */
  partialEstimate(block: Int, estimate: number): View<'partialEstimate'> {
    return this.perEstimate('partials', this.layouts.partialEstimate, block, estimate);
  }

  result(): View<'result'> {
    return this.item('results', this.layouts.result, this.time.period);
  }

  /** Turns the offset of a part of the first period's parameters into that of the same part in this period. */
  private inPeriod(offset: number): Int {
    const { shape, layouts, time } = this;
    if (!shape.varyingMatrices) return offset;
    const starts = times(not(equals(time.period, 0)), times(setting('starts'), layouts.noise.size));
    return plus(this.code.integer(plus(times(time.period, periodSize(shape, layouts)), starts)), offset);
  }

  private formulasOffset(): Int {
    const { shape, layouts } = this;
    const periods = times(shape.varyingMatrices ? setting('length') : 1, periodSize(shape, layouts));
    return this.code.integer(
      plus(layouts.floors.size, periods, times(setting('starts'), layouts.noise.size)),
    );
  }

  private resident(index: Int): Pointer {
    const kind = this.shape.parametersPerLane ? 'lanes' : 'shared';
    return { memory: { name: 'parameters', kind, resident: true }, index };
  }

  private perEstimate<Item>(name: MemoryName, layout: AnyLayout<Item>, owner: Int, estimate: number): Item {
    return this.item(name, layout, times(owner, this.shape.estimates.length), estimate * layout.size);
  }

  private item<Item>(name: MemoryName, layout: AnyLayout<Item>, index: Int, offset: Int = 0): Item {
    const start = this.code.integer(times(index, layout.size));
    return layout.at({ memory: memoryOf(this.shape, name), index: plus(start, offset) });
  }
}
