// A system's numbers, laid out as the fused program reads them.
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { indices, pick, type Matrix, type Vector } from '../../../numerics/linear-algebra.js';
import { separateDiffuse } from '../../../system/diffuse.js';
import { equationsAt } from '../../../system/schedule.js';
import type { RegimeMatrices, SwitchingSystem } from '../../../system/system.js';
import { familyOf, type Filter } from '../../filters/filters.js';
import { listLayout, type MemoryLayout, type ValueOf } from '../../codegen/records.js';
import { withinRange } from '../../precision.js';
import { centreIntercepts, mapBlocks, type Blocks } from './centring.js';
import { varianceFloors } from './floors.js';
import { noiseOffset, periodSize, type Layouts } from '../layouts.js';
import { logOf } from '../recursions/probabilities.js';
import { periodBlocks } from './periods.js';
import { regressOnCurrent, regressOnLagged, type Equation, type Regression } from './regression.js';
import type { Settings } from '../settings.js';
import type { Gaussian } from './history-starts.js';
import { listStarts } from './starts.js';
import type { KernelStructure } from './structure.js';

/** One sample's input memories, but for its observations. */
export type SystemValues = Readonly<
  Record<'parameters' | 'priors' | 'transitions' | 'intercepts', Float64Array>
> & {
  /** Where these are given, the kernel sees observations and outputs less them. */
  readonly centres?: Blocks<number>;
};

export interface Packing {
  readonly structure: KernelStructure;
  readonly layouts: Layouts;
  readonly settings: Omit<Settings, 'jobs' | 'segment' | 'skip'>;
  readonly filter: Filter;
  readonly arithmetic: Arithmetic;
}

interface Noise extends Omit<ValueOf<Layouts['noise']>, 'diffuse' | 'logScale'> {
  readonly yy: Matrix;
}

/** `index` is the system's place in the task that the structure was found in. */
export function packSystem(system: SwitchingSystem, index: number, packing: Packing): SystemValues {
  const { structure, layouts, settings, filter, arithmetic } = packing;
  const { shape, dynamicsOf } = structure;
  const blocks = (regression: Regression): Blocks<Equation> => blocksOf(structure, regression);
  const periods = shape.varyingMatrices
    ? periodBlocks(system, structure, layouts, settings.length, arithmetic)
    : undefined;
  const matrices = periods ? equationsAt(system, 0) : system.matrices;
  const regressions = periods
    ? matrices.map((own) => regressOnLagged(own, structure.lagged, arithmetic))
    : structure.regressions[index];
  const regimes = regressions.map(blocks);

  const lines = structure.revealedStates.map(({ position, lines }) => ({ position, ...lines[index] }));
  const dynamics = indices(shape.dynamics).map((which) => {
    const equations = regimes[dynamicsOf.indexOf(which)];
    return {
      A: mapBlocks(equations, ({ coefficients }) =>
        structure.carried.map((position) => coefficients[position]),
      ),
      B: mapBlocks(equations, ({ coefficients }) =>
        lines.map(({ position, slope }) => arithmetic.multiply(slope, coefficients[position])),
      ),
    };
  });

  // In later periods all that the kernel does not carry is known: the offsets of the revealed states.
  const offsets = structure.lagged.map((_, at) => lines.find(({ position }) => position === at)?.offset ?? 0);
  const { finite, variances, logScale } = separateDiffuse(system, arithmetic);
  const blockOf = (
    equations: Blocks<Equation>,
    given: Parameters<typeof noiseOf>[1],
    infinite?: Matrix,
  ): Noise & ValueOf<Layouts['noise']> => {
    const noise = noiseOf(equations, given, shape.varyingIntercepts, packing);
    if (!shape.diffuse) return { ...noise, diffuse: noise, logScale };
    const noiseless = mapBlocks(equations, (equation) => ({ ...equation, noise: [] }));
    const diffuse = noiseOf(noiseless, { mean: given.mean, covariance: infinite }, true, packing);
    return { ...noise, diffuse, logScale: infinite ? logScale : 0 };
  };
  const later = regimes.map((equations) => blockOf(equations, { mean: offsets }));
  const starts = listStarts(finite, structure.lagged, filter, settings, arithmetic);
  const firstEquations = system.initial.period === 0 ? regimes : matrices.map(regressOnCurrent).map(blocks);
  const started = system.initial.period === 0 ? structure.lagged : indices(variances.length);
  const infinite = started.map((row) => started.map((column) => (row === column ? variances[row] : 0)));
  const first = starts.map((start, at) => blockOf(firstEquations[at % shape.regimes], start, infinite));

  const probabilities = starts.map(({ probability }) => probability);
  const inLevels = {
    first: first.map(({ intercept }) => intercept as Blocks<number>),
    later: later.map(({ intercept }) => intercept as Blocks<number>),
    scheduled: shape.varyingIntercepts ? scheduledIntercepts(system, packing) : [],
    centres: undefined,
  };
  const intercepts =
    shape.precision === 'float32'
      ? centreIntercepts(inLevels, {
          probabilities,
          dynamics: pick(dynamics, dynamicsOf),
          revealing: shape.revealing,
        })
      : inLevels;
  const constants = [...intercepts.later, ...intercepts.first];

  const noises = listLayout(later.length + first.length, layouts.noise);
  const firstSize = noiseOffset(shape, layouts) + noises.size;
  const parameters = new Float64Array(
    firstSize + (periods ? (settings.length - 1) * periodSize(shape, layouts) : 0),
  );
  periods?.write(parameters, firstSize, intercepts.centres);
  const [laterF, firstF] = [later, first].map((blocks) => blocks.map(({ yy }) => yy));
  layouts.floors.write(
    parameters,
    0,
    varianceFloors(laterF.concat(periods?.observableCovariances ?? []), firstF, shape.precision, arithmetic),
  );
  listLayout(shape.dynamics, layouts.dynamics).write(parameters, layouts.floors.size, dynamics);
  noises.write(
    parameters,
    noiseOffset(shape, layouts),
    [...later, ...first].map((block, at) => ({ ...block, intercept: constants[at] })),
  );

  const transitions = familyOf(filter).knowsRegimes ? [] : transitionsOut(system, settings);
  const logInRange = (probability: number): number => withinRange(logOf(probability), shape.precision);
  const logarithm = (probability: number): number => arithmetic.apply(logInRange, probability);
  return {
    parameters,
    priors: Float64Array.from(probabilities, logarithm),
    transitions: packAll(layouts.transition, transitions).map(logarithm),
    intercepts: packAll(layouts.intercept, intercepts.scheduled),
    centres: intercepts.centres,
  };
}

