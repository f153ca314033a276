import { decodeText, isCodePage } from '../runtime/files/encodings.js';
import { describePlace, InputError, type Place } from '../runtime/errors.js';
import { readFileBytes } from '../runtime/files/files.js';
import { maximum } from '../numerics/linear-algebra.js';
import { listNames, quote } from '../runtime/names.js';
import { inMegabytes } from '../runtime/sizes.js';
import { findBody, settleEmptyRows, type Body } from './cells/body.js';
import { readColumn } from './cells/columns.js';
import { splitText } from './formats/delimited.js';
import { isEmpty, placeIn, refuse, type Grid } from './cells/grid.js';
import { findHeader, isValue } from './cells/header.js';
import { MAX_DATA_BYTES } from './limits.js';
import { setOption, type FileFormat } from './options.js';
import { findPeriodColumn } from './periods/period-column.js';
import { readPeriods } from './periods/periods.js';
import { arrangePeriods, type Sequence } from './periods/sequence.js';
import { findColumn, type DataTable } from './table.js';
import { numberedTimeline } from './timeline.js';

export interface ReadOptions extends FileFormat {
  /** The series that will be asked for. They help to find the header and the sheet, and are never taken for periods. */
  readonly columns?: readonly string[];
  /** The place in another file that named this one. */
  readonly namedAt?: Place;
}

const ZIP_MARK = Buffer.from('PK\u0003\u0004', 'latin1');
const OLD_EXCEL_MARK = Buffer.from('d0cf11e0', 'hex');

const startsWith = (bytes: Uint8Array, mark: Buffer): boolean => mark.equals(bytes.subarray(0, mark.length));

/** A name in another alphabet can never be found in text that was read as Windows-1252. */
function decodeByGuess(bytes: Uint8Array, file: string, wanted: readonly string[]): string {
  const text = decodeText(bytes, file);
  const garbled = wanted.find((name) => /[\u0100-\uffff]/.test(name) && !text.includes(name));
  if (garbled === undefined || !isCodePage(bytes)) return text;
  throw new InputError(
    `the file is not in UTF-8, so the column ${quote(garbled)} cannot be found. Save it as UTF-8, or name ` +
      `its code page, such as windows-1251, with ${setOption('encoding', 'NAME')}.`,
    { file },
  );
}

async function decode(
  bytes: Uint8Array,
  file: string,
  { encoding, columns = [] }: ReadOptions,
): Promise<string> {
  if (encoding === undefined) return decodeByGuess(bytes, file, columns);
  const { default: iconv } = await import('iconv-lite');
  const unknown = `${quote(encoding)} is not a known encoding, such as windows-1251 or shift_jis.`;
  if (!iconv.encodingExists(encoding)) throw new InputError(unknown, { file });
  return iconv.decode(Buffer.from(bytes), encoding);
}

/** The one sheet that has the most of the wanted names or, without any, the one that has a table. */
function chooseSheet(sheets: readonly Grid[], wanted: readonly string[], file: string): Grid {
  const ranks = sheets.map(({ rows }) => {
    const header = findHeader(rows, wanted);
    const hasData = header && rows.slice(header.index + 1).some((row) => row.cells.some(isValue));
    return hasData ? header.matches + 1 : 0;
  });
  const top = maximum(ranks);
  if (top <= 0) throw new InputError('no sheet has column names with data below them.', { file });
  const best = sheets.filter((_, index) => ranks[index] === top);
  // Without any of the wanted names, the first sheet gives the message about the missing column.
  if (best.length === 1 || (top === 1 && wanted.length > 0)) return best[0];

  const names = listNames(best.map(({ sheet = '' }) => quote(sheet)));
  const advice = setOption('sheet', 'NAME');
  throw new InputError(`the sheets ${names} could each hold the data. Say which with ${advice}.`, { file });
}

async function readGrid(bytes: Uint8Array, file: string, options: ReadOptions): Promise<Grid> {
  const { columns = [], sheet } = options;
  if (startsWith(bytes, ZIP_MARK)) {
    const { namedSheet, readSheets } = await import('./formats/workbook.js');
    const sheets = await readSheets(bytes, file);
    return sheet === undefined ? chooseSheet(sheets, columns, file) : namedSheet(sheets, sheet, file);
  }
  if (startsWith(bytes, OLD_EXCEL_MARK)) {
    const reason = 'this is an old .xls workbook, or one with a password. Save it as plain .xlsx or as CSV.';
    throw new InputError(reason, { file });
  }
  if (sheet !== undefined) throw new InputError('a sheet was named, but this is not a workbook.', { file });
  return splitText(await decode(bytes, file, options), file, columns, options.delimiter);
}

function findPeriods(whole: Body, options: ReadOptions): Sequence & { body: Body } {
  const column = findPeriodColumn(whole, options.columns ?? [], options.periodColumn);
  if (column) {
    const body = { ...whole, rows: whole.rows.filter((row) => !isEmpty(row)) };
    return { body, ...arrangePeriods(body, readPeriods(body, column, options), options.gaps) };
  }
  const body = settleEmptyRows(whole, options.emptyRows);
  return { body, timeline: numberedTimeline(body.rows.length), rowOf: [...body.rows.keys()] };
}

/** As `readData`, for the bytes of a file that are already in memory. */
export async function parseData(
  bytes: Uint8Array,
  file: string,
  options: ReadOptions = {},
): Promise<DataTable> {
  if (bytes.length > MAX_DATA_BYTES) {
    const sizes = `${inMegabytes(bytes.length)}, and the limit is ${inMegabytes(MAX_DATA_BYTES)}`;
    throw new InputError(`the file has ${sizes}.`, { file });
  }
  const grid = await readGrid(bytes, file, options);
  if (grid.rows.every(isEmpty)) refuse(grid, undefined, 'the file is empty.');
  const header =
    findHeader(grid.rows, options.columns ?? []) ??
    refuse(grid, undefined, 'there is no row of column names above the data. Add one.');

  const { body, timeline, rowOf } = findPeriods(findBody(grid, header.index), options);
  const headerPlace = placeIn(grid, grid.rows[header.index]);
  return {
    ...timeline,
    file,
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

/** Reads a table of series from CSV or its relatives, or from an .xlsx workbook. */
export async function readData(path: string, options: ReadOptions = {}): Promise<DataTable> {
  return parseData(readFileBytes(path, options.namedAt), path, options);
}
