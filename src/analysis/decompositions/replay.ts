// What the states would have been under other regimes, had the start and the standard normal shocks been the same.
import { areAlike, indices, zeroVector, type Vector } from '../../numerics/linear-algebra.js';
import { equationsAt } from '../../system/schedule.js';
import type { RegimeMatrices, SwitchingSystem } from '../../system/system.js';
import { applied, averageEquations, minus, plus } from '../expectations.js';
import type { Paths } from '../result.js';
import type { SmoothedSample } from './shocks.js';

/** Whether the slopes are the same in every regime that may have held and in the one that takes its place. */
function keepsSlopes(
  name: 'T' | 'Z',
  matrices: readonly RegimeMatrices[],
  probabilities: Vector,
  inPlaceOf: readonly number[],
): boolean {
  return inPlaceOf.every(
    (other, regime) =>
      probabilities[regime] === 0 ||
      matrices[regime][name].every((row, at) => areAlike([row, matrices[other][name][at]])),
  );
}

/** `replacements` is [period][regime]: the regime that holds in its place. */
export function replay(
  system: SwitchingSystem,
  sample: SmoothedSample,
  replacements: readonly (readonly number[])[],
): Paths {
  const own = indices(system.regimes.length);
  let before = sample.start;
  const periods = replacements.map((inPlaceOf, period) => {
    const equations = equationsAt(system, period);
    const probabilities = zeroVector(own.length);
    inPlaceOf.forEach((other, regime) => (probabilities[other] += sample.probabilities[period][regime]));
    const [actual, other] = [sample.probabilities[period], probabilities].map((weights) =>
      averageEquations(equations, weights),
    );
    const impact = (regimes: readonly number[]): Vector =>
      plus(...regimes.map((regime, at) => applied(equations[regime].R, sample.shocks[period][at])));
    // The smoothed path also holds the covariance of a doubtful regime with the states, which the slopes carry.
    const keeps = (name: 'T' | 'Z'): boolean =>
      keepsSlopes(name, equations, sample.probabilities[period], inPlaceOf);

    const smoothed = sample.states[period];
    let states = smoothed;
    if (before) {
      states = plus(other.c_alpha, applied(other.T, before), impact(inPlaceOf));
      const smoothedBefore = period > 0 ? sample.states[period - 1] : before;
      const explained = plus(actual.c_alpha, applied(actual.T, smoothedBefore), impact(own));
      if (keeps('T')) states = plus(minus(states, explained), smoothed);
    }
    before = states;

    const rest = keeps('Z')
      ? minus(sample.observables[period], plus(actual.c_y, applied(actual.Z, smoothed)))
      : sample.measurementErrors[period];
    return { states, observables: plus(other.c_y, applied(other.Z, states), rest), probabilities };
  });
  return {
    states: periods.map(({ states }) => states),
    observables: periods.map(({ observables }) => observables),
    probabilities: periods.map(({ probabilities }) => probabilities),
  };
}
