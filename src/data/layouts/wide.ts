// Statistical offices often give each series a row and each period a column. This folder finds such a table, and
// turns it upright.
import { indices } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import { cellAt, filledCells, quoteCell, refuse, type Cell, type Grid, type Row } from '../cells/grid.js';
import { findHeader, HEADER_SEARCH_ROWS } from '../cells/header.js';
import { timeOfLabel } from '../cells/label-times.js';
import { isNumber } from '../cells/numbers.js';
import { barePeriod, isCalendarPeriod, isYearCell, parseStamp } from '../cells/stamps.js';
import { checkCount, MAX_CELLS } from '../limits.js';
import { foldName } from '../table.js';

/** 1959.25, 19592, 195904 or 19590401. */
const PACKED = /^(1[5-9]|2[0-2])\d\d(\.\d+|[1-4]|(0[1-9]|1[0-2])(\d\d)?)$/;

const namesPeriod = (cell: Cell): boolean => isCalendarPeriod(cell) || PACKED.test(String(cell));

/** The periods of a calendar or, in a row without them, labels such as `2024H2` or a count. */
function periodsIn({ cells }: Row): Cell[] {
  if (cells.filter(namesPeriod).length > 1)
    return cells.map((cell) => (namesPeriod(cell) ? barePeriod(cell) : ''));
  const numbers = cells.filter(isNumber).map(Number);
  const counts = numbers.length > 2 && numbers.every((number, at) => number === numbers[0] + at);
  return cells.map((cell) => ((counts ? isNumber(cell) : timeOfLabel(cell)) ? cell : ''));
}

/** The period above each column, empty where there is none. Quarters or months may stand below their year. */
function periodsAbove(row: Row, next: Row | undefined): { periods: Cell[]; height: number } {
  let year: Cell = '';
  const joined = (next?.cells ?? []).map((part, column) => {
    // A year that is merged over its quarters stands only above the first.
    if (cellAt(row, column) !== '') year = cellAt(row, column);
    const letter = /^(q|quarter|qtr|m|month)$/i.exec(String(next?.cells[0]))?.[0][0] ?? '';
    const text = `${year} ${isNumber(part) ? letter : ''}${part}`;
    return isYearCell(year) && parseStamp(text) ? text : '';
  });
  if (joined.filter(Boolean).length > 1) return { periods: joined, height: 2 };
  return { periods: periodsIn(row), height: 1 };
}

/** The column of labels that tells the most rows apart. */
function namingColumn(rows: readonly Row[], labels: readonly number[]): number {
  const counts = labels.map(
    (column) =>
      new Set(rows.map((row) => cellAt(row, column)).filter((cell) => cell && !isNumber(cell))).size,
  );
  return counts.lastIndexOf(Math.max(...counts));
}

function transposeBelow(grid: Grid, index: number, wanted: readonly string[]): Grid | undefined {
  const next = grid.rows.at(index + 1);
  // R writes no heading above the rows' names.
  const isShort =
    next?.cells.length === grid.rows[index].cells.length + 1 && namesPeriod(cellAt(grid.rows[index], 0));
  const top = isShort ? { ...grid.rows[index], cells: ['', ...grid.rows[index].cells] } : grid.rows[index];
  const { periods, height } = periodsAbove(top, next);
  const columns = [...periods.keys()].filter((column) => periods[column] !== '');
  if (columns.length < 2 || columns[0] === 0) return undefined;
  if (2 * columns.length <= filledCells(top).length - columns[0]) return undefined;

  const labels = indices(columns[0]);
  const rows = grid.rows.slice(index + height).filter((row) => columns.some((at) => cellAt(row, at) !== ''));
  const series = new Set(wanted.map(foldName));
  // Eurostat joins a row's codes in one cell.
  const hasCodes = /,.*\\time/i.test(String(top.cells[0]));
  const wantedIn = (row: Row): Cell | undefined =>
    row.cells
      .slice(0, labels.length)
      .flatMap((cell) => [cell, ...(hasCodes ? String(cell).split(',') : [])])
      .find((cell) => series.has(foldName(String(cell))));
  const named = rows.filter((row) => wantedIn(row) !== undefined);
  // A row of names below a row of dates is the header of an ordinary table.
  const hasNumbers = (row: Row): boolean => columns.some((column) => isNumber(cellAt(row, column)));
  if (!named.some(hasNumbers)) {
    const isOrdinary =
      columns.length < 3 ||
      isShort ||
      !columns.every((column) => isCalendarPeriod(periods[column])) ||
      (findHeader(grid.rows, wanted)?.matches ?? 0) > 0 ||
      grid.rows.slice(0, index).some((row) => filledCells(row).length >= columns.length) ||
      rows.some((row) => row.cells.slice(0, labels.length).some(isCalendarPeriod));
    if (isOrdinary || rows.length === 0 || !hasNumbers(rows[0])) return undefined;
  }

  const lines = new Map<Cell | undefined, number>();
  for (const row of named) {
    const name = wantedIn(row);
    if (lines.has(name)) {
      refuse(grid, row, `the series ${quote(String(name))} is already on line ${lines.get(name)}. Keep one.`);
    }
    lines.set(name, row.line);
  }
  const kept = named.length > 0 && rows.length * columns.length > MAX_CELLS ? named : rows;
  checkCount(kept.length * columns.length, MAX_CELLS, 'cells', grid.file);
  const naming = namingColumn(kept, labels);
  const header = { line: 0, cells: ['date', ...kept.map((row) => wantedIn(row) ?? cellAt(row, naming))] };
  const turned = columns.map((column) => ({
    line: column + 1,
    cells: [periods[column], ...kept.map((row) => cellAt(row, column))],
  }));
  const skipped = top.cells.filter((cell, column) => column > columns[0] && cell !== '' && !periods[column]);
  const notes = [
    `the periods run across the columns of line ${top.line}, so each row is read as a series.`,
    ...skipped.slice(0, 5).map((cell) => `the column ${quoteCell(cell)} names no period and is skipped.`),
  ];
  return {
    ...grid,
    delimiter: grid.delimiter === 'space' ? undefined : grid.delimiter,
    rowsAre: 'column',
    rows: [header, ...turned],
    notes,
  };
}

/** Turns a table that has a column for each period, as the BEA and the World Bank publish them. */
export function transposeIfWide(grid: Grid, wanted: readonly string[]): Grid {
  if (grid.rowsAre) return grid;
  for (const [index, row] of grid.rows.slice(0, HEADER_SEARCH_ROWS).entries()) {
    const mayHead = row.cells.some(namesPeriod) || periodsIn(row).some((cell) => cell !== '');
    const turned = mayHead ? transposeBelow(grid, index, wanted) : undefined;
    if (turned) return turned;
    // The periods stand above all numbers, but for a detail or two of the export.
    if (row.cells.filter(isNumber).length > 1) break;
  }
  return grid;
}
