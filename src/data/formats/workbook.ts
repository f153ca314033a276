import { strFromU8, strToU8, Unzip, UnzipInflate, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { inMegabytes } from '../../runtime/sizes.js';
import type { Cell, Grid } from '../cells/grid.js';
import { checkCount, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES } from '../limits.js';

/** Small enough that one piece cannot unpack to much beyond the limit. */
const PIECE_BYTES = 2 ** 14;
const ADDRESSED_TAG = /<(?:\w+:)?(row|c)(?=\s)(?=[^<>]*?\sr\s*=\s*["']([^"'<>]*))[^<>]*>/g;

/** The workbook's XML parts. Their sizes are counted as they unpack, since a zip file may misstate them. */
function unpack(bytes: Uint8Array, file: string): Map<string, Uint8Array> {
  const parts = new Map<string, Uint8Array>();
  let total = 0;
  let fault: Error | undefined;
  const unzip = new Unzip((entry) => {
    if (!/\.(xml|rels)$/.test(entry.name)) return;
    const pieces: Uint8Array[] = [];
    entry.ondata = (error, piece, last) => {
      if (error) {
        fault = error;
        return;
      }
      total += piece.length;
      pieces.push(piece);
      if (last) parts.set(entry.name, Buffer.concat(pieces));
    };
    entry.start();
  });
  unzip.register(UnzipInflate);

  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    unzip.push(bytes.subarray(start, start + PIECE_BYTES), start + PIECE_BYTES >= bytes.length);
    if (fault) throw fault;
    if (total > MAX_UNPACKED_BYTES) {
      const limit = inMegabytes(MAX_UNPACKED_BYTES);
      throw new InputError(`the workbook unpacks to more than the limit of ${limit}.`, { file });
    }
  }
  return parts;
}

const columnNumber = (letters: string): number =>
  [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);

/** The cells of the rectangle that a sheet fills: the reader allots them all, however few hold anything. */
function countCells(xml: string, file: string): number {
  let lastRow = 0;
  let filledRows = 0;
  let filledColumns = 0;
  for (const [tag, name, address] of xml.matchAll(ADDRESSED_TAG)) {
    const [, letters, digits] = /^([A-Z]*)(\d+)$/.exec(address) ?? [];
    if (digits === undefined) throw new Error(`${quote(address)} is no address`);
    lastRow = Math.max(lastRow, Number(digits));
    // A cell that closes at once has only a format.
    if (name === 'row' || tag.endsWith('/>')) continue;
    filledRows = lastRow;
    filledColumns = Math.max(filledColumns, columnNumber(letters));
  }
  checkCount(lastRow, MAX_ROWS, 'rows', file);
  checkCount(filledColumns, MAX_COLUMNS, 'columns', file);
  return Math.max(lastRow, filledRows * filledColumns);
}

/** The reader turns #DIV/0! and a formula without a saved result into blanks, which would pass for missing values. */
function exposeFaults(xml: string): string {
  return xml
    .replaceAll(/(<(?:\w+:)?c\s[^<>]{0,200}?\bt=)"e"/g, '$1"str"')
    .replaceAll(
      /<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*>(?:[^<]*<\/f>)?(?:<v ?\/>|<v><\/v>)?<\/c>/g,
      '<c $1 t="str"><v>a formula without a saved result</v></c>',
    );
}

function checkedCopy(bytes: Uint8Array, file: string): Buffer {
  const parts = unpack(bytes, file);
  if (!parts.has('xl/workbook.xml')) {
    throw new InputError('this is a zip file, but not an .xlsx workbook. Save the data as .xlsx or CSV.', {
      file,
    });
  }
  let cells = 0;
  for (const [name, part] of parts) {
    const xml = strFromU8(part);
    if (!/<(\w+:)?sheetData\b/.test(xml)) continue;
    cells += countCells(xml, file);
    checkCount(cells, MAX_CELLS, 'cells', file);
    parts.set(name, strToU8(exposeFaults(xml)));
  }
  return Buffer.from(zipSync(Object.fromEntries(parts), { level: 0 }));
}

function toCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  if (typeof value === 'string' || typeof value === 'boolean') return String(value);
  if (!(value instanceof Date)) return '';
  // Days are stored as fractions, which leaves a time a hair beside its millisecond.
  const rounded = new Date(10 * Math.round(value.getTime() / 10));
  return Number.isNaN(rounded.getTime())
    ? 'an invalid date'
    : rounded.toISOString().replace(/(T00:00:00.000)?Z/, '');
}

/** The cells of each sheet of an .xlsx file. */
export async function readSheets(bytes: Uint8Array, file: string): Promise<Grid[]> {
  try {
    const sheets = await readWorkbook(checkedCopy(bytes, file));
    return sheets.map(({ sheet, data }) => ({
      file,
      sheet,
      rows: data.map((values, index) => ({
        line: index + 1,
        cells: values.every((value) => value === null) ? [] : values.map(toCell),
      })),
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`the workbook is damaged (${(error as Error).message}).`, { file });
  }
}
