import { CsvError, parse } from 'csv-parse/sync';
import { unescapeCell } from '../../runtime/files/csv.js';
import { InputError } from '../../runtime/errors.js';
import { filledWidth, type Grid, type Row } from '../cells/grid.js';
import { findHeader, HEADER_SEARCH_ROWS, isValue } from '../cells/header.js';
import { headRowNames } from '../layouts/row-names.js';
import { checkCount, MAX_CELLS, MAX_COLUMNS, MAX_ROWS } from '../limits.js';
import { DELIMITERS, type Delimiter } from '../options.js';

const CHARACTERS: Readonly<Record<Delimiter, string>> = {
  comma: ',',
  semicolon: ';',
  tab: '\t',
  bar: '|',
  space: ' ',
};

const SAMPLE_CHARACTERS = 2 ** 18;
/** Excel's way to state the delimiter, on the first line. */
const DECLARATION = /^"?sep=(.)"? *$/im;
const QUOTED_INDEX = /^\s*"\d+"(?!.*"-?[\d.,]*\d")/;
const CODE_FENCE = /^```\w* *$/gm;

function countOf(character: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** Empties what is no part of the table, without moving any line. */
function tidy(text: string, delimiter: Delimiter): string {
  const bare = text.replace(DECLARATION, '').replaceAll(CODE_FENCE, '');
  if (delimiter === 'space') return bare.replaceAll(/[ \t]+/g, ' ').replaceAll(/^ | $/gm, '');
  // The parser takes a quote for text unless it stands right beside the delimiter.
  const mark = CHARACTERS[delimiter];
  return bare
    .replaceAll(new RegExp(`(?<=^|[${mark}]) +"`, 'gm'), '"')
    .replaceAll(new RegExp(`" +(?=$|[${mark}])`, 'gm'), '"');
}

function splitRows(text: string, delimiter: Delimiter, file: string, { sample = false } = {}): Row[] {
  const rows: Row[] = [];
  let line = 1;
  function keep(record: string[], { lines, raw }: { lines: number; raw?: string }): null {
    // A line of "" alone is how pandas writes a missing value in a single column.
    const blank = record.length === 1 && record[0].trim() === '' && !raw?.includes('"');
    if (!sample) checkCount(record.length, MAX_COLUMNS, 'columns', file);
    const cells = blank ? [] : record.map((cell) => unescapeCell(cell.trim()));
    rows.push(QUOTED_INDEX.test(raw ?? '') ? { line, cells, quotedIndex: true } : { line, cells });
    line = lines + 1;
    return null;
  }

  // Without quotes a line is a row, and the parser would take most of the time of reading a large panel.
  if (!sample && !text.includes('"')) {
    const lines = text.split('\n');
    if (lines.at(-1) === '') lines.pop();
    for (const own of lines) keep(own.split(CHARACTERS[delimiter]), { lines: line });
    return rows;
  }
  try {
    parse(text, {
      delimiter: CHARACTERS[delimiter],
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      raw: true,
      to: sample ? 2 * HEADER_SEARCH_ROWS : undefined,
      on_record: (entry, context) => keep((entry as unknown as { record: string[] }).record, context),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (!sample) throw new InputError('a quotation mark opens here and is never closed.', { file, line });
  }
  return rows;
}

/** How well a delimiter splits the top of the file. */
interface Fit {
  /** The wanted names in the header. */
  readonly names: number;
  /** The numbers and dates under it, or in all rows where there is no header. */
  readonly values: number;
  readonly columns: number;
}

function countValues(rows: readonly Row[]): number {
  return rows.reduce((count, row) => count + row.cells.filter(isValue).length, 0);
}

function fit(text: string, delimiter: Delimiter, wanted: readonly string[]): Fit {
  const lines = text.slice(0, SAMPLE_CHARACTERS).split('\n', 2 * HEADER_SEARCH_ROWS);
  const sample = splitRows(tidy(lines.join('\n'), delimiter), delimiter, '', { sample: true });
  // The last row of a long file's sample may be cut short.
  const whole = text.length > SAMPLE_CHARACTERS && sample.length > 2 ? sample.slice(0, -1) : sample;
  const { rows } = headRowNames({ file: '', delimiter, rows: whole }, wanted, { trial: true });
  const header = findHeader(rows, wanted);
  if (!header) return { names: 0, values: countValues(rows), columns: 0 };
  const width = rows[header.index].cells.length;
  const fitting = rows.slice(header.index + 1).filter((row) => filledWidth(row) <= width);

  return { names: header.matches, values: countValues(fitting), columns: delimiter === 'space' ? 0 : width };
}

function findDelimiter(text: string, wanted: readonly string[]): Delimiter {
  const declared = DECLARATION.exec(text.slice(0, 16))?.[1];
  const fits = DELIMITERS.map((delimiter) => ({ delimiter, ...fit(text, delimiter, wanted) }));
  fits.sort((a, b) => b.names - a.names || b.values - a.values || b.columns - a.columns);
  return DELIMITERS.find((delimiter) => CHARACTERS[delimiter] === declared) ?? fits[0].delimiter;
}

/** Splits CSV and its relatives into cells. */
export function splitText(text: string, file: string, wanted: readonly string[], given?: Delimiter): Grid {
  const lineEnds = Math.max(countOf('\n', text), countOf('\r', text));
  checkCount(lineEnds, MAX_ROWS, 'lines', file);

  const unix = text.replaceAll(/\r{0,2}\n|\r/g, '\n');
  const delimiter = given ?? findDelimiter(unix, wanted);
  const tidied = tidy(unix, delimiter);
  checkCount(lineEnds + countOf(CHARACTERS[delimiter], tidied), MAX_CELLS, 'cells', file);
  return { file, delimiter, rows: splitRows(tidied, delimiter, file) };
}
