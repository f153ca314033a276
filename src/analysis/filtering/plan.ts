import { InputError } from '../../runtime/errors.js';
import { counted, quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { withCommas } from '../../runtime/sizes.js';
import { toTable, type Data } from '../../data/arrays.js';
import { placeOfTable, sliceTable, type DataTable } from '../../data/table.js';
import { findRange } from '../../data/sources/window.js';
import type { FilterTask } from '../../kernels/engine.js';
import { checkTask } from '../../kernels/tasks.js';
import type { Model } from '../../models/model.js';
import { countRegimes, type SwitchingSystem } from '../../system/system.js';
import { extendData, observedLength, withObservablesAsStates } from '../forecasts/forecast.js';
import { columnsOf, prepareData, type PreparedData } from '../prepare.js';
import { checkSettings, type CheckedSettings, type FilterSettings } from './settings.js';

/** Periods × (states + observables + regimes): the results are held in memory and written out whole. */
const MAX_RESULT_VALUES = 5_000_000;

/** One pass of an engine over the data. */
export interface Pass {
  readonly data: PreparedData;
  readonly task: FilterTask;
}

/** Everything checked and solved, so that only the engine's work is left. */
export interface FilterPlan {
  readonly model: Model;
  /** The periods that are filtered. */
  readonly table: DataTable;
  readonly settings: CheckedSettings;
  /** The user named no filter, so the order is ours to check. */
  readonly usesDefaultFilter: boolean;
  readonly filtering: Pass;
  readonly forecasting?: Pass;
}

function checkLength(model: Model, { states, forecast, skip }: CheckedSettings, table: DataTable): void {
  const { length } = table.periods;
  if (skip >= length) {
    const reason = `skip is ${skip}, which leaves none of the ${counted(length, 'period')} in the likelihood.`;
    throw new InputError(reason, placeOfTable(table));
  }
  const values =
    (length + forecast) * (states.length + model.observables.length + countRegimes(model.chains));
  if (values > MAX_RESULT_VALUES) {
    throw new InputError(
      `periods × (states + observables + regimes) is ${withCommas(values)}, and the limit is ` +
        `${withCommas(MAX_RESULT_VALUES)}. Report fewer states with --states, or fewer periods with --from and --to.`,
      placeOfTable(table),
    );
  }
}

function unobserved({ observables }: Model, table: DataTable): string[] {
  return observables.filter((name) => table.column(name).every(Number.isNaN));
}

function passOver(
  data: PreparedData,
  system: SwitchingSystem,
  wishes: Pick<FilterTask, 'filter' | 'skip' | 'estimates' | 'states'>,
): Pass {
  const { length, observations } = data;
  const task = { ...wishes, systems: [system], samples: 1, length, observations, variances: true };
  checkTask(task);
  return { data, task };
}

function forecastPass(
  model: Model,
  data: PreparedData,
  solved: SwitchingSystem,
  { filter, states }: FilterTask,
): Pass {
  const { regressors } = data;
  const system = regressors ? model.solve({ regressors }).system : solved;
  const copies = model.observables.map((_, index) => system.states.length + index);
  const wishes = { filter, estimates: ['predicted' as const], states: [...states, ...copies] };
  return passOver(data, withObservablesAsStates(system), wishes);
}

/** Checks the settings against the model and the data, and solves the model. */
export function planFiltering(
  model: Model,
  given: Data,
  options: FilterSettings & Monitoring = {},
): FilterPlan {
  const settings = checkSettings(model, options);
  const { filter, smoother, skip, forecast } = settings;
  const whole = toTable(given, columnsOf(model));
  const range = findRange(whole, options, () => placeOfTable(whole));
  // Rows at the end that hold regressors alone are the ones to forecast.
  const hasFutureRows = forecast > 0 && model.regressors.length > 0 && options.to === undefined;
  const end = hasFutureRows ? Math.max(range.start + 1, observedLength(model, whole)) : range.end;
  const table = sliceTable(whole, range.start, end);
  checkLength(model, settings, table);

  const data = prepareData(model, table);
  const extended = forecast > 0 ? extendData(model, data, whole, end, forecast) : undefined;
  const { system, warnings } = model.solve({ regressors: data.regressors });
  const doubts = unobserved(model, table).map((name) => `${quote(name)} is missing in every period.`);
  for (const warning of [...warnings, ...doubts]) options.onWarning?.(warning);

  const filtering = passOver(data, system, {
    filter,
    skip,
    estimates: ['predicted', 'updated', ...(smoother === 'none' ? [] : [`smoothed-${smoother}` as const])],
    states: settings.states.map((name) => system.states.indexOf(name)),
  });
  const forecasting = extended && forecastPass(model, extended, system, filtering.task);
  return { model, table, settings, usesDefaultFilter: options.filter === undefined, filtering, forecasting };
}
