import type { Matrix } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { counted, quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { withCommas } from '../../runtime/sizes.js';
import { toTable, type Data } from '../../data/arrays.js';
import { placeOfTable, sliceTable, type DataTable } from '../../data/table.js';
import { findRange } from '../../data/sources/window.js';
import type { FilterTask } from '../../kernels/engine.js';
import type { Filter } from '../../kernels/filters/filters.js';
import { checkTask } from '../../kernels/tasks.js';
import type { Model, Solution } from '../../models/model.js';
import { countRegimes, type SwitchingSystem } from '../../system/system.js';
import {
  checkHorizon,
  extendData,
  forecastSystem,
  observedLength,
  withConditions,
} from '../forecasts/forecast.js';
import { carryingLags, longestGap } from '../missing-lags.js';
import { afterLags, columnsOf, periodDescriber, prepareData, type PreparedData } from '../prepare.js';
import {
  alongPath,
  conditionOnPath,
  lagRowsWithRegimes,
  type Conditioned,
} from '../regime-paths/conditioning.js';
import { resolvePath, type LoadedPath } from '../regime-paths/path.js';
import { frameOf, type PathFrame } from '../regime-paths/periods.js';
import type { Imposed } from '../result.js';
import { resolveConditions } from './conditions.js';
import { checkSettings, valuesPerPeriod, type CheckedSettings, type FilterSettings } from './settings.js';

/** Periods × (states + observables + regimes): the results are held in memory and written out whole. */
const MAX_RESULT_VALUES = 5_000_000;
const MAX_DECOMPOSITION_VALUES = 10_000_000;
const MOST_OTHER_PARTS = 5;
/** The most histories that the default filter takes on to stay exact across missing lags. */
const MOST_EXACT_HISTORIES = 256;
const SIZE_CURE = 'Report fewer states with --states, or fewer periods with --from and --to.';

/** One pass of an engine over the data. */
export interface DataPass {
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
  /** The model's solution, with no regimes imposed. */
  readonly solution: Solution;
  readonly frame: PathFrame;
  readonly imposed?: Imposed;
  readonly filtering: DataPass;
  readonly forecasting?: DataPass;
  /** [period of the forecast][observable], in levels. NaN is free. */
  readonly conditions?: Matrix;
}

function checkLength(model: Model, settings: CheckedSettings, table: DataTable): void {
  const { forecast, skip, covariances } = settings;
  const { length } = table.periods;
  if (skip >= length) {
    const reason = `skip is ${skip}, which leaves none of the ${counted(length, 'period')} in the likelihood.`;
    throw new InputError(reason, placeOfTable(table));
  }
  const values = (length + forecast) * valuesPerPeriod(model, settings);
  if (values > MAX_RESULT_VALUES) {
    throw new InputError(
      `periods × (states${covariances ? '²' : ''} + observables + regimes) is ${withCommas(values)}, and the limit is ` +
        `${withCommas(MAX_RESULT_VALUES)}. ${SIZE_CURE}`,
      placeOfTable(table),
    );
  }
}

function checkDecompositionSize(
  { dependence }: Model,
  system: SwitchingSystem,
  { states }: CheckedSettings,
  table: DataTable,
): void {
  const { regimes, observables, matrices } = system;
  const shocks = system.shocks.length + (dependence?.feedback === 'linear' ? matrices[0].g[0].length : 0);
  const parts = (states.length + observables.length) * (shocks + MOST_OTHER_PARTS);
  const values = table.periods.length * (parts + system.states.length + regimes.length * shocks);
  if (values <= MAX_DECOMPOSITION_VALUES) return;
  throw new InputError(
    `the shocks and their decomposition take ${withCommas(values)} values, and the limit is ` +
      `${withCommas(MAX_DECOMPOSITION_VALUES)}. ${SIZE_CURE}`,
    placeOfTable(table),
  );
}

function unobserved({ observables }: Model, table: DataTable): string[] {
  return observables.filter((name) => table.column(name).every(Number.isNaN));
}

function passOver(
  data: PreparedData,
  system: SwitchingSystem,
  wishes: Pick<FilterTask, 'filter' | 'draws' | 'skip' | 'estimates' | 'states'>,
): DataPass {
  const { length, observations } = data;
  const task = { ...wishes, systems: [system], samples: 1, length, observations, variances: true };
  checkTask(task);
  return { data, task };
}

/** A forecast is predicted. A conditional one is smoothed, with the conditions as data. */
function forecastPass(
  model: Model,
  data: PreparedData,
  system: SwitchingSystem,
  { filter, draws, states, length, estimates }: FilterTask,
  conditions?: Matrix,
): DataPass {
  const copies = model.observables.map((_, index) => system.states.length + index);
  const smoothed = estimates.find((name) => name.startsWith('smoothed')) ?? 'smoothed-posterior';
  return passOver(
    conditions ? withConditions(model, data, conditions) : data,
    forecastSystem(model, system, data, length, conditions !== undefined),
    { filter, draws, estimates: [conditions ? smoothed : 'predicted'], states: [...states, ...copies] },
  );
}

/**
 * The default filter is exact for an autoregression, and for any model without states. Across missing lags that takes
 * a higher order. This gives that filter, or the highest that is cheap, and nothing for other models or data.
 */
function filterAcrossGaps(
  model: Model,
  data: PreparedData,
): { filter: Filter; isExact: boolean } | undefined {
  const { exactOrder = model.states.length === 0 ? 1 : undefined } = model;
  const [gap, regimes] = [longestGap(model, data), countRegimes(model.chains)];
  if (exactOrder === undefined || gap === 1 || regimes === 1) return undefined;
  const needed = exactOrder + gap - 1;
  let order = exactOrder;
  while (order < needed && regimes ** (order + 1) <= MOST_EXACT_HISTORIES) order++;
  return order > 1 ? { filter: { family: 'gpb', order }, isExact: order === needed } : undefined;
}

/** Conditions the chains on a path, over the periods that are filtered and those that are forecast. */
function impose(
  path: LoadedPath,
  system: SwitchingSystem,
  frame: PathFrame,
  { onWarning }: Monitoring,
): { conditioned: Conditioned; imposed: Imposed } {
  const { chains } = system;
  const resolved = resolvePath(path, chains, frame, {
    onWarning,
    lagsHaveRegimes: system.initial.byHistory !== undefined,
  });
  const periodName = (period: number): string => frame.timeline.periods[frame.start + period];
  const unused = resolved.earlier.slice(0, frame.lagRows - lagRowsWithRegimes(system, frame.lagRows));
  const last = unused.findLastIndex((held) => held.some((regime) => regime !== undefined));
  if (last >= 0)
    onWarning?.(
      `The regimes up to period ${periodName(last - frame.lagRows)} are not used: the model's "initial" starts its chains after it.`,
    );
  const conditioned = conditionOnPath(system, resolved, periodName);
  const regimes = resolved.regimes.map((row) =>
    row.map((regime, chain) => (regime === undefined ? null : chains[chain].regimes[regime])),
  );
  return { conditioned, imposed: { regimes, logProbability: conditioned.logProbability } };
}

/** The index after the last row that is filtered. Rows at the end that hold regressors alone are the ones to forecast. */
export function endOfFiltering(
  model: Model,
  table: DataTable,
  { start, end }: { readonly start: number; readonly end: number },
  { forecast = 0, to }: FilterSettings,
): number {
  const hasFutureRows = forecast > 0 && model.regressors.length > 0 && to === undefined;
  return hasFutureRows ? Math.max(start + 1, observedLength(model, table)) : end;
}

/** Checks the settings against the model and the data, and solves the model. */
export function planFiltering(
  model: Model,
  given: Data,
  options: FilterSettings & Monitoring = {},
  path?: LoadedPath,
): FilterPlan {
  const settings = checkSettings(model, options);
  const { smoother, skip, forecast } = settings;
  const whole = toTable(given, columnsOf(model));
  const range = findRange(whole, options, () => placeOfTable(whole));
  const end = endOfFiltering(model, whole, range, options);
  const rows = sliceTable(whole, range.start, end);
  const table = afterLags(model, rows);
  checkLength(model, settings, table);
  checkHorizon(model, forecast);

  const data = prepareData(model, rows, {}, { forecast });
  const lacksLags = longestGap(model, data) > 1;
  const acrossGaps = (over: PreparedData): ReturnType<typeof filterAcrossGaps> =>
    options.filter === undefined ? filterAcrossGaps(model, over) : undefined;
  const { filter = settings.filter, isExact = model.exactOrder !== undefined && !lacksLags } =
    acrossGaps(data) ?? {};
  const extended = forecast > 0 ? extendData(model, data, whole, end, forecast) : undefined;
  const describePeriod = periodDescriber(sliceTable(whole, end - data.length, whole.periods.length));
  const solution = model.solve({ regressors: data.regressors, describePeriod });
  const { system, warnings } = solution;
  if (settings.shocks) checkDecompositionSize(model, system, settings, table);
  const doubts = unobserved(model, table).map((name) => `${quote(name)} is missing in every period.`);
  if (settings.shocks && data.unpredictable?.some(({ inMean }) => inMean))
    doubts.push(
      'Where an observable and a regressor of its mean are both missing, its decomposition takes the nearest value of that regressor.',
    );
  for (const warning of [...warnings, ...doubts]) options.onWarning?.(warning);

  const longest = extended?.regressors
    ? model.solve({ regressors: extended.regressors, describePeriod }).system
    : system;
  const frame = frameOf(whole, {
    start: end - data.length,
    end,
    forecast,
    lagRows: rows.periods.length - data.length,
  });
  const { conditioned, imposed } = path === undefined ? {} : impose(path, longest, frame, options);
  const asKnown = (free: SwitchingSystem): SwitchingSystem =>
    conditioned ? alongPath(free, conditioned) : free;
  const filtering = passOver(data, lacksLags ? carryingLags(model, asKnown(system), data) : asKnown(system), {
    filter,
    draws: { seed: settings.seed },
    skip,
    estimates: ['predicted', 'updated', ...(smoother === 'none' ? [] : [`smoothed-${smoother}` as const])],
    states: settings.states.map((name) => system.states.indexOf(name)),
  });
  const fixed = options.conditions && resolveConditions(options.conditions, model, whole, frame);
  const conditions = fixed?.some((row) => !row.every(Number.isNaN)) ? fixed : undefined;
  if (fixed && !conditions)
    options.onWarning?.('The conditions fix no value in the periods that are forecast.');
  const ahead = conditions && extended && acrossGaps(withConditions(model, extended, conditions));
  const forecasting =
    extended &&
    forecastPass(
      model,
      extended,
      asKnown(longest),
      { ...filtering.task, filter: ahead?.filter ?? filter },
      conditions,
    );
  return {
    model,
    table,
    settings: { ...settings, filter },
    usesDefaultFilter: options.filter === undefined && !(isExact && (ahead?.isExact ?? true)),
    solution,
    frame,
    imposed,
    filtering,
    forecasting,
    conditions,
  };
}
