import { describePlace, InputError } from '../runtime/errors.js';
import { lazy } from '../runtime/lazy.js';
import { counted, listNames, quote, suggestName } from '../runtime/names.js';
import { toTable, type Data } from '../data/arrays.js';
import {
  findColumn,
  matchingNames,
  placeOfTable,
  sliceTable,
  type DataTable,
  type Group,
} from '../data/table.js';
import type { Timeline } from '../data/timeline.js';
import { findRange, type PeriodRange } from '../data/sources/window.js';
import { lagName, longestLag, type Lag } from '../models/expressions/lags.js';
import type { Model } from '../models/model.js';
import type { Matrix } from '../numerics/linear-algebra.js';
import { entriesLeftUnknown, withStandIns, type Unpredictable } from './blank-regressors.js';

export type DataNeeds = Pick<Model, 'observables' | 'regressors'> &
  Partial<Pick<Model, 'lags' | 'logVariables' | 'dependence'>>;

/** The data that a model needs, in the form that the kernels take. */
export interface PreparedData extends Timeline {
  readonly length: number;
  /** [period][observable]. NaN is missing. Those that are solved in logs are logs. */
  readonly observations: Float64Array;
  /** [period][regressor, then lag]; absent for a model with neither. */
  readonly regressors?: Matrix;
  /** [period][joint regime]: an estimation with known regimes says here which ones agree with them. */
  readonly allowed?: readonly (readonly boolean[])[];
  /** This is present where a blank regressor has been filled in. */
  readonly unpredictable?: readonly Unpredictable[];
}

/** The columns that a model reads: its observables, then its regressors. */
export function columnsOf({ observables, regressors }: DataNeeds): string[] {
  return [...observables, ...regressors];
}

export function checkObservables(model: DataNeeds): void {
  if (model.observables.length === 0) {
    throw new InputError(
      'the model has no observables. List them under "observables", or with varobs in a .mod file.',
    );
  }
}

function checkColumnsExist(model: DataNeeds, table: DataTable): void {
  const absent = columnsOf(model).find((name) => matchingNames(table.names, name).length === 0);
  if (absent === undefined) return;
  const role = model.observables.includes(absent) ? 'observable' : 'regressor';
  const suggestion = suggestName(absent, table.names.filter(Boolean));
  throw new InputError(
    `there is no column for the ${role} ${quote(absent)}. ${suggestion}`,
    placeOfTable(table),
  );
}

/** Letter case is forgiven, but not so far that a model's `y` and `Y` are both read from one column. */
function checkDistinctColumns(model: DataNeeds, table: DataTable): void {
  const readers = new Map<number, string>();
  for (const name of new Set(columnsOf(model))) {
    const column = findColumn(table.names, name, placeOfTable(table));
    const other = readers.get(column);
    if (other !== undefined) {
      const reason = `${quote(other)} and ${quote(name)} each need a column, but only ${quote(table.names[column])} is there.`;
      throw new InputError(reason, placeOfTable(table));
    }
    readers.set(column, name);
  }
}

/** Whether the model's values vary with the data. */
export function usesRegressors({ regressors, lags = [] }: DataNeeds): boolean {
  return regressors.length + lags.length > 0;
}

/** Names a period of the table for a message, as in `period 1960Q1 (data.csv:7)`. */
export function periodDescriber(table: DataTable): (period: number) => string {
  return (period) => {
    if (period >= table.periods.length) return 'the forecast';
    const place = table.placeOf(period);
    return `period ${table.periods[period]}${place?.line ? ` (${describePlace(place)})` : ''}`;
  };
}

/** The periods that have results: all but the first ones, which only supply lags. */
export function afterLags(
  { lags }: DataNeeds,
  table: DataTable,
  first: number = longestLag(lags),
): DataTable {
  const { length } = table.periods;
  if (first === 0) return table;
  if (first < length) return sliceTable(table, first, length);
  throw new InputError(
    `the model's lags take ${counted(first, 'row')}, which leaves none of the ${counted(length, 'period')}.`,
    placeOfTable(table),
  );
}

