import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { InputError } from '../errors.js';

export type CsvCell = string | number | undefined;

/** What a spreadsheet would run. Apostrophes before it count too, so that escaping can be undone. */
const FORMULA = /^'*[=+\-@\t\r]/;
const NUMBER = /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i;

function formatCell(cell: CsvCell): string {
  if (cell === undefined) return '';
  if (typeof cell === 'number') return Number.isNaN(cell) ? '' : String(cell);
  return FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell;
}

/** Takes off the apostrophe that `formatCsv` puts before text that looks like a formula. */
export function unescapeCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** Numbers keep every digit, NaN is an empty cell, and text stays text in a spreadsheet. */
export function formatCsv(rows: readonly (readonly CsvCell[])[]): string {
  return stringify(
    rows.map((row) => row.map(formatCell)),
    { quoted_match: /[\r;\t]/ },
  );
}

/** The inverse of `formatCsv`, for files that regimelab wrote. */
export function parseOwnCsv(text: string, file: string): string[][] {
  try {
    return parse(text, { bom: true, skip_empty_lines: true }).map((row) => row.map(unescapeCell));
  } catch (error) {
    const { message, lines } = error as Error & { lines?: number };
    throw new InputError(`the file is damaged: ${message}.`, { file, line: lines });
  }
}
