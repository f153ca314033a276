import { cellAt, filledCells, type Cell, type Row } from './grid.js';
import { isMissing, isNumber } from './numbers.js';
import { isPeriodName } from './period-names.js';
import { parseStamp } from './stamps.js';
import { foldName } from '../table.js';

/** The column names must stand within this many rows of the top. */
export const HEADER_SEARCH_ROWS = 200;

export interface Header {
  /** The header's index among the grid's rows. */
  readonly index: number;
  /** How many of the wanted names it has. */
  readonly matches: number;
}

export const isValue = (cell: Cell): boolean => isNumber(cell) || parseStamp(cell) !== undefined;

/** numpy and gnuplot write the names as a comment. */
export function namesIn(row: Row): string[] {
  return row.cells.map((cell, column) => (column === 0 ? String(cell).replace(/^#\s*/, '') : String(cell)));
}

/** Details above a table, such as `Exported, 2024-01-01`, start with a word and are at most half values. */
function looksLikeData(row: Row): boolean {
  const cells = filledCells(row).filter((cell) => !isMissing(cell));
  return cells.length > 0 && (isValue(cells[0]) || 2 * cells.filter(isValue).length > cells.length);
}

/** The first row with the most wanted names, or a later one as good if no data lie between: a title may name a series. */
function headerByNames(rows: readonly Row[], wanted: ReadonlySet<string>): Header | undefined {
  let best: (Header & { columns: number[] }) | undefined;
  let dataSeen = false;
  for (const [index, row] of rows.entries()) {
    const names = namesIn(row).map(foldName);
    const columns = [...names.keys()].filter((column) => wanted.has(names[column]));
    const matches = new Set(columns.map((column) => names[column])).size;
    if (matches > 0 && (!best || (!dataSeen && matches >= best.matches))) best = { index, matches, columns };
    else if (best?.columns.some((column) => isNumber(cellAt(row, column)))) dataSeen = true;
  }
  return best;
}

/** The fullest row of words above the data; one that names a period column goes first. */
function headerByShape(rows: readonly Row[]): Header | undefined {
  let best: { index: number; rank: number } | undefined;
  for (const [index, row] of rows.entries()) {
    if (best && looksLikeData(row)) break;
    const cells = filledCells(row);
    if (cells.some(isValue) || cells.every(isMissing)) continue;
    const names = namesIn(row);
    const rank = new Set(names).size + (names.some(isPeriodName) ? 0.5 : 0);
    if (!best || rank >= best.rank) best = { index, rank };
  }
  return best && { index: best.index, matches: 0 };
}

/** Finds the row of column names among titles, export details and units. */
export function findHeader(rows: readonly Row[], wanted: readonly string[]): Header | undefined {
  const top = rows.slice(0, HEADER_SEARCH_ROWS);
  return headerByNames(top, new Set(wanted.map(foldName))) ?? headerByShape(top);
}