/** A group with no period after its lags and `skip` adds nothing to a likelihood. If all are so short, all are kept. */
export function withoutShortGroups<Member extends Group>(
  { lags }: DataNeeds,
  { column, groups }: { readonly column: string; readonly groups: readonly Member[] },
  rowsOf: (group: Member) => number,
  skip: number,
): { groups: readonly Member[]; warning?: string } {
  const taken = longestLag(lags) + skip;
  const short = new Set(groups.filter((group) => rowsOf(group) <= taken));
  if (short.size === 0 || short.size === groups.length) return { groups };
  const names = listNames([...short].map(({ name }) => quote(name)));
  const takers = skip === 0 ? 'the lags take' : skip === taken ? 'skip takes' : 'the lags and skip take';
  return {
    groups: groups.filter((group) => !short.has(group)),
    warning: `Left out: ${column} ${names}, with no period after the ${counted(taken, 'row')} that ${takers}.`,
  };
}

/**
 * [period][regressor, then lag] for the periods of `afterLags`. `advice` says what to do about a missing value,
 * unless `mayBeBlank` lets another stand in for it: a nearby value for a regressor, and 0 for a lagged observable.
 */
export function readRegressors(
  model: DataNeeds,
  table: DataTable,
  advice: string,
  mayBeBlank?: (input: Lag, period: number) => boolean,
): Matrix {
  const first = longestLag(model.lags);
  const inputs = [...model.regressors.map((series) => ({ series, periods: 0 })), ...(model.lags ?? [])];
  const columns = inputs.map(({ series }) => table.column(series));
  const standIns = columns.map((values) => lazy(() => withStandIns(values)));
  return afterLags(model, table).periods.map((period, index) =>
    inputs.map((input, at) => {
      const row = first + index - input.periods;
      if (!Number.isNaN(columns[at][row])) return columns[at][row];
      if (mayBeBlank?.(input, index))
        return model.observables.includes(input.series) ? 0 : standIns[at]()[row];
      const missing = `${quote(input.series)} is missing in period ${table.periods[row]}`;
      const reason =
        input.periods === 0
          ? `the regressor ${missing}`
          : `${missing}, but period ${period} needs it for ${lagName(input)}`;
      throw new InputError(`${reason}. ${advice}`, table.placeOf(row));
    }),
  );
}

function logsOf(table: DataTable, name: string): number[] {
  return table.column(name).map((value, index) => {
    if (!(value <= 0)) return Math.log(value);
    const reason = `${quote(name)} is solved in logs, so its data must be levels above 0, but it is ${value} in period ${table.periods[index]}.`;
    throw new InputError(reason, table.placeOf(index));
  });
}

/**
 * Takes the model's observables and regressors from the data, over a range whose first rows supply any lags. A caller
 * that carries missing lags as states says so with `carrying`, which has the number of periods that it will forecast.
 */
export function prepareData(
  model: DataNeeds,
  data: Data,
  range: PeriodRange = {},
  carrying?: { readonly forecast: number },
): PreparedData {
  checkObservables(model);
  const whole = toTable(data, columnsOf(model));
  const { start, end } = findRange(whole, range, () => placeOfTable(whole));
  const rows = sliceTable(whole, start, end);
  const table = afterLags(model, rows);
  const { frequency, periods, times } = table;

  checkColumnsExist(model, table);
  const columns = model.observables.map((name) =>
    model.logVariables?.includes(name) ? logsOf(table, name) : table.column(name),
  );
  checkDistinctColumns(model, table);
  const observations = Float64Array.from(
    { length: periods.length * columns.length },
    (_, index) => columns[index % columns.length][Math.floor(index / columns.length)],
  );
  const unpredictable: Unpredictable[] = [];
  const lastUse = periods.length - 1 + (carrying?.forecast ?? 0);
  const feedsBack = (observable: number, period: number): boolean =>
    (model.lags ?? []).some(
      (lag) => lag.series === model.observables[observable] && period + lag.periods <= lastUse,
    );
  function mayBeBlank(input: Lag, period: number): boolean {
    // The model says nothing of the rows that only supply lags.
    if (model.observables.includes(input.series))
      return carrying !== undefined && model.dependence?.feedback === 'linear' && period >= input.periods;
    const unknown = entriesLeftUnknown(
      model,
      input,
      (observable) => Number.isNaN(columns[observable][period]) && !feedsBack(observable, period),
    );
    for (const { observables, inMean } of unknown ?? [])
      if (observables.length === 1) unpredictable.push({ period, observable: observables[0], inMean });
    return unknown !== undefined;
  }
  const advice = 'Fill it in, or leave the period out with --from or --to.';
  const regressors = usesRegressors(model) ? readRegressors(model, rows, advice, mayBeBlank) : undefined;
  return {
    frequency,
    periods,
    times,
    length: periods.length,
    observations,
    regressors,
    ...(unpredictable.length > 0 && { unpredictable }),
  };
}
