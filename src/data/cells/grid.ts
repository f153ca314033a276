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
}

/** The cells of a text file or of one sheet, before anything is known of their meaning. */
export interface Grid {
  readonly file: string;
  readonly sheet?: string;
  readonly delimiter?: Delimiter;
  readonly rows: readonly Row[];
}

export const cellAt = (row: Row, column: number): Cell => row.cells[column] ?? '';
export const filledCells = (row: Row): Cell[] => row.cells.filter((cell) => cell !== '');
export const isEmpty = (row: Row): boolean => row.cells.every((cell) => cell === '');
export const quoteCell = (cell: Cell): string => quote(String(cell));

/** The number of cells up to the last one that holds something. */
export const filledWidth = (row: Row): number => row.cells.findLastIndex((cell) => cell !== '') + 1;

export function placeIn({ file, sheet }: Grid, row?: Row): Place {
  return { file: sheet === undefined ? file : `${file}[${sheet}]`, line: row?.line };
}

export function refuse(grid: Grid, row: Row | undefined, reason: string): never {
  throw new InputError(reason, placeIn(grid, row));
}
