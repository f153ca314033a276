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
import { orderByLabels } from './periods/unnamed.js';
import { findColumn, type DataTable } from './table.js';
import { numberedTimeline, type YearlyFrequency } from './timeline.js';

export interface ReadOptions extends FileFormat {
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

function gridsOfBytes(bytes: Uint8Array, file: string, options: ReadOptions): Promise<Grid[]> {
  checkSize(bytes.length, file);
  return readGrids({ ...options, bytes, file, wanted: options.columns ?? [] });
}

/** The cells of a file, or of each of its sheets. */
export function readGridsOfFile(path: string, options: ReadOptions): Promise<Grid[]> {
  checkSize(sizeOf(path), path);
  return gridsOfBytes(readFileBytes(path, options.namedAt), path, options);
}

/** Finds the table among a file's cells. Unless it `namesPeriods`, its rows are numbered from 1. */
export function tableOfGrids(
  grids: readonly Grid[],
  file: string,
  options: ReadOptions,
): DataTable & { namesPeriods: boolean } {
  const wanted = options.columns ?? [];
  const grid = findTable(grids, file, wanted, options.sheet);
  if (grid.rows.every(isEmpty)) refuse(grid, undefined, 'the file is empty.');
  const header =
    findHeader(grid.rows, wanted) ??
    refuse(grid, undefined, 'there is no row of column names above the data. Add one.');

  const { body, timeline, rowOf, namesPeriods } = findPeriods(findBody(grid, header.index, wanted), options);
  const headerPlace = placeIn(grid, grid.rows[header.index]);
  return {
    ...timeline,
    file,
    namesPeriods,
    names: body.names,
    notes: body.notes.map((note) => `${describePlace(placeIn(grid))}: ${note}`),
    column(name) {
      const values = readColumn(body, findColumn(body.names, name, headerPlace), options);
      return rowOf.map((row) => (row === undefined ? NaN : values[row]));
    },
    placeOf(index) {
      const row = rowOf[index];
      return placeIn(grid, row === undefined ? undefined : body.rows[row]);
    },
  };
}

/** As `readData`, for the bytes of a file that are already in memory. */
export async function parseData(
  bytes: Uint8Array,
  file: string,
  options: ReadOptions = {},
): Promise<DataTable> {
  return tableOfGrids(await gridsOfBytes(bytes, file, options), file, options);
}

/** Reads a table of series from CSV or its relatives, an .xlsx workbook, or MATLAB's .mat and .m files. */
export async function readData(path: string, options: ReadOptions = {}): Promise<DataTable> {
  return tableOfGrids(await readGridsOfFile(path, options), path, options);
}
