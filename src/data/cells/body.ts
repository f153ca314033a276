// This folder makes sense of a grid's cells. It tells the header and the rows of data from titles and footnotes, and
// reads numbers and dates as people write them.
import { cellAt, filledCells, filledWidth, isEmpty, nameRow, quoteCell, refuse } from './grid.js';
import type { Cell, Grid, Row } from './grid.js';
import { HEADER_SEARCH_ROWS, isValue, namesIn } from './header.js';
import { timeOfLabel } from './label-times.js';
import { isMissing } from './numbers.js';
import { setOption, type FileFormat } from '../options.js';
import { isPeriodName } from './period-names.js';
import { isCalendarPeriod, parseStamp } from './stamps.js';
import { foldName } from '../table.js';

/** The part of a grid below its header. */
export interface Body {
  readonly grid: Grid;
  readonly names: readonly string[];
  readonly rows: readonly Row[];
  readonly notes: readonly string[];
}

/** FRED-QD and FRED-MD put rows of codes between the names and the data. */
const CODE_ROW = /^(factors|transform:?)$/i;
const MOST_NOTES = 5;
const DASHES = /^[-–—]+$/;
const SUMMARY_ROW = /^(grand )?(totals?|sum|mean|average|summe|gesamt)\b/i;
/** The start of a comment. Excel's #N/A, its #DIV/0! and the ##### of a narrow column are not comments. */
const COMMENT = /^(#(?![A-ZН]+[/!?]|N[AV]$|#+$)|\/\/|% )/;

/** Starts like a word or a unit, and not like a number gone wrong, a dash or a spreadsheet's error. */
const isWord = (cell: Cell): boolean =>
  !isValue(cell) && !isMissing(cell) && /^(?!#|inf$)(?:\D*[\p{L}%$€£]|\d{4} ?=)/iu.test(String(cell));
const firstText = (row: Row): string => String(filledCells(row).at(0) ?? '');

function isComment(row: Row): boolean {
  const first = cellAt(row, 0);
  return COMMENT.test(String(first)) && !isMissing(first) && !row.cells.slice(1).some(isValue);
}

/** Units or descriptions. In a single column, text with a digit is more likely a mistyped number. */
function isCaption(row: Row, width: number): boolean {
  const cells = filledCells(row);
  return (
    cells.some(isWord) && !cells.some(isValue) && (width > 1 || /^\D+$|^[([].*[)\]]$/.test(firstText(row)))
  );
}

/** A remark below the table, such as `Source: BEA`. */
function isFootnote(row: Row, width: number): boolean {
  return width > 1 && !row.cells.some(isValue) && isWord(firstText(row));
}

/** Tells a row such as `spring,NA` from a remark: it has words only where a typical row has them too. */
function isLabelled(row: Row, typical: Row, header: Row): boolean {
  return (
    row.cells.length >= filledWidth(header) &&
    row.cells.every((cell, column) => !isWord(cell) || !isValue(cellAt(typical, column)))
  );
}

/** How to know the rows above and below the data. It is easier where each row of data names its period. */
function marginTests(
  header: Row,
  below: readonly Row[],
): Record<'isAbove' | 'isBelow', (row: Row) => boolean> {
  const width = Math.max(filledCells(header).length, Math.min(2, filledWidth(header)));
  const isCodes = (row: Row): boolean => CODE_ROW.test(firstText(row));
  const typical = below.find((row) => row.cells.some(isValue) && !isCodes(row));
  const dated = !typical || namesIn(header).some(isPeriodName) || typical.cells.some(parseStamp);
  const mayBeData = (row: Row): boolean => !dated && isLabelled(row, typical, header);
  const isRule = (row: Row): boolean => dated && filledCells(row).every((cell) => DASHES.test(String(cell)));
  return {
    isAbove: (row) => isCodes(row) || isRule(row) || (isCaption(row, width) && !mayBeData(row)),
    isBelow: (row) => isFootnote(row, width) && !mayBeData(row),
  };
}

const shapeOf = (cell: Cell): string =>
  String(cell)
    .replaceAll(/[\p{L}.]+/gu, 'a')
    .replaceAll(/\d/g, '0');

/** How many rows of details, such as `Decimals,2`, have a word where the rows below them have their period. */
function countDetailsIn(name: string, labels: readonly Cell[]): number {
  const last = labels.filter((cell) => cell !== '').slice(-3);
  const counts = last.length === 3 && last.every((cell, at) => Number(cell) === Number(last[0]) + at);
  const hasLabels = last.every((cell) => timeOfLabel(cell) && !isCalendarPeriod(cell));
  const isPeriod = (cell: Cell): boolean =>
    isCalendarPeriod(cell) ||
    (hasLabels && Boolean(timeOfLabel(cell)?.[1] || shapeOf(cell) === shapeOf(last[0]))) ||
    ((counts || isPeriodName(name) || name === 't' || /^\d{4}/.test(String(cell))) && isValue(cell));
  const first = labels.findIndex(isPeriod);
  const later = labels.slice(first).filter((cell) => cell !== '');
  if (first < 0 || 2 * later.filter(isPeriod).length <= later.length) return 0;
  // A short label with a year in it, or one that is built like a period, is rather a mistyped period.
  const isDetail = (cell: Cell): boolean =>
    isWord(cell) && !/^.{0,5}\d{4}.{0,3}$/.test(String(cell)) && shapeOf(cell) !== shapeOf(labels[first]);
  const above = labels.slice(0, first);
  return above.every((cell) => cell === '' || isDetail(cell)) ? above.findLastIndex(isDetail) + 1 : 0;
}

/** The periods stand in the first column, or under a name that says so. */
function countDetails(header: Row, below: readonly Row[], wanted: readonly string[]): number {
  const top = below.slice(0, HEADER_SEARCH_ROWS);
  const first = Math.min(
    ...top.map((row) => row.cells.findIndex((cell) => cell !== '')).filter((at) => at >= 0),
  );
  const names = namesIn(header);
  const counts = [first, names.findIndex(isPeriodName)].map((column) => {
    const name = names[column] ?? '';
    if (wanted.map(foldName).includes(foldName(name))) return 0;
    return countDetailsIn(
      name,
      top.map((row) => cellAt(row, column)),
    );
  });
  return counts.find(Boolean) ?? 0;
}

function describeSkipped(grid: Grid, rows: readonly Row[]): string[] {
  const notes = rows.slice(0, MOST_NOTES).map((row) => {
    const lack = row.cells.some(isValue) ? 'names no period' : 'holds no numbers';
    return `${nameRow(grid, row)} ${lack} and is skipped: ${quoteCell(firstText(row))}.`;
  });
  const more = rows.length - MOST_NOTES;
  return more > 0 ? [...notes, `more such rows are skipped, ${rows.length} in all.`] : notes;
}

function checkWidth(grid: Grid, row: Row, header: Row): void {
  const [expected, found] = [header.cells.length, filledWidth(row)];
  const short = grid.delimiter === 'space' && found > 0 && found < expected;
  if (found <= expected && !short) return;
  const hint =
    grid.delimiter === 'comma'
      ? ' Numbers with commas in them need quotation marks, or semicolons between them.'
      : '';
  refuse(
    grid,
    row,
    `this row has ${found} cells, but the header on line ${header.line} has ${expected}.${hint}`,
  );
}

/** Sets aside what is no data: comments, captions below the names, and remarks below the table. */
export function findBody(grid: Grid, headerIndex: number, wanted: readonly string[]): Body {
  const header = grid.rows[headerIndex];
  const below = grid.rows.slice(headerIndex + 1).filter((row) => !isComment(row));

  const details = countDetails(header, below, wanted);
  const { isAbove, isBelow } = marginTests(header, below.slice(details));
  const first = below.findIndex((row, index) => index >= details && !isEmpty(row) && !isAbove(row));
  if (first < 0) {
    const isSeries = header.cells.filter(isValue).length > 1;
    const cure = isSeries
      ? ' If this row is a series, put its name first and a row of periods above it.'
      : '';
    refuse(grid, header, `there are no rows of data below the column names.${cure}`);
  }
  const last = below.findLastIndex((row, index) => index === first || !(isEmpty(row) || isBelow(row)));
  const start = below.slice(0, first).findLastIndex((row) => !isEmpty(row)) + 1;
  const footnote = below.findIndex((row, index) => index > last && !isEmpty(row));

  const rows = below.slice(start, footnote < 0 ? undefined : footnote);
  for (const row of rows) checkWidth(grid, row, header);
  if (SUMMARY_ROW.test(firstText(below[last]))) {
    const label = quoteCell(firstText(below[last]));
    refuse(grid, below[last], `the row ${label} sums up the table and is no period. Delete it.`);
  }

  const skipped = [...below.slice(0, start), ...below.slice(last + 1)].filter(
    (row) => !isEmpty(row) && !CODE_ROW.test(firstText(row)),
  );
  const notes = [...(grid.notes ?? []), ...describeSkipped(grid, skipped)];
  return { grid, names: namesIn(header), rows, notes };
}

/**
 * Settles the empty rows of a file that names no periods, where dropping a missing observation would shift
 * all later ones. Delimiters alone between rows of data are missing values; a blank line is nothing, unless
 * a missing value would look just the same.
 */
export function settleEmptyRows(body: Body, rule: FileFormat['emptyRows']): Body {
  const { grid, rows, names } = body;
  if (rule !== undefined) {
    return rule === 'missing' ? body : { ...body, rows: rows.filter((row) => !isEmpty(row)) };
  }

  const last = rows.findLastIndex((row) => !isEmpty(row));
  const blank = rows.slice(0, last).find((row) => row.cells.length === 0);
  const advice = setOption('empty-rows', 'missing', 'skip');
  if (blank && (names.length === 1 || grid.sheet !== undefined)) {
    refuse(grid, blank, `this empty row may be a missing observation, or nothing. Say which with ${advice}.`);
  }

  const written = rows.filter((row) => row.cells.length > 0);
  const end = written.indexOf(rows[last]) + 1;
  // Spreadsheets leave rows of delimiters below a table. They count only in a file that also has them within.
  if (end === written.length || written.slice(0, end).some(isEmpty)) return { ...body, rows: written };
  const note = `the empty rows from line ${written[end].line} on are skipped. To keep them, use ${setOption('empty-rows', 'missing')}.`;
  return { ...body, rows: written.slice(0, end), notes: [...body.notes, note] };
}
