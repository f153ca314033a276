// A panel: one table for each track, country or other group.
import { pick } from '../numerics/linear-algebra.js';
import { CancelledError, InputError, RegimelabError } from '../runtime/errors.js';
import { byName, counted, quote } from '../runtime/names.js';
import { isList, isTable, toTable, type Data, type Values } from './arrays.js';
import {
  findColumn,
  foldName,
  placeOfTable,
  tableOfColumns,
  type DataTable,
  type Group,
  type Panel,
} from './table.js';
import { numberedTimeline } from './timeline.js';

/** A loaded table, or series by name with one more that names the group of each row. */
export type PanelData = DataTable | Readonly<Record<string, Values | ArrayLike<string>>>;

/** The table whose `panel` has these groups. Its own rows are theirs, one group after another. */
export function joinGroups(column: string, groups: readonly Group[], notes: readonly string[]): DataTable {
  const { frequency, file, names } = groups[0].table;
  const joined = <Value>(of: (table: DataTable) => readonly Value[]): Value[] => {
    const values: Value[] = [];
    for (const { table } of groups) for (const value of of(table)) values.push(value);
    return values;
  };
  return {
    frequency,
    periods: joined(({ periods }) => periods),
    times: joined(({ times }) => times),
    file,
    names,
    notes,
    panel: { column, groups },
    column: (name) => joined((table) => table.column(name)),
    placeOf: () => placeOfTable({ file }),
  };
}

/** Names a group for a message, as in `country "Chile"`. */
export const groupName = (column: string, name: string): string => `${column} ${quote(name)}`;

/** A group's name without what cannot be seen in it: the kind of a space, how an accent is coded, and invisible marks. */
export function asPrinted(name: string): string {
  return name
    .normalize('NFC')
    .replaceAll(/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g, '')
    .replaceAll(/\s+/g, ' ')
    .trim();
}

/** The rows of each group, under its first spelling. Names that print alike are one group. */
export function rowsByGroup(names: readonly string[]): Map<string, number[]> {
  const spellings = byName(names.keys(), (row) => names[row]);
  const groups = [...byName(spellings.keys(), asPrinted).values()];
  return new Map(
    groups.map((alike) => [alike[0], alike.flatMap((name) => spellings.get(name)!).sort((a, b) => a - b)]),
  );
}

/** The same error, which now says in which group it arose. */
export function inGroup(error: unknown, column: string, name: string): unknown {
  if (!(error instanceof RegimelabError) || error instanceof CancelledError) return error;
  const { reason, message } = new RegimelabError(`${groupName(column, name)}: ${error.reason}`, error.place);
  return Object.assign(error, { reason, message });
}

/** Does the same for each group of a panel. */
export function mapGroups<Result>(
  { column, groups }: Panel,
  work: (group: Group, index: number) => Result,
): Result[] {
  return groups.map((group, index) => {
    try {
      return work(group, index);
    } catch (error) {
      throw inGroup(error, column, group.name);
    }
  });
}

/** The group of each row of series by name. */
export function groupNames(data: PanelData, column: string): string[] {
  const isRecord = typeof data === 'object' && data !== null && !isList(data);
  const keys = isRecord ? Object.keys(data) : [];
  if (!isRecord) throw new InputError('a panel must be a table, or series by name.');
  const labels = isTable(data as Data)
    ? (data as DataTable).column(column)
    : (data as Record<string, unknown>)[keys[findColumn(keys, column)]];
  if (!isList(labels)) throw new InputError(`${quote(column)} must be a list of names or numbers.`);
  return Array.from(labels, (label, row) => {
    if (typeof label === 'string' ? label !== '' : Number.isFinite(label)) return String(label);
    throw new InputError(`row ${row + 1} has no name or number under ${quote(column)}.`);
  });
}

/** The panel that was loaded, or else the rows of each group in their order, with periods numbered from 1. */
export function toPanel(data: PanelData, series: readonly string[], column: string): Panel {
  const loaded = (data as Partial<DataTable> | undefined)?.panel;
  if (loaded && foldName(loaded.column) === foldName(column)) return loaded;
  if (loaded)
    throw new InputError(
      `the data were loaded in groups by ${quote(loaded.column)}, not by ${quote(column)}.`,
    );

  const names = groupNames(data, column);
  const whole = toTable(data as Data, series);
  if (names.length !== whole.periods.length) {
    throw new InputError(
      `${quote(column)} has ${counted(names.length, 'row')}, but the series have ${whole.periods.length}.`,
    );
  }
  const columns = series.map((name) => whole.column(name));
  const groups = [...rowsByGroup(names)].map(([name, rows]) => {
    const own = new Map(series.map((one, at) => [one, pick(columns[at], rows)]));
    return { name, table: tableOfColumns(numberedTimeline(rows.length), own, { file: whole.file }) };
  });
  return { column, groups };
}
