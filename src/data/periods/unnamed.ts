import type { Body } from '../cells/body.js';
import type { Cell } from '../cells/grid.js';
import { parseNumber, provenMark } from '../cells/numbers.js';
import { barePeriod } from '../cells/stamps.js';
import { foldName } from '../table.js';
import { positionsOfNumbers } from './numeric-periods.js';

// Periods under a heading that we do not know. Only what ordinary data never look like counts.

export const FEWEST_IN_ORDER = 3;
export const FEWEST_SHUFFLED = 6;
const MOST_STRAYS = 10;

export const numberIn = (cell: Cell): number =>
  parseNumber(barePeriod(cell), provenMark(cell) ?? 'point') ?? NaN;
export const stepsOf = (values: readonly number[]): number[] =>
  values.slice(1).map((next, at) => next - values[at]);
export const stepsSorted = (values: readonly number[]): number[] =>
  stepsOf([...values].sort((a, b) => a - b));

/** The columns that are not wanted as series, and so may hold the periods. */
export function freeColumns({ names }: Body, wanted: readonly string[]): number[] {
  const series = new Set(wanted.map(foldName));
  return [...names.keys()].filter((column) => !series.has(foldName(names[column])));
}

/** Whether bare numbers spell a run of years, quarters, months or days. */
export function spellsCalendar(all: readonly Cell[]): boolean {
  // A row above or below the run, such as `Observations,8`, must not make the periods pass for data.
  const isNumeric = (cell: Cell): boolean => !Number.isNaN(numberIn(cell));
  const start = all.slice(0, MOST_STRAYS + 1).findIndex(isNumeric);
  if (start < 0) return false;
  const cells = all.slice(start, all.findLastIndex(isNumeric) + 1);
  if (all.length - cells.length > Math.min(MOST_STRAYS, cells.length / 2)) return false;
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
