import { InputError, type Place } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import type { Delimiter } from '../options.js';

/** Trimmed text, empty for a blank. Only a workbook holds numbers as such. */
export type Cell = string | number;

export interface Row {
  /** The line of a text file or the row of a sheet, from 1. */
  readonly line: number;
  /** None at all for a blank line. */
  readonly cells: readonly Cell[];
  /** Whether it starts with a whole number in quotation marks, and has no other number in them. */
  readonly quotedIndex?: boolean;
}

/** The cells of a text file or of one sheet, before anything is known of their meaning. */
export interface Grid {
  readonly file: string;
  readonly sheet?: string;
  readonly delimiter?: Delimiter;
  readonly rows: readonly Row[];
  /** What `line` counts where the rows are not the file's own. The header is then line 0. */
  readonly rowsAre?: 'column' | 'element';
  /** Whether the first column holds the row names of R's `write.table`. */
  readonly hasRowNames?: boolean;
  /** What was assumed in making it. */
  readonly notes?: readonly string[];
}

export const cellAt = (row: Row, column: number): Cell => row.cells[column] ?? '';
export const filledCells = (row: Row): Cell[] => row.cells.filter((cell) => cell !== '');
export const isEmpty = (row: Row): boolean => row.cells.every((cell) => cell === '');
export const quoteCell = (cell: Cell): string => quote(String(cell));

/** The number of cells up to the last one that holds something. */
export const filledWidth = (row: Row): number => row.cells.findLastIndex((cell) => cell !== '') + 1;

export const nameRow = ({ rowsAre }: Grid, row: Row): string => `${rowsAre ?? 'line'} ${row.line}`;

export function placeIn(grid: Grid, row?: Row): Place {
  const file = grid.sheet === undefined ? grid.file : `${grid.file}[${grid.sheet}]`;
  if (!grid.rowsAre) return { file, line: row?.line };
  return { file: row?.line ? `${file}, ${nameRow(grid, row)}` : file };
}

export function refuse(grid: Grid, row: Row | undefined, reason: string): never {
  throw new InputError(reason, placeIn(grid, row));
}
