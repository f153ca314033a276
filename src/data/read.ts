// A data file becomes a table in four steps. `formats/` splits it into a grid of cells, `layouts/` turns series that
// run across the page upright, `cells/` finds the header and reads the numbers, and `periods/` dates and orders the
// rows.
import { statSync } from 'node:fs';
import { describePlace, InputError, type Place } from '../runtime/errors.js';
import { readFileBytes } from '../runtime/files/files.js';
import { inMegabytes } from '../runtime/sizes.js';
import { findBody, settleEmptyRows, type Body } from './cells/body.js';
import { readColumn } from './cells/columns.js';
import { isEmpty, placeIn, refuse, type Grid } from './cells/grid.js';
import { findHeader } from './cells/header.js';
import { readGrids } from './formats/formats.js';
import { findTable } from './layouts/sheets.js';
import { MAX_DATA_BYTES } from './limits.js';
import type { FileFormat } from './options.js';
import { keepOneFrequency } from './periods/frequencies.js';
import { findPeriodColumn } from './periods/period-column.js';
import { readPeriods } from './periods/periods.js';
import { arrangePeriods, type Sequence } from './periods/sequence.js';
import { orderByLabels } from './periods/row-order.js';
import { findGroups } from './periods/groups.js';
import { joinGroups } from './panel.js';
import { nameOfFile, readStandardInput, STANDARD_INPUT, type StandardInput } from './standard-input.js';
import { findColumn, type DataTable } from './table.js';
import { numberedTimeline, type YearlyFrequency } from './timeline.js';

export interface ReadOptions extends FileFormat, StandardInput {
  /** The series that will be asked for. They help to find the header and the sheet, and are never taken for periods. */
  readonly columns?: readonly string[];
  /** Which rows to read from a file that mixes years, quarters and months. Default: the finest. */
  readonly frequency?: YearlyFrequency;
  /** The place in another file that named this one. */
  readonly namedAt?: Place;
}

function checkSize(size: number, file: string): void {
  if (size <= MAX_DATA_BYTES) return;
  const sizes = `${inMegabytes(size)}, and the limit is ${inMegabytes(MAX_DATA_BYTES)}`;
  throw new InputError(`the file has ${sizes}.`, { file });
}

/** Zero for a file that cannot be looked at: reading it gives the reason. */
function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

function findPeriods(whole: Body, options: ReadOptions): Sequence & { body: Body; namesPeriods: boolean } {
  const { columns: wanted = [], periodColumn } = options;
  const column = findPeriodColumn(whole, wanted, periodColumn);
  if (column) {
    const filled = { ...whole, rows: whole.rows.filter((row) => !isEmpty(row)) };
    const body = keepOneFrequency(filled, column, wanted, options.frequency);
    const { notes, ...sequence } = arrangePeriods(
      body,
      column,
      readPeriods(body, column, options),
      options.gaps,
    );
    return { body: { ...body, notes: [...body.notes, ...notes] }, ...sequence, namesPeriods: true };
  }
  const settled = settleEmptyRows(whole, options.emptyRows);
  const body = periodColumn === 'none' ? settled : orderByLabels(settled, wanted);
  return {
    body,
    timeline: numberedTimeline(body.rows.length),
    rowOf: [...body.rows.keys()],
    namesPeriods: false,
  };
}

const wantedIn = ({ columns = [], group }: ReadOptions): readonly string[] =>
  group === undefined ? columns : [...columns, group];

function gridsOfBytes(bytes: Uint8Array, file: string, options: ReadOptions): Promise<Grid[]> {
  checkSize(bytes.length, file);
  return readGrids({ ...options, bytes, file, wanted: wantedIn(options) });
}

/** The cells of a file, or of each of its sheets. */
export async function readGridsOfFile(path: string, options: ReadOptions): Promise<Grid[]> {
  if (path === STANDARD_INPUT)
    return gridsOfBytes(await readStandardInput(options), nameOfFile(path), options);
  checkSize(sizeOf(path), path);
  return gridsOfBytes(readFileBytes(path, options.namedAt), path, options);
}

/** Finds the table among a file's cells. Unless it `namesPeriods`, its rows are numbered from 1. */
export function tableOfGrids(
  grids: readonly Grid[],
  file: string,
  options: ReadOptions,
): DataTable & { namesPeriods: boolean } {
  const wanted = wantedIn(options);
  const grid = findTable(grids, file, wanted, options.sheet);
  if (grid.rows.every(isEmpty)) refuse(grid, undefined, 'the file is empty.');
  const header =
    findHeader(grid.rows, wanted) ??
    refuse(grid, undefined, 'there is no row of column names above the data. Add one.');

  const whole = findBody(grid, header.index, wanted);
  const headerPlace = placeIn(grid, grid.rows[header.index]);
  const noted = (notes: readonly string[]): string[] =>
    notes.map((note) => `${describePlace(placeIn(grid))}: ${note}`);
  if (options.group === undefined) {
    const { body, namesPeriods, ...sequence } = findPeriods(whole, options);
    return {
      ...tablesOf(body, headerPlace, file, options)(sequence),
      notes: noted(body.notes),
      namesPeriods,
    };
  }
  const column = findColumn(whole.names, options.group, headerPlace);
  const { body, groups, namesPeriods } = findGroups(whole, column, { ...options, columns: wanted });
  const tableOf = tablesOf(body, headerPlace, file, options);
  const tables = groups.map(({ name, sequence }) => ({ name, table: tableOf(sequence) }));
  return { ...joinGroups(body.names[column], tables, noted(body.notes)), namesPeriods };
}

/** Makes tables of some rows of a body. They share its columns, each of which is read once. */
function tablesOf(
  body: Body,
  headerPlace: Place,
  file: string,
  format: FileFormat,
): (sequence: Sequence) => DataTable {
  const { grid, names } = body;
  const columns = new Map<string, number[]>();
  function read(name: string): number[] {
    const values = columns.get(name) ?? readColumn(body, findColumn(names, name, headerPlace), format);
    columns.set(name, values);
    return values;
  }
  return ({ timeline, rowOf }) => ({
    ...timeline,
    file,
    names,
    notes: [],
    column(name) {
      const values = read(name);
      return rowOf.map((row) => (row === undefined ? NaN : values[row]));
    },
    placeOf(index) {
      const row = rowOf[index];
      return placeIn(grid, row === undefined ? undefined : body.rows[row]);
    },
  });
}

/** Does what `readData` does, for the bytes of a file that are already in memory. */
export async function parseData(
  bytes: Uint8Array,
  file: string,
  options: ReadOptions = {},
): Promise<DataTable> {
  return tableOfGrids(await gridsOfBytes(bytes, file, options), file, options);
}

/** Reads a table of series from CSV or its relatives, an .xlsx workbook, or MATLAB's .mat and .m files. */
export async function readData(path: string, options: ReadOptions = {}): Promise<DataTable> {
  return tableOfGrids(await readGridsOfFile(path, options), nameOfFile(path), options);
}
