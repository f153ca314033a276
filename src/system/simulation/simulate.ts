import { InputError } from '../../runtime/errors.js';
import { indices, pick } from '../../numerics/linear-algebra.js';
import { counted } from '../../runtime/names.js';
import { MAX_SIMULATED_PERIODS, MAX_SIMULATED_VALUES } from '../limits.js';
import { fillNormal, openStream } from '../../numerics/random.js';
import { createRegimePaths } from './regime-paths.js';
import { advance, flatRegimes, layoutOf, observe } from './simulation-step.js';
import { createStartDraws } from './start-draws.js';
import { createStepwiseSimulator, type Feedback, type Sample } from './stepwise.js';
import { hasVaryingMatrices, scheduledPeriods } from '../schedule.js';
import type { Origin, SwitchingSystem } from '../system.js';

const DEFAULT_BURN_IN = 1000;

export interface SampleOptions {
  readonly seed: number | string;
  /** From 0. The draws depend on the seed and on this alone. */
  readonly sample: number;
  readonly length: number;
  /** Periods dropped after a start at the steady state. A model with a given start has none. */
  readonly burnIn?: number;
}

export type { Sample };

export type Simulator = (options: SampleOptions) => Sample;

export function checkSize(
  system: SwitchingSystem,
  recorded: number,
  { length, burnIn = 0, sample }: SampleOptions,
  scheduled: number = scheduledPeriods(system),
): void {
  for (const [name, value, least] of [
    ['length', length, 1],
    ['burn-in', burnIn, 0],
  ] as const) {
    if (Number.isInteger(value) && value >= least && value <= MAX_SIMULATED_PERIODS) continue;
    throw new InputError(
      `the ${name} must be a whole number from ${least} to the limit of ${counted(MAX_SIMULATED_PERIODS, 'period')}, not ${value}.`,
    );
  }
  if (!Number.isInteger(sample) || sample < 0) {
    throw new InputError(`samples are numbered from 0, so there is no sample ${sample}.`);
  }
  const series = recorded + system.observables.length;
  if (length * series > MAX_SIMULATED_VALUES) {
    throw new InputError(
      `${counted(length, 'period')} of ${series} series are beyond the limit of ${counted(MAX_SIMULATED_VALUES, 'value')} in a sample.`,
    );
  }
  if (length > scheduled) {
    throw new InputError(
      `the regressors cover ${counted(scheduled, 'period')}, but the length is ${length}.`,
    );
  }
}

export function originOf(system: SwitchingSystem): Origin {
  return system.origin ?? { ...system.initial, burnIn: true };
}

export interface SimulatorOptions {
  /** The indices of the states to record. Default: all. */
  readonly states?: readonly number[];
  readonly feedback?: Feedback;
}

/** Prepares a system for many samples. */
export function createSimulator(
  system: SwitchingSystem,
  { states: recorded = indices(system.states.length), feedback }: SimulatorOptions = {},
): Simulator {
  const origin = originOf(system);
  const draw =
    feedback || hasVaryingMatrices(system)
      ? createStepwiseSimulator(system, origin, recorded, feedback)
      : createFlatSimulator(system, origin, recorded);
  return (options) => {
    checkSize(system, recorded.length, options, feedback?.periods);
    const { seed, sample, length, burnIn = DEFAULT_BURN_IN } = options;
    return draw(seed, sample, origin.burnIn ? burnIn : 0, length);
  };
}

function createFlatSimulator(
  system: SwitchingSystem,
  origin: Origin,
  recorded: readonly number[],
): ReturnType<typeof createStepwiseSimulator> {
  const layout = layoutOf(system, recorded);
  const regimes = flatRegimes(system, layout);
  const drawStart = createStartDraws(origin);
  const drawRegimes = createRegimePaths(system, origin);
  const positions = Int32Array.from(recorded, (state) => layout.computed.indexOf(state));
  const lagged = layout.lagged.length;
  const computed = layout.computed.length;
  const observables = system.observables.length;
  const observableIntercepts = system.schedule?.c_y;
  const stateIntercepts = system.schedule?.c_alpha?.map((row) =>
    row.map((c) => Float64Array.from(pick(c, layout.computed))),
  );
  const input = new Float64Array(lagged + layout.shocks);
  const state = new Float64Array(computed + layout.errors);

  return (seed, sample, burnIn, length) => {
    const path = drawRegimes(seed, sample, burnIn, length);
    const shocks = openStream(seed, sample, 'shocks');
    const errors = layout.errors > 0 ? openStream(seed, sample, 'measurement errors') : undefined;
    const states = new Float64Array(length * positions.length);
    const observations = new Float64Array(length * observables);

    state.set(pick(drawStart(seed, sample, path[0]), layout.computed));
    for (let step = 1; step < path.length; step++) {
      const period = step - burnIn - 1;
      const regime = regimes[path[step]];
      if (step > origin.period) {
        for (let k = 0; k < lagged; k++) input[k] = state[k];
        fillNormal(shocks, input, lagged, input.length);
        const c_alpha = stateIntercepts && period >= 0 ? stateIntercepts[period][path[step]] : regime.c_alpha;
        advance(state, period < 0 ? lagged : computed, c_alpha, regime.dynamics, input);
      }
      if (period < 0) continue;
      for (let k = 0; k < positions.length; k++) states[period * positions.length + k] = state[positions[k]];
      if (errors) fillNormal(errors, state, computed, state.length);
      observe(
        observations,
        period * observables,
        observableIntercepts?.[period][path[step]] ?? regime.c_y,
        regime,
        state,
      );
    }
    return { states, observations, regimes: path.slice(1 + burnIn) };
  };
}
