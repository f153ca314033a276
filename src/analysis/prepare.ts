import { InputError } from '../runtime/errors.js';
import { quote, suggestName } from '../runtime/names.js';
import { toTable, type Data } from '../data/arrays.js';
import { findColumn, matchingNames, placeOfTable, sliceTable, type DataTable } from '../data/table.js';
import type { Timeline } from '../data/timeline.js';
import { findRange, type PeriodRange } from '../data/sources/window.js';
import type { Model } from '../models/model.js';
import type { Matrix } from '../numerics/linear-algebra.js';

export type DataNeeds = Pick<Model, 'observables' | 'regressors'> & Partial<Pick<Model, 'logVariables'>>;

/** The data that a model needs, in the form that the kernels take. */
export interface PreparedData extends Timeline {
  readonly length: number;
  /** [period][observable]. NaN is missing. Those that are solved in logs are logs. */
  readonly observations: Float64Array;
  /** [period][regressor]; absent for a model without regressors. */
  readonly regressors?: Matrix;
}

/** The columns that a model reads: its observables, then its regressors. */
export function columnsOf({ observables, regressors }: DataNeeds): string[] {
  return [...observables, ...regressors];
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

/** [period][regressor], refusing a missing value. `advice` says why it is needed. */
export function readRegressors(model: DataNeeds, table: DataTable, advice: string): Matrix {
  const columns = model.regressors.map((name) => table.column(name));
  return table.periods.map((period, index) =>
    columns.map((values, regressor) => {
      if (!Number.isNaN(values[index])) return values[index];
      const name = quote(model.regressors[regressor]);
      throw new InputError(
        `the regressor ${name} is missing in period ${period}. ${advice}`,
        table.placeOf(index),
      );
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

/** Takes the model's observables and regressors from the data, over a range of periods. */
export function prepareData(model: DataNeeds, data: Data, range: PeriodRange = {}): PreparedData {
  if (model.observables.length === 0) {
    throw new InputError(
      'the model has no observables. List them under "observables", or with varobs in a .mod file.',
    );
  }
  const whole = toTable(data, columnsOf(model));
  const { start, end } = findRange(whole, range, () => placeOfTable(whole));
  const table = sliceTable(whole, start, end);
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
  const advice = 'Only observables may be missing: fill it in, or leave the period out with --from or --to.';
  const regressors = model.regressors.length > 0 ? readRegressors(model, table, advice) : undefined;
  return { frequency, periods, times, length: periods.length, observations, regressors };
}
