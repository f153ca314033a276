// A simulation that asks for each period's equations as it goes. It takes the same draws as the quicker one.
import { dot, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { fillNormal, openStream, type Stream } from '../../numerics/random.js';
import { regimeAt, type PeriodEquations } from '../schedule.js';
import type { Origin, SwitchingSystem } from '../system.js';
import { createRegimeSteps } from './regime-paths.js';
import { createStartDraws } from './start-draws.js';

/** An observable's value so many periods before the one in hand. */
export type Earlier = (observable: number, periods: number) => number;

export interface Feedback {
  /** [period][observable], oldest first: what precedes the burn-in. The sample keeps as many periods before its own. */
  readonly before: Matrix;
  /** How many periods `equations` has regressors for. Default: any number. */
  readonly periods?: number;
  /** The burn-in's periods are negative. Absent where no lagged observable enters the equations. */
  readonly equations?: (period: number, earlier: Earlier) => PeriodEquations;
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
}

function scheduled(system: SwitchingSystem, period: number): PeriodEquations {
  if (period < 0) return { regime: (regime) => system.matrices[regime] };
  return {
    transition: system.schedule?.transition?.[period],
    regime: (regime) => regimeAt(system, period, regime),
  };
}

/** c + M x + L e, with fresh standard normals e in `draws`. */
function linear(c: Vector, M: Matrix, x: Vector, L: Matrix, stream: Stream, draws: Float64Array): number[] {
  fillNormal(stream, draws, 0, draws.length);
  return c.map((intercept, row) => {
    let value = intercept + dot(M[row], x);
    for (let at = 0; at < draws.length; at++) value += L[row][at] * draws[at];
    return value;
  });
}

export function createStepwiseSimulator(
  system: SwitchingSystem,
  origin: Origin,
  recorded: readonly number[],
  { before, equations = (period) => scheduled(system, period) }: Feedback = { before: [] },
): (seed: number | string, sample: number, burnIn: number, length: number) => Sample {
  const [drawStart, openRegimes] = [createStartDraws(origin), createRegimeSteps(system, origin)];
  const drawsFor = (name: 'R' | 'g'): Float64Array => new Float64Array(system.matrices[0][name][0].length);
  const [eta, epsilon] = [drawsFor('R'), drawsFor('g')];
  const width = system.observables.length;

  return (seed, sample, burnIn, length) => {
    const purposes = ['shocks', 'measurement errors', 'measurement errors of the burn-in'];
    const [shocks, errors, earlyErrors] = purposes.map((purpose) => openStream(seed, sample, purpose));
    const chains = openRegimes(seed, sample);
    const states = new Float64Array(length * recorded.length);
    const observations = new Float64Array(length * width);
    const regimes = new Uint16Array(length);
    const past = [...before];
    const earlier: Earlier = (observable, periods) => past[past.length - periods][observable];
    let [regime, state, presample] = [chains.first, drawStart(seed, sample, chains.first), before];

    for (let period = -burnIn; period < length; period++) {
      if (period === 0) presample = [...past];
      const own = equations(period, earlier);
      // A start in period 1 is the first step itself.
      const moves = period + burnIn >= origin.period;
      if (moves) regime = chains.next(own.transition);
      const { c_y, Z, g, c_alpha, T, R } = own.regime(regime);
      if (moves) state = linear(c_alpha, T, state, R, shocks, eta);
      if (period < 0 && past.length === 0) continue;
      const observed = linear(c_y, Z, state, g, period < 0 ? earlyErrors : errors, epsilon);
      past.push(observed);
      past.shift();
      if (period < 0) continue;
      observations.set(observed, period * width);
      recorded.forEach((index, at) => (states[period * recorded.length + at] = state[index]));
      regimes[period] = regime;
    }
    return { states, observations, regimes, ...(before.length > 0 && { presample }) };
  };
}
