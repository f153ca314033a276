import { InputError, type Place } from '../runtime/errors.js';
import { unknownName } from '../runtime/names.js';
import { sliceTimeline, type Timeline } from './timeline.js';

/** Series on consecutive periods, oldest first. */
export interface DataTable extends Timeline {
  /** The file that the data came from, if any. */
  readonly file?: string;
  readonly names: readonly string[];
  /** What was skipped or assumed in reading, for the user to see once. */
  readonly notes: readonly string[];
  /**
   * One value for each period, NaN where it is missing. The name may differ in letter case. A column is
   * read only when it is asked for, so the others may hold anything.
   */
  column(name: string): readonly number[];
  /** The place in the file of the period with this index. */
  placeOf(index: number): Place | undefined;
  /** The groups, if the file was read in groups. The table's own rows are then theirs, one group after another. */
  readonly panel?: Panel;
}

/** One track, country or the like. */
export interface Group {
  readonly name: string;
  readonly table: DataTable;
}

export interface Panel {
  /** The column that names the groups. */
  readonly column: string;
  /** The groups, in the order in which they first appear. */
  readonly groups: readonly Group[];
}

export function placeOfTable({ file }: Pick<DataTable, 'file'>): Place | undefined {
  return file === undefined ? undefined : { file };
}

/** A name without the differences that people make in typing it: case, width, spaces for underscores. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replaceAll(/[\s_-]+/g, '_');
}

/** The indices of the names that are spelt exactly so or, failing that, nearly so. */
export function matchingNames(names: readonly string[], name: string): number[] {
  const indices = [...names.keys()];
  const exact = indices.filter((index) => names[index] === name);
  const folded = foldName(name);
  return exact.length > 0 ? exact : indices.filter((index) => foldName(names[index]) === folded);
}

export function findColumn(names: readonly string[], name: string, place?: Place): number {
  const matches = matchingNames(names, name);
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) throw new InputError(unknownName('column', name, names.filter(Boolean)), place);
  const [first, second] = matches;
  throw new InputError(`columns ${first + 1} and ${second + 1} are both named "${name}". Rename one.`, place);
}

/** Periods `start` up to but not including `end`, counted from 0. */
export function sliceTable(table: DataTable, start: number, end: number): DataTable {
  return {
    ...table,
    ...sliceTimeline(table, start, end),
    panel: undefined,
    column: (name) => table.column(name).slice(start, end),
    placeOf: (index) => table.placeOf(start + index),
  };
}

/** A table of series that are already numbers. */
export function tableOfColumns(
  timeline: Timeline,
  columns: ReadonlyMap<string, readonly number[]>,
  { file, notes = [] }: { file?: string; notes?: readonly string[] } = {},
): DataTable {
  const names = [...columns.keys()];
  const values = [...columns.values()];
  const place = placeOfTable({ file });
  return {
    ...timeline,
    file,
    names,
    notes,
    column: (name) => values[findColumn(names, name, place)],
    placeOf: () => place,
  };
}
