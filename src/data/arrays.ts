import { InputError } from '../runtime/errors.js';
import { counted, listNames, quote } from '../runtime/names.js';
import { findColumn, placeOfTable, tableOfColumns, type DataTable } from './table.js';
import { numberedTimeline } from './timeline.js';

/** NaN, null and undefined are missing values. */
export type Values = ArrayLike<number | null | undefined>;

/** A loaded table, series by name, rows of [period][column], or the values of a single series. */
export type Data = DataTable | Readonly<Record<string, Values>> | readonly Values[] | Values;

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);
export const isTable = (data: Data): data is DataTable =>
  typeof (data as Partial<DataTable>).column === 'function';

/** Whether it is data themselves, and not a path or a description of where they are. */
export function isData(value: unknown): value is Data {
  if (typeof value !== 'object' || value === null) return false;
  const isSeries = (one: unknown): boolean => isList(one) && typeof one[0] !== 'string';
  return isList(value) || isTable(value as Data) || Object.values(value).some(isSeries);
}

function toNumbers(name: string, values: unknown): number[] {
  if (!isList(values)) throw new InputError(`the series ${quote(name)} must be a list of numbers.`);
  return Array.from(values, (value, index) => {
    if (value === null || value === undefined) return NaN;
    if (typeof value === 'number' && Math.abs(value) !== Infinity) return value;
    const given = typeof value === 'number' ? value : `of type ${typeof value}`;
    throw new InputError(`${quote(name)} in period ${index + 1} is ${given}, not a finite number or null.`);
  });
}

function columnsOfRows(rows: readonly unknown[], names: readonly string[]): [string, unknown][] {
  const lists = rows.map((row, index) => {
    const values = isList(row) ? row : [row];
    if (values.length === names.length) return values;
    const expected = `one for each of ${listNames(names)}`;
    throw new InputError(
      `row ${index + 1} of the data has ${counted(values.length, 'value')}, not ${expected}.`,
    );
  });
  return names.map((name, column) => [name, lists.map((values) => values[column])]);
}

/** Takes plain arrays for a table with periods numbered from 1. `names` gives the columns of rows. */
export function toTable(data: Data, names: readonly string[]): DataTable {
  if (typeof data !== 'object' || data === null) {
    throw new InputError(
      `the data must be a table or arrays of numbers, not ${typeof data}. Load a file with loadData.`,
    );
  }
  if (isTable(data) && data.panel) {
    const reason = `the data are a panel in groups by ${quote(data.panel.column)}, but one series is needed here.`;
    throw new InputError(`${reason} To filter a panel, give the option group.`, placeOfTable(data));
  }
  if (isTable(data)) return data;

  const entries = isList(data) ? columnsOfRows(Array.from<unknown>(data), names) : Object.entries(data);
  const given = new Map<string, unknown>(entries);
  const known = [...given.keys()];
  const used = names.map((name) => known[findColumn(known, name)]);
  const columns = new Map(used.map((name) => [name, toNumbers(name, given.get(name))]));

  const lengths = [...columns.values()].map((values) => values.length);
  if (new Set(lengths).size > 1) {
    const sizes = [...columns.keys()].map((name, index) => `${name} has ${lengths[index]}`);
    throw new InputError(`the series differ in length: ${listNames(sizes)}.`);
  }
  if (!lengths[0]) throw new InputError('the data have no periods.');
  return tableOfColumns(numberedTimeline(lengths[0]), columns);
}
