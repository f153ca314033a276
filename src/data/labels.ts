// Columns of names, such as regimes. Each name is given a number, so that the readers of series can find their periods.
import { InputError } from '../runtime/errors.js';
import { lazy } from '../runtime/lazy.js';
import { listNames, quote } from '../runtime/names.js';
import { filledCells, isEmpty, type Grid, type Row } from './cells/grid.js';
import { HEADER_SEARCH_ROWS, isValue, namesIn } from './cells/header.js';
import { COUNTER_NAME, isPeriodName } from './cells/period-names.js';
import type { FileFormat } from './options.js';
import { readGridsOfFile, tableOfGrids } from './read.js';
import { foldName, matchingNames, type DataTable } from './table.js';

/** Names by period. The periods need not be consecutive. */
export interface LabelTable extends Omit<DataTable, 'column' | 'panel'> {
  /** Without a column of periods, the rows are numbered from 1. */
  readonly namesPeriods: boolean;
  /** One name for each period, empty where the cell is blank. */
  column(name: string): readonly string[];
  /** If each row is a spell of periods, this has the same rows under their last periods. */
  readonly ends?: LabelTable;
  /** The same rows under a column such as `t`, which skips too many periods to be known by its values. */
  readonly byCounter?: () => LabelTable;
  /** The rows of each group, if the file has the column that names a panel's groups. */
  readonly groups?: ReadonlyMap<string, LabelTable>;
}

const SPELL_COLUMNS = [
  ['from', 'to'],
  ['start', 'end'],
  ['begin', 'end'],
  ['first', 'last'],
];

/** The headings that programs give to an index of the rows. */
const UNNAMED = /^(unnamed:_0)?$/;

/** The columns of the first and last periods, if the header has such a pair. */
function spellColumns(header: Row, wanted: ReadonlySet<string>): string[] | undefined {
  const names = namesIn(header).filter((name) => !wanted.has(foldName(name)));
  const named = (word: string): string[] =>
    names
      .filter((name) => new RegExp(`^${word}[ _]?(date|period|year|quarter|month)?$`, 'i').test(name))
      .slice(0, 1);
  return SPELL_COLUMNS.map((pair) => pair.flatMap(named)).find(({ length }) => length === 2);
}

const wantedIn = (row: Row, wanted: ReadonlySet<string>): number[] =>
  namesIn(row).flatMap((name, column) => (wanted.has(foldName(name)) ? [column] : []));

/** The first of the fullest rows that have a wanted name and no value, since a label may be a column's name too. */
function findLabelHeader(rows: readonly Row[], wanted: ReadonlySet<string>): Row | undefined {
  return rows
    .slice(0, HEADER_SEARCH_ROWS)
    .filter((row) => wantedIn(row, wanted).length > 0 && !row.cells.some(isValue))
    .reduce<Row | undefined>(
      (best, row) => (best && filledCells(best).length >= filledCells(row).length ? best : row),
      undefined,
    );
}

/** The grid with a number in place of each name below the header, or nothing if there is no header. */
function numbered(grid: Grid, wanted: ReadonlySet<string>, codes: Map<string, number>): Grid | undefined {
  const header = findLabelHeader(grid.rows, wanted);
  if (!header) return undefined;
  const below = grid.rows.slice(grid.rows.indexOf(header) + 1);
  // R's write.table gives its row names no heading.
  const isLonger = (row: Row): boolean =>
    row.quotedIndex === true && row.cells.length === header.cells.length + 1;
  const shift = Number(below.some(isLonger) && below.every((row) => isEmpty(row) || isLonger(row)));
  const columns = wantedIn(header, wanted).map((column) => column + shift);
  const codeOf = (label: string): number => codes.get(label) ?? codes.set(label, codes.size).size - 1;
  const coded = below.map((row) => ({
    ...row,
    cells: row.cells.map((cell, column) =>
      columns.includes(column) && cell !== '' && !/^#\s/.test(String(cell)) ? codeOf(String(cell)) : cell,
    ),
  }));
  const headed = shift ? { ...header, cells: ['', ...header.cells] } : header;
  return { ...grid, rows: [headed, ...coded] };
}

/** A column such as `t` or `row`, unless another one's name says that it has the periods. */
function counterColumn({ rows: [header, ...below] }: Grid, wanted: ReadonlySet<string>): string | undefined {
  const names = namesIn(header);
  if (names.some(isPeriodName)) return undefined;
  const hasValues = (column: number): boolean => below.some((row) => isValue(row.cells[column] ?? ''));
  const counters = names.filter((name, column) => {
    const folded = foldName(name);
    return COUNTER_NAME.test(folded) && !UNNAMED.test(folded) && !wanted.has(folded) && hasValues(column);
  });
  return counters.find((name) => foldName(name) === 't') ?? counters.at(0);
}

/** The table, and each of its groups, with more that is known of the same rows. */
function adding(table: LabelTable, more: (group?: string) => Partial<LabelTable>): LabelTable {
  const groups =
    table.groups && new Map([...table.groups].map(([name, own]) => [name, { ...own, ...more(name) }]));
  return { ...table, ...more(), groups };
}

const partOf = (table: LabelTable, group?: string): LabelTable =>
  group === undefined ? table : table.groups!.get(group)!;

/** Reads a data file that has names, and not numbers, in at least one of these columns. The format's `group` may be absent from it. */
export async function readLabels(
  path: string,
  columns: readonly string[],
  format: FileFormat = {},
): Promise<LabelTable> {
  const wanted = new Set(columns.map(foldName));
  const codes = new Map<string, number>();
  const grids = await readGridsOfFile(path, { ...format, columns });
  const coded = grids.map((grid) => numbered(grid, wanted, codes));
  if (coded.every((grid) => !grid)) {
    const reason = `there is no row of column names with any of ${listNames(columns.map(quote))}.`;
    throw new InputError(reason, { file: path });
  }
  const isOneColumn = coded.every((grid) => !grid || grid.rows[0].cells.length === 1);
  const first = coded.find(Boolean)!;
  const hasGroups =
    format.group !== undefined && matchingNames(namesIn(first.rows[0]), format.group).length > 0;
  const options = {
    ...format,
    group: hasGroups ? format.group : undefined,
    columns,
    gaps: 'ignore',
    missing: [],
  } as const;
  const labels = [...codes.keys()];
  function readBy(periodColumn: string | undefined): LabelTable {
    const table = tableOfGrids(
      coded.map((grid, sheet) => grid ?? grids[sheet]),
      path,
      {
        ...(isOneColumn && { emptyRows: 'missing' }),
        ...options,
        periodColumn,
      },
    );
    const labelled = (own: DataTable): LabelTable => ({
      ...own,
      namesPeriods: table.namesPeriods,
      column: (name) => own.column(name).map((code) => labels[code] ?? ''),
    });
    const groups = table.panel?.groups.map(({ name, table: own }) => [name, labelled(own)] as const);
    return { ...labelled(table), groups: groups && new Map(groups) };
  }
  const spell = spellColumns(first.rows[0], wanted);
  if (spell) {
    const ends = readBy(spell[1]);
    return adding(readBy(spell[0]), (group) => ({ ends: partOf(ends, group) }));
  }
  const table = readBy(format.periodColumn);
  const isInDoubt = format.periodColumn === undefined && table.frequency === 'numbered';
  const counter = isInDoubt ? counterColumn(first, wanted) : undefined;
  if (counter === undefined) return table;
  const counted = lazy(() => readBy(counter));
  return adding(table, (group) => ({ byCounter: () => partOf(counted(), group) }));
}
