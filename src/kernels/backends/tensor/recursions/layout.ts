import { InputError } from '../../../../runtime/errors.js';
import { laggedStates } from '../../../../system/stationary/lagged-block.js';
import { SMOOTHERS, type FilterTask, type Smoother } from '../../../engine.js';
import { familyOf, filterName } from '../../../filters/filters.js';
import { range } from './algebra.js';
import { hasWideStart } from './equations.js';
import { refuseFormulas } from '../../../../system/formulas.js';

/**
 * Each period is one Gaussian vector of "variables": the observables, then the lagged states, then the
 * other requested states. States that are neither lagged nor requested play no part.
 *
 * The batch axes are [regime, lane]. A lane is a pair (older regimes, sample), and a history counts its
 * newest regime slowest. So the same values are also [regime, collapsed history, 1, sample], and
 * [collapsed history, oldest regime, sample].
 */
export interface TensorLayout {
  readonly regimes: number;
  /** Histories of one regime less than the filter's order. */
  readonly collapsed: number;
  readonly observables: number;
  /** The state of each variable after the observables. A model with no lagged state gets an idle one. */
  readonly states: readonly (number | undefined)[];
  readonly variables: number;
  /** The variables that carry over to the next period. */
  readonly lagged: readonly number[];
  /** The variables to report. Never empty, since back ends differ on empty tensors. */
  readonly requested: readonly number[];
  readonly border: Border;
  /** Whether each new regime gets a mixture of its own. Beyond order 1, IMM is GPB. */
  readonly mixesByRegime: boolean;
  /** Whether any system's start needs a factor of its own. That changes no digit of the others. */
  readonly wideStart: boolean;
  readonly smoothers: readonly Smoother[];
  readonly variances: boolean;
}

/**
 * A period's moments are one matrix: the covariances of the "core" (the observables and the lagged states) with all
 * variables, and a border. Its first row is the means; for a smoother, the rest are their derivatives by the lagged
 * states of the period before. The same border, or its first entry alone, extends the columns.
 */
export interface Border {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
}

export function layoutOf(task: FilterTask): TensorLayout {
  const [system] = task.systems;
  const regimes = system.regimes.length;
  const observables = system.observables.length;

  refuseFormulas(system, 'the tensor engine cannot filter it. Use --engine wasm, native or opencl.');
  const { branching, resamples, knowsRegimes } = familyOf(task.filter);
  if (resamples)
    throw new InputError(
      `The tensor engine lacks ${filterName(task.filter)}. Use --engine wasm, native or opencl.`,
    );
  const { histories, interacting } = branching(task.filter.order, regimes);

  const lagged = laggedStates(task.systems.flatMap(({ matrices }) => matrices.map(({ T }) => T)));
  const carried = lagged.length > 0 ? lagged : [undefined];
  const wanted = task.estimates.length > 0 ? task.states : [];
  const states = [...new Set([...carried, ...wanted])];
  const smoothers = SMOOTHERS.filter((smoother) => task.estimates.includes(`smoothed-${smoother}`));
  const variances = task.estimates.length > 0 && task.variances === true;
  const derivatives = smoothers.length > 0 ? carried.length : 0;

  return {
    regimes,
    collapsed: histories / regimes,
    observables,
    states,
    variables: observables + states.length,
    lagged: range(carried.length, observables),
    requested: wanted.length > 0 ? wanted.map((state) => observables + states.indexOf(state)) : [observables],
    border: {
      rows: range(1 + derivatives, observables + carried.length),
      columns: range(1 + (variances ? derivatives : 0), observables + states.length),
    },
    mixesByRegime: interacting === 1 || knowsRegimes === true,
    wideStart: task.systems.some(hasWideStart),
    smoothers,
    variances,
  };
}
