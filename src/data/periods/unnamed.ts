import { quote } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import { cellAt, isEmpty, type Cell } from '../cells/grid.js';
import { isNumber, parseNumber, provenMark } from '../cells/numbers.js';
import { barePeriod } from '../cells/stamps.js';
import { foldName } from '../table.js';
import { positionsOfNumbers } from './numeric-periods.js';

// Periods under a heading that we do not know. Only what ordinary data never look like counts.

const FEWEST_IN_ORDER = 3;
const FEWEST_SHUFFLED = 6;
const YEAR_IN_LABEL = /(?<!\d)(1[89]|2[01])\d\d(?!\d)/;

const numberIn = (cell: Cell): number => parseNumber(barePeriod(cell), provenMark(cell) ?? 'point') ?? NaN;
const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((next, at) => next - values[at]);
const stepsSorted = (values: readonly number[]): number[] => stepsOf([...values].sort((a, b) => a - b));

/** Whether bare numbers spell a run of years, quarters, months or days. */
export function spellsCalendar(cells: readonly Cell[]): boolean {
  if (cells.length < FEWEST_IN_ORDER || !(numberIn(cells[0]) >= 1500)) return false;
  const numbers = cells.map(numberIn);
  if (numbers.some(Number.isNaN)) return false;
  const { frequency, positions } = positionsOfNumbers(numbers, 'year');
  if (frequency === 'numbered') return false;
  const steps = stepsOf(positions);
  const falling = steps.every((step) => step < 0);
  const unit = frequency === 'daily' && steps.every((step) => step % 7 === 0) ? 7 : 1;
  const even = stepsSorted(positions).filter((step) => step === unit).length;
  // Newest first must be noticed even where a period is skipped.
  if (falling) return even >= 0.7 * steps.length;
  return even === steps.length && (steps.every((step) => step > 0) || cells.length >= FEWEST_SHUFFLED);
}

/** Whether the cells hold each number of a run equally often, as shuffled rows and panels do. */
export function coversRun(cells: readonly Cell[]): boolean {
  const counts = new Map<number, number>();
  for (const number of cells.map(numberIn)) counts.set(number, (counts.get(number) ?? 0) + 1);
  const isRun = counts.size >= FEWEST_IN_ORDER && stepsSorted([...counts.keys()]).every((step) => step === 1);
  return isRun && new Set(counts.values()).size === 1;
}

function fallsInYears(cells: readonly Cell[]): boolean {
  const years = cells.map((cell) =>
    Number(/^\d+[.,]/.test(String(cell)) ? NaN : YEAR_IN_LABEL.exec(String(cell))?.[0]),
  );
  return years[0] > years[years.length - 1] && stepsOf(years).every((step) => step === 0 || step === -1);
}

/** In a table without periods: turns the rows if labels such as `2024H2` run backwards, and warns of lesser signs. */
export function orderByLabels(body: Body, wanted: readonly string[]): Body {
  const rows = body.rows.filter((row) => !isEmpty(row));
  if (rows.length < FEWEST_IN_ORDER) return body;
  const series = new Set(wanted.map(foldName));
  const noted = (note: string): Body => ({ ...body, notes: [...body.notes, note] });
  const { compare } = new Intl.Collator('en', { numeric: true });

  for (const [column, name] of body.names.entries()) {
    const first = cellAt(rows[0], column);
    if (series.has(foldName(name)) || (column > 0 && !YEAR_IN_LABEL.test(String(first)))) continue;
    const cells = rows.map((row) => cellAt(row, column));
    const inYears = fallsInYears(cells);
    const falls = (cell: Cell, at: number): boolean => compare(String(cell), String(cells[at])) < 0;
    if (inYears && !isNumber(first) && cells.slice(1).every(falls)) {
      const note = `the labels in column ${quote(name)} run newest first, so the rows are read from the last.`;
      return { ...noted(note), rows: [...body.rows].reverse() };
    }
    if (inYears || (column === 0 && stepsOf(cells.map(numberIn)).every((step) => step === -1))) {
      return noted(
        `column ${quote(name)} counts down, but the rows are taken as they stand, oldest first. ` +
          'If the newest is first, reverse them.',
      );
    }
  }
  return body;
}
