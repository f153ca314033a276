// The host's simulator. Each period moves the chains (`regime-paths.ts`), and then draws the states and the
// observations (`simulation-step.ts`). The fused engines take the same steps in `kernels/fused/sampling`.
import { InputError } from '../../runtime/errors.js';
import { indices, pick, type Matrix } from '../../numerics/linear-algebra.js';
import { counted } from '../../runtime/names.js';
import { MAX_SIMULATED_PERIODS, MAX_SIMULATED_VALUES } from '../limits.js';
import type { Earlier, Feedback } from './feedback.js';
import { openNoise, type HeavyTails, type Noise } from './noise.js';
import { createRegimeSteps, type HeldRegimes } from './regime-paths.js';
import { layoutOf, NoisyEquation } from './simulation-step.js';
import { createStartDraws } from './start-draws.js';
import { hasVaryingMatrices, regimeAt, scheduledPeriods, type PeriodEquations } from '../schedule.js';
import type { Origin, RegimeMatrices, SwitchingSystem } from '../system.js';
import type { DomainFault } from '../formulas.js';
import { FormulaSteps } from './formula-steps.js';

const DEFAULT_BURN_IN = 1000;

export interface SampleOptions {
  readonly seed: number | string;
  /** The sample's number, from 0. The draws depend on the seed and on this alone. */
  readonly sample: number;
  readonly length: number;
  /** Periods dropped after a start at the steady state. A model with a given start has none. */
  readonly burnIn?: number;
}

export interface Sample {
  /** [period][recorded state] */
  readonly states: Float64Array;
  /** [period][observable] */
  readonly observations: Float64Array;
  /** [period]: the joint regime. */
  readonly regimes: Uint16Array;
  /** [period][observable], oldest first: the observations that supply the first periods' lags. */
  readonly presample?: Matrix;
  /** Set where a formula has left its domain, after which the sample means nothing. */
  readonly fault?: DomainFault;
}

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
  readonly held?: HeldRegimes;
  readonly tails?: HeavyTails;
}

/** Prepares a system for many samples. */
export function createSimulator(
  system: SwitchingSystem,
  {
    states: recorded = indices(system.states.length),
    feedback,
    held = [],
    tails = {},
  }: SimulatorOptions = {},
): Simulator {
  const { matrices, schedule } = system;
  const { before = [], equations } = feedback ?? {};
  const origin = originOf(system);
  const drawStart = createStartDraws(origin);
  const openChains = createRegimeSteps(equations ? { ...system, schedule: undefined } : system, origin);

  const hasEntries = hasVaryingMatrices(system);
  const varies = feedback !== undefined || hasEntries;
  const { lagged, observed, computed, shocks, errors } = layoutOf(system, recorded, varies);
  const width = system.observables.length;
  const equationOf = (rows: readonly number[], read: readonly number[], noises: number): NoisyEquation => {
    const columns = computed.filter((state) => read.includes(state));
    const positions = columns.map((state) => computed.indexOf(state));
    return new NoisyEquation(
      { rows, columns, positions, noises, addsInterceptLater: varies },
      matrices.length,
    );
  };
  const [dynamics, measurement] = [
    equationOf(computed, lagged, shocks),
    equationOf(indices(width), observed, errors),
  ];
  const positions = Int32Array.from(recorded, (state) => computed.indexOf(state));
  const state = new Float64Array(computed.length);

  const steps = system.formulas && new FormulaSteps(system, equations !== undefined);
  const nonlinear = steps?.formulas.dynamics && steps;

  const equationsOf = (period: number, regime: number, given?: PeriodEquations): RegimeMatrices =>
    given?.regime(regime) ??
    (period >= 0 && hasEntries ? regimeAt(system, period, regime) : matrices[regime]);

  function useEquations(period: number, regime: number, given?: PeriodEquations): RegimeMatrices {
    const scheduled = given || period < 0 ? undefined : schedule;
    const own = equationsOf(period, regime, given);
    dynamics.use(regime, scheduled?.c_alpha?.[period][regime] ?? own.c_alpha, own.T, own.R);
    measurement.use(regime, scheduled?.c_y?.[period][regime] ?? own.c_y, own.Z, own.g);
    return own;
  }

  const transitionFrom = (period: number, from: number, given?: PeriodEquations): Matrix | undefined =>
    steps?.formulas.transition
      ? steps.transition(period, from, equationsOf(period, from, given), state)
      : given?.transition;

  function draw(seed: number | string, sample: number, burnIn: number, length: number): Sample {
    const chains = openChains(seed, sample);
    const shockNoise = openNoise(seed, sample, 'shocks', tails.shocks);
    const errorsFor = (purpose: string): Noise => openNoise(seed, sample, purpose, tails.measurement);
    const errorNoise = errors > 0 ? errorsFor('measurement errors') : undefined;
    const earlyErrorNoise = before.length > 0 ? errorsFor('measurement errors of the burn-in') : undefined;
    const states = new Float64Array(length * positions.length);
    const observations = new Float64Array(length * width);
    const regimes = new Uint16Array(length);
    const past = [...before];
    const earlier: Earlier = (observable, periods) => past[past.length - periods][observable];
    let [presample, own] = [before, matrices[0]];
    if (steps) steps.fault = undefined;

    if (burnIn < origin.period && held.length > 0) chains.hold(held[0]);
    state.set(pick(drawStart(seed, sample, chains.regime), computed));
    // 0 − burnIn is never −0, which would make the counter a slow double.
    for (let period = 0 - burnIn, last = -1; period < length; period++) {
      if (period === 0) presample = [...past];
      const given = equations?.(period, earlier);
      // A start in period 1 is the first step itself.
      const moves = period + burnIn >= origin.period;
      if (moves) chains.move(period, transitionFrom(period, chains.regime, given));
      if (period >= 0 && period < held.length) chains.hold(held[period]);
      const { regime } = chains;
      if (regime !== last || given || (schedule && period >= 0)) own = useEquations(period, regime, given);
      last = regime;
      if (moves && nonlinear)
        dynamics.use(regime, nonlinear.means('dynamics', period, regime, own, state), own.T, own.R);
      if (moves) dynamics.draw(state, shockNoise, state, 0, period < 0 ? lagged.length : computed.length);
      if (period < 0 && past.length === 0) continue;

      // The burn-in borrows the first period's place.
      const offset = Math.max(period, 0) * width;
      if (nonlinear)
        measurement.use(regime, nonlinear.means('measurements', period, regime, own, state), own.Z, own.g);
      measurement.draw(state, period < 0 ? earlyErrorNoise : errorNoise, observations, offset, width);
      nonlinear?.wrap(observations, offset);
      if (past.length > 0) {
        past.shift();
        past.push(Array.from(observations.subarray(offset, offset + width)));
      }
      if (period < 0) continue;
      for (let k = 0; k < positions.length; k++) states[period * positions.length + k] = state[positions[k]];
      regimes[period] = regime;
    }
    return {
      states,
      observations,
      regimes,
      ...(before.length > 0 && { presample }),
      ...(steps?.fault && { fault: steps.fault }),
    };
  }

  return (options) => {
    checkSize(system, recorded.length, options, feedback?.periods);
    const { seed, sample, length, burnIn = DEFAULT_BURN_IN } = options;
    return draw(seed, sample, origin.burnIn ? burnIn : 0, length);
  };
}
