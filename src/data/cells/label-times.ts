// Labels such as `2024H2`, `2024-W07` or `3. Quartal 2024` are no periods that we can name, but they have an order.
import type { Cell } from './grid.js';
import { monthNamed } from './month-names.js';
import { isNumber } from './numbers.js';
import { isYearCell, ROMAN_QUARTERS } from './stamps.js';

/** A year, and a number that rises within it. */
export type LabelTime = readonly [year: number, part: number];

const LONGEST_LABEL = 48;
const MONTH_AND_YEAR = /^(0?[1-9]|1[0-2])\.\d{4}$/;

export function timeOfLabel(cell: Cell): LabelTime | undefined {
  if (typeof cell === 'number' || cell.length > LONGEST_LABEL) return undefined;
  if (isNumber(cell) && !MONTH_AND_YEAR.test(cell)) return undefined;
  const words: readonly string[] = cell.toLowerCase().match(/\d+|\p{L}+/gu) ?? [];
  const year = words.find(isYearCell);
  if (year === undefined) return undefined;
  const numbers = words.filter((word) => /^\d\d?$/.test(word)).map(Number);
  // Which of two is the month, there is no telling.
  if (numbers.length > 1) return undefined;
  const month = words.map((word) => monthNamed(word) || ROMAN_QUARTERS.indexOf(word) + 1).find(Boolean) ?? 0;
  return [Number(year), 100 * month + (numbers.at(0) ?? 0)];
}