function blocksOf({ lagged, carried, outputs }: KernelStructure, regression: Regression): Blocks<Equation> {
  return {
    x: carried.map((position) => regression.state(lagged[position])),
    y: [...regression.observables],
    o: outputs.map((state) => regression.state(state)),
  };
}

/** The moments of the equations' values, given those of what they are regressed on. */
function noiseOf(
  equations: Blocks<Equation>,
  given: Pick<Gaussian, 'mean'> & Partial<Gaussian>,
  scheduled: boolean,
  { structure, arithmetic }: Packing,
): Noise {
  type Row = Equation & { readonly spread: Vector };
  const { x, y, o } = mapBlocks(equations, ({ intercept, coefficients, noise }): Row => {
    const spread = given.covariance?.map((row) => arithmetic.dot(row, coefficients)) ?? [];
    return { intercept, coefficients, noise, spread };
  });
  const covariance = (left: Row, right: Row): number =>
    arithmetic.add(arithmetic.dot(left.noise, right.noise), arithmetic.dot(left.spread, right.coefficients));
  const between = (rows: Row[], columns: Row[]): Matrix =>
    rows.map((row) => columns.map((column) => covariance(row, column)));
  return {
    intercept: mapBlocks(equations, (one) =>
      arithmetic.add(scheduled ? 0 : one.intercept, arithmetic.dot(one.coefficients, given.mean)),
    ),
    xx: between(x, x),
    xy: between(x, y),
    yy: between(y, y),
    ox: between(o, x),
    oy: between(o, y),
    oo: structure.shape.covariances ? between(o, o) : o.map((row) => covariance(row, row)),
  };
}

/** For the move out of each period. Nothing follows the last, so any matrix will do there. */
function transitionsOut(
  { transition, schedule }: SwitchingSystem,
  { length, varyingTransition }: Packing['settings'],
): Matrix[] {
  return indices(varyingTransition ? length : 1).map(
    (period) => schedule?.transition?.[period + 1] ?? transition,
  );
}

/** [period][regime], flattened. */
function scheduledIntercepts(
  system: SwitchingSystem,
  { structure, settings, arithmetic }: Packing,
): Blocks<number>[] {
  const interceptsOf = (period: number, matrices: RegimeMatrices, regime: number): Blocks<number> => {
    const c_y = system.schedule?.c_y?.[period][regime] ?? matrices.c_y;
    const scheduled = system.schedule?.c_alpha?.[period][regime] ?? matrices.c_alpha;
    // A start for period 1 gives that period's states outright.
    const c_alpha = period < system.initial.period ? scheduled.map(() => 0) : scheduled;
    return {
      x: structure.carried.map((position) => c_alpha[structure.lagged[position]]),
      y: c_y.map((own, row) => arithmetic.add(own, arithmetic.dot(matrices.Z[row], c_alpha))),
      o: structure.outputs.map((state) => c_alpha[state]),
    };
  };
  return indices(settings.length).flatMap((period) =>
    system.matrices.map((matrices, regime) => interceptsOf(period, matrices, regime)),
  );
}

function packAll<Value>(layout: MemoryLayout<unknown, Value>, values: readonly Value[]): Float64Array {
  const packed = new Float64Array(values.length * layout.size);
  listLayout(values.length, layout).write(packed, 0, values);
  return packed;
}
