import { InputError } from '../../runtime/errors.js';
import { unknownName } from '../../runtime/names.js';
import type { PeriodRange } from '../../data/sources/window.js';
import { SMOOTHERS, type Smoother } from '../../kernels/engine.js';
import { countHistories, filterName, parseFilter, type Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import { countRegimes } from '../../system/system.js';

const MAX_FORECAST = 100_000;

export interface FilterSettings extends PeriodRange {
  /** Default `imm(1)`. */
  readonly filter?: string | Filter;
  /** Default `posterior`. */
  readonly smoother?: Smoother | 'none';
  /** Periods at the start that are filtered, but left out of the likelihood. */
  readonly skip?: number;
  /** The states to report. Default: all that the model declares. */
  readonly states?: readonly string[];
  /** The number of periods to forecast. */
  readonly forecast?: number;
  /** Also give the smoothed shocks and the historical decomposition. */
  readonly shocks?: boolean;
}

export interface CheckedSettings extends Required<Omit<FilterSettings, keyof PeriodRange>> {
  readonly filter: Filter;
}

function checkWholeNumber(name: string, value: number, most: number = Infinity): void {
  if (Number.isInteger(value) && value >= 0 && value <= most) return;
  const range = most === Infinity ? 'from 0 up' : `from 0 to ${most}`;
  throw new InputError(`${name} must be a whole number ${range}, not ${String(value)}.`);
}

/** Fills in the defaults, and refuses all that can be refused without reading the data or solving the model. */
export function checkSettings(model: Model, settings: FilterSettings): CheckedSettings {
  const {
    filter: given = 'imm(1)',
    smoother = 'posterior',
    skip = 0,
    forecast = 0,
    shocks = false,
    states = model.states,
  } = settings;
  const filter = parseFilter(typeof given === 'string' ? given : filterName(given), 'data');
  countHistories(filter, countRegimes(model.chains));

  const smoothers: readonly string[] = [...SMOOTHERS, 'none'];
  if (!smoothers.includes(smoother)) {
    throw new InputError(unknownName('smoother', String(smoother), smoothers));
  }
  if (shocks && smoother === 'none')
    throw new InputError('the shocks need a smoother, but the smoother is none.');
  const unknown = states.find((name) => !model.states.includes(name));
  if (unknown !== undefined) {
    throw new InputError(unknownName('state', unknown, model.states), { file: model.file });
  }
  checkWholeNumber('skip', skip);
  checkWholeNumber('forecast', forecast, MAX_FORECAST);
  return { filter, smoother, skip, forecast, shocks, states: [...new Set(states)] };
}
