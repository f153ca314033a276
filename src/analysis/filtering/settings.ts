import { InputError } from '../../runtime/errors.js';
import { unknownName } from '../../runtime/names.js';
import type { PeriodRange } from '../../data/sources/window.js';
import { SMOOTHERS, type Smoother } from '../../kernels/engine.js';
import {
  countHistories,
  filterName,
  filterOn,
  noteOnRule,
  parseFilter,
  type Filter,
} from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import { countRegimes } from '../../system/system.js';
import { refuseFormulas } from '../../system/formulas.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { LoadedConditions } from './conditions.js';

const MAX_FORECAST = 100_000;
const MAX_QUANTILE_PERIODS = 1000;
const USUAL_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95];

export interface FilterSettings extends PeriodRange {
  /** Default `imm(1)`, or an autoregression's exact filter. */
  readonly filter?: string | Filter;
  /** Default `posterior`. */
  readonly smoother?: Smoother | 'none';
  /** The seed of a particle filter's random numbers. Default 1. */
  readonly seed?: number | string;
  /** Periods at the start that are filtered, but left out of the likelihood. */
  readonly skip?: number;
  /** The states to report. Default: all that the model declares. */
  readonly states?: readonly string[];
  /** The number of periods to forecast. */
  readonly forecast?: number;
  /** Future values of some observables, which the forecast is given. */
  readonly conditions?: LoadedConditions;
  /** Whether to give the smoothed shocks and the historical decomposition too. */
  readonly shocks?: boolean;
  /** Whether each estimate also has the whole covariance of the states. */
  readonly covariances?: boolean;
  /** Give the one-step predictions of the observables, their residuals and the tests of those. `filterData` does by default. */
  readonly fitted?: boolean;
  /** The levels of the forecast's quantiles. Default: 0.05, 0.25, 0.5, 0.75 and 0.95. */
  readonly quantiles?: readonly number[];
}

export interface CheckedSettings extends Required<Omit<FilterSettings, keyof PeriodRange | 'conditions'>> {
  readonly filter: Filter;
}

function checkWholeNumber(name: string, value: number, most: number = Infinity): void {
  if (Number.isInteger(value) && value >= 0 && value <= most) return;
  const range = most === Infinity ? 'from 0 up' : `from 0 to ${most}`;
  throw new InputError(`${name} must be a whole number ${range}, not ${String(value)}.`);
}

function checkLevels(given: readonly number[] | undefined, forecast: number): readonly number[] {
  if (given === undefined) return forecast > MAX_QUANTILE_PERIODS ? [] : USUAL_LEVELS;
  const isLevel = (level: unknown): boolean => typeof level === 'number' && level > 0 && level < 1;
  if (!Array.isArray(given) || !given.every(isLevel)) {
    throw new InputError(`quantiles must be a list of levels between 0 and 1, not ${String(given)}.`);
  }
  if (given.length > 0 && !(forecast > 0 && forecast <= MAX_QUANTILE_PERIODS)) {
    throw new InputError(
      `quantiles need a forecast of 1 to ${MAX_QUANTILE_PERIODS} periods, not ${forecast}.`,
    );
  }
  return [...new Set<number>(given)].sort((a, b) => a - b);
}

/** The numbers that one estimate has for each period. */
export function valuesPerPeriod(
  { observables, chains }: Model,
  { states, covariances }: CheckedSettings,
): number {
  return states.length * (covariances ? states.length : 1) + observables.length + countRegimes(chains);
}

/** The exact one, where the model knows it. */
export const defaultFilter = ({ exactOrder = 1 }: Model): string =>
  exactOrder > 1 ? `gpb(${exactOrder})` : 'imm(1)';

/** Fills in the defaults, and refuses all that can be refused without reading the data or solving the model. */
export function checkSettings(
  model: Model,
  settings: FilterSettings & Pick<Monitoring, 'onWarning'>,
): CheckedSettings {
  const {
    filter: given = defaultFilter(model),
    smoother = 'posterior',
    seed = 1,
    skip = 0,
    forecast = 0,
    shocks = false,
    covariances = false,
    fitted = false,
    states = model.states,
  } = settings;
  const named = parseFilter(typeof given === 'string' ? given : filterName(given), 'data');
  const [filter, note] = [filterOn(model, named), noteOnRule(model, named)];
  if (note) settings.onWarning?.(note);
  countHistories(filter, countRegimes(model.chains));

  const smoothers: readonly string[] = [...SMOOTHERS, 'none'];
  if (!smoothers.includes(smoother)) {
    throw new InputError(unknownName('smoother', String(smoother), smoothers));
  }
  if (shocks)
    refuseFormulas(model, 'its history is no sum of the effects of its shocks. Leave out --shocks.');
  if (shocks && smoother === 'none')
    throw new InputError('the shocks need a smoother, but the smoother is none.');
  const unknown = states.find((name) => !model.states.includes(name));
  if (unknown !== undefined) {
    throw new InputError(unknownName('state', unknown, model.states), { file: model.file });
  }
  checkWholeNumber('skip', skip);
  checkWholeNumber('forecast', forecast, MAX_FORECAST);
  if (settings.conditions) {
    refuseFormulas(
      model,
      'it has no conditional forecast. Add the conditions to the data, and read the smoothed states.',
    );
    if (forecast === 0)
      throw new InputError(
        'conditions are values of the periods to forecast. Give their number with --forecast.',
      );
  }
  return {
    filter,
    smoother,
    seed,
    skip,
    forecast,
    shocks,
    covariances,
    fitted,
    quantiles: checkLevels(settings.quantiles, forecast),
    states: [...new Set(states)],
  };
}
