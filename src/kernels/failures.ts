import { covarianceFactor, dot } from '../numerics/linear-algebra.js';
import { ComputationError } from '../runtime/errors.js';
import { equationsAt } from '../system/schedule.js';
import type { EngineInfo, FilterTask, SampleFailure } from './engine.js';
import { describeDomainFault } from '../system/formulas.js';

/** A device, a driver or a compiler has failed, so another engine may well succeed. */
export class EngineFailedError extends ComputationError {
  constructor(readonly fault: string) {
    super(`${fault} Try --engine wasm.`);
    this.name = ComputationError.name;
  }
}

/** Tells a model that is singular from one that only seems so at this precision. */
export function diagnose(
  failure: SampleFailure,
  { systems }: Pick<FilterTask, 'systems'>,
  { precision }: EngineInfo,
): SampleFailure {
  if (failure.cause !== 'singular') return failure;
  const at = failure.observable;
  const hasError = equationsAt(systems[failure.sample % systems.length], failure.period).every(
    ({ g }) => covarianceFactor(g.map((left) => g.map((right) => dot(left, right))))?.[at][at],
  );
  return hasError ? { ...failure, lostIn: precision } : failure;
}

/** Why a sample has no result, as a sentence. Without names, periods count from 1. */
export function describeFailure(
  failure: SampleFailure,
  observables: readonly string[],
  periodNames?: readonly string[],
): string {
  if (failure.cause === 'overflow') {
    return 'The filter overflowed: the model explodes on these data, or the data are far outside its scale.';
  }
  if (failure.cause === 'domain') return describeDomainFault(failure, periodNames);
  const period = periodNames?.[failure.period] ?? failure.period + 1;
  if (failure.lostIn) {
    return (
      `The measurement error of "${observables[failure.observable]}" is too small for ${failure.lostIn}: in period ` +
      `${period} rounding loses it beside the variance of the states. Make it larger, or drop an observable.`
    );
  }
  return (
    `The innovation covariance is singular in period ${period}: the model leaves no uncertainty about ` +
    `"${observables[failure.observable]}", given the past and the observables before it. ` +
    'Add a shock or a measurement error, or drop an observable.'
  );
}
