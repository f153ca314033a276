// A sensor that gives no reading gives no accuracy either. A regressor may be blank where only missing observables use
// it: any valid value then gives the same likelihood and states, so a nearby one stands in.
import { lagName, type Lag } from '../models/expressions/lags.js';
import type { MeasurementUse, Model } from '../models/model.js';

/** Stands in where a regressor has no value at all. It is valid as a deviation, a variance or a divisor. */
export const ANY_VALUE = 1;

/** A missing observable whose predicted variance, and perhaps its mean, would rest on a value that stands in. */
export interface Unpredictable {
  readonly period: number;
  readonly observable: number;
  readonly inMean: boolean;
}

/** The entries that a blank regressor leaves unknown, or nothing if a period with these observables needs it. */
export function entriesLeftUnknown(
  { dependence, regressors }: Pick<Model, 'regressors'> & Partial<Pick<Model, 'dependence'>>,
  input: Lag,
  isMissing: (observable: number) => boolean,
): readonly MeasurementUse[] | undefined {
  if (!regressors.includes(input.series)) return undefined;
  const uses = dependence?.measurementUses(input.periods === 0 ? input.series : lagName(input));
  return uses?.every(({ observables }) => observables.some(isMissing)) ? uses : undefined;
}

/** Each blank takes the last value before it, or else the first after it. */
export function withStandIns(values: readonly number[]): number[] {
  let last = values.find((value) => !Number.isNaN(value)) ?? ANY_VALUE;
  return values.map((value) => (Number.isNaN(value) ? last : (last = value)));
}
