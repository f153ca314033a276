// A system's numbers, laid out as the fused program reads them.
import { ON_NUMBERS } from '../../../numerics/algebra.js';
import { indices, pick, type Matrix } from '../../../numerics/linear-algebra.js';
import { diffuseDeviation } from '../../../system/diffuse.js';
import { equationsAt } from '../../../system/schedule.js';
import type { SwitchingSystem } from '../../../system/system.js';
import { familyOf, type Filter } from '../../filters/filters.js';
import { listLayout, type MemoryLayout } from '../../codegen/records.js';
import { withinRange } from '../../precision.js';
import { interceptsOf, laterBlocks, startBlocks, type BlockContext } from './blocks.js';
import { centreIntercepts, type Blocks } from './centring.js';
import { floorsOf, ownVariances } from './floors.js';
import { noiseOffset, periodSize, type Layouts } from '../layouts.js';
import { logOf } from '../recursions/probabilities.js';
import { periodBlocks } from './periods.js';
import { regressOnLagged } from './regression.js';
import type { Settings } from '../settings.js';
import type { KernelStructure } from './structure.js';
import { firstTransition, formulaValues, standingStill } from './formulas.js';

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
}

/** `index` is the system's place in the task that the structure was found in. */
export function packSystem(system: SwitchingSystem, index: number, packing: Packing): SystemValues {
  const { structure, layouts, settings, filter } = packing;
  const { shape, dynamicsOf } = structure;
  const context = { algebra: ON_NUMBERS, structure, index };
  const periods = shape.varyingMatrices
    ? periodBlocks(system, structure, layouts, settings.length)
    : undefined;
  const matrices = periods ? equationsAt(system, 0) : system.matrices;
  const regressions = periods
    ? matrices.map((own) => regressOnLagged(own, structure.lagged, ON_NUMBERS))
    : structure.regressions[index];
  const { dynamics, noises: later } = laterBlocks(context, regressions);
  const { formulas } = shape;
  const firstMove = formulas?.transition && firstTransition(system, filter, formulas);
  // The kernel itself predicts the first period of a nonlinear model.
  const still = formulas?.equations && matrices.map(standingStill);
  const { noises: first, probabilities } = startBlocks(
    context,
    firstMove ? { ...system, transition: firstMove } : system,
    diffuseDeviation(system),
    still
      ? {
          matrices: still,
          regressions: still.map((own) => regressOnLagged(own, structure.lagged, ON_NUMBERS)),
        }
      : { matrices, regressions },
    { filter, counts: settings },
  );

  const inLevels = {
    first: first.map(({ intercept }) => intercept),
    later: later.map(({ intercept }) => intercept),
    scheduled: shape.varyingIntercepts ? scheduledIntercepts(system, context, settings.length) : [],
    centres: undefined,
  };
  const intercepts =
    shape.precision === 'float32' && !formulas
      ? centreIntercepts(inLevels, {
          probabilities,
          dynamics: pick(dynamics, dynamicsOf),
          revealing: shape.revealing,
        })
      : inLevels;
  const constants = [...intercepts.later, ...intercepts.first];

  const noises = listLayout(later.length + first.length, layouts.noise);
  const firstSize = noiseOffset(shape, layouts) + noises.size;
  const linearSize = firstSize + (periods ? (settings.length - 1) * periodSize(shape, layouts) : 0);
  const ofFormulas =
    formulas && formulaValues(system, shape, settings.length, !!formulas.transition && !firstMove);
  const parameters = new Float64Array(linearSize + (ofFormulas?.length ?? 0));
  if (ofFormulas) parameters.set(ofFormulas, linearSize);
  periods?.write(parameters, firstSize, intercepts.centres);
  const [laterF, firstF] = [later, first].map((blocks) => blocks.map(({ yy }) => yy));
  layouts.floors.write(
    parameters,
    0,
    floorsOf(
      laterF.concat(periods?.observableCovariances ?? []).map(ownVariances),
      firstF,
      shape.precision,
      ON_NUMBERS,
      Math.min,
    ),
  );
  listLayout(shape.dynamics, layouts.dynamics).write(parameters, layouts.floors.size, dynamics);
  noises.write(
    parameters,
    noiseOffset(shape, layouts),
    [...later, ...first].map((block, at) => ({ ...block, intercept: constants[at] })),
  );

  const transitions = familyOf(filter).knowsRegimes ? [] : transitionsOut(system, settings);
  const logarithm = (probability: number): number => withinRange(logOf(probability), shape.precision);
  return {
    parameters,
    priors: Float64Array.from(probabilities, logarithm),
    transitions: packAll(layouts.transition, transitions).map(logarithm),
    intercepts: packAll(layouts.intercept, intercepts.scheduled),
    centres: intercepts.centres,
  };
}

/** The transition for the move out of each period. Nothing follows the last, so any matrix will do there. */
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
  context: BlockContext<number>,
  length: number,
): Blocks<number>[] {
  const { matrices, schedule, initial } = system;
  return indices(length).flatMap((period) =>
    matrices.map(({ c_y, Z, c_alpha }, regime) => {
      const own = {
        c_y: schedule?.c_y?.[period][regime] ?? c_y,
        Z,
        c_alpha: schedule?.c_alpha?.[period][regime] ?? c_alpha,
      };
      return interceptsOf(context, own, period < initial.period);
    }),
  );
}

function packAll<Value>(layout: MemoryLayout<unknown, Value>, values: readonly Value[]): Float64Array {
  const packed = new Float64Array(values.length * layout.size);
  listLayout(values.length, layout).write(packed, 0, values);
  return packed;
}
