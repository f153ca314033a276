import { quote } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import { cellAt, isEmpty, type Cell, type Row } from '../cells/grid.js';
import { timeOfLabel, type LabelTime } from '../cells/label-times.js';
import { isNumber, parseNumber, provenMark } from '../cells/numbers.js';
import { barePeriod } from '../cells/stamps.js';
import { foldName } from '../table.js';
import { usualStep } from '../timeline.js';
import { positionsOfNumbers } from './numeric-periods.js';

// Periods under a heading that we do not know. Only what ordinary data never look like counts.

const FEWEST_IN_ORDER = 3;
const FEWEST_SHUFFLED = 6;
const MOST_STRAYS = 10;
const YEAR_IN_LABEL = /(?<!\d)(1[89]|2[01])\d\d(?!\d)/;

const numberIn = (cell: Cell): number => parseNumber(barePeriod(cell), provenMark(cell) ?? 'point') ?? NaN;
const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((next, at) => next - values[at]);
const stepsSorted = (values: readonly number[]): number[] => stepsOf([...values].sort((a, b) => a - b));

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

const isMonotone = (values: readonly number[], sign: 1 | -1): boolean =>
  stepsOf(values).every((step) => sign * step > 0);

/** Whether most steps are the same, but for rounding. */
function isMostlyEven(values: readonly number[]): boolean {
  const step = usualStep(values);
  const even = stepsSorted(values).filter((own) => Math.abs(own / step - 1) < 1e-6);
  return even.length >= 0.7 * (values.length - 1);
}

const USUAL_SECONDS = [1, 5, 10, 30, 60, 300, 600, 900, 1800, 3600, 86_400, 604_800];
/** Years, days as spreadsheets and MATLAB count them, and seconds or milliseconds since 1970. */
const CLOCKS = [
  { from: 1800, to: 2200, steps: [1, 2, 3, 4, 5, 10] },
  { from: 20_000, to: 60_000, steps: [1, 7] },
  { from: 700_000, to: 760_000, steps: [1, 7] },
  { from: 1e8, to: 3e9, steps: USUAL_SECONDS },
  { from: 1e11, to: 3e12, steps: [10, 100, ...USUAL_SECONDS.map((step) => 1000 * step)] },
];

/** For each row a number that rises with time, where the column tells it, alone or with the next. */
function timesIn(
  rows: readonly Row[],
  column: number,
  isFree: (column: number) => boolean,
): number[] | undefined {
  const first = cellAt(rows[0], column);
  const joined = ([year, part]: LabelTime): number => 10_000 * year + part;
  if (timeOfLabel(first)) {
    const labels = rows.map((row) => timeOfLabel(cellAt(row, column)));
    if (labels.every((label) => label !== undefined)) return labels.map(joined);
  }
  const clock = CLOCKS.find(({ from, to }) => numberIn(first) >= from && numberIn(first) < to);
  if (!clock) return undefined;
  const numbers = rows.map((row) => numberIn(cellAt(row, column)));
  if (!numbers.every((number) => Number.isInteger(number) && number >= clock.from && number < clock.to))
    return undefined;
  const distinct = [...new Set(numbers)];
  if (distinct.length === numbers.length) {
    const ticks = isMostlyEven(numbers) && clock.steps.includes(usualStep(numbers));
    return ticks && numbers.length >= FEWEST_SHUFFLED ? numbers : undefined;
  }
  if (clock !== CLOCKS[0] || stepsSorted(distinct).some((step) => step !== 1)) return undefined;
  return [column + 1, column - 1]
    .filter(isFree)
    .map((beside) => rows.map((row, at) => timeOfLabel(`${numbers[at]} ${cellAt(row, beside)}`)))
    .map((labels) => labels.map((label) => (label?.[1] ? joined(label) : NaN)))
    .find((times) => !times.some(Number.isNaN) && new Set(times).size === times.length);
}

function freeColumns({ names }: Body, wanted: readonly string[]): number[] {
  const series = new Set(wanted.map(foldName));
  return [...names.keys()].filter((column) => !series.has(foldName(names[column])));
}

/** The column whose labels give each row a time of its own. One that agrees with the file's order goes first. */
export function findTimes(
  body: Body,
  wanted: readonly string[],
): { column: number; times: number[]; inOrder: boolean } | undefined {
  const rows = body.rows.filter((row) => !isEmpty(row));
  if (rows.length < FEWEST_IN_ORDER) return undefined;
  const free = freeColumns(body, wanted);
  const found = free.flatMap((column) => {
    const times = timesIn(rows, column, (other) => free.includes(other));
    return times && new Set(times).size === rows.length
      ? [{ column, times, inOrder: isMonotone(times, 1) }]
      : [];
  });
  return found.find(({ inOrder }) => inOrder) ?? found.at(0);
}

/** How a column that may count the periods goes against the order of the rows, if it does. */
function doubtAbout(cells: readonly Cell[], isFirst: boolean): string | undefined {
  const years = cells.map((cell) =>
    Number(/^\d+[.,]\d/.test(String(cell)) ? NaN : YEAR_IN_LABEL.exec(String(cell))?.[0]),
  );
  const falls = (values: readonly number[]): boolean =>
    values[0] > values[values.length - 1] && stepsOf(values).every((step) => step === 0 || step === -1);
  if (falls(years)) return 'counts down';
  // The last number of a label such as `wave 8` or `FY17`.
  const counts = cells.map((cell) =>
    isNumber(cell) ? numberIn(cell) : Number(/(?<!\d)\d+$/.exec(String(cell))?.[0]),
  );
  if (counts.some(Number.isNaN)) return undefined;
  if (isMonotone(counts, -1) && isMostlyEven(counts)) return 'counts down';
  if (!isFirst || cells.length < FEWEST_SHUFFLED) return undefined;
  if (!isNumber(cells[0]) && new Set(cells).size === cells.length && falls(counts)) return 'counts down';
  const isShuffled = !isMonotone(counts, 1) && stepsSorted(counts).every((step) => step === 1);
  return isShuffled ? 'counts out of order' : undefined;
}

/** In a table without periods: orders the rows by labels such as `2024H2`, and warns of lesser signs. */
export function orderByLabels(body: Body, wanted: readonly string[]): Body {
  const rows = body.rows.filter((row) => !isEmpty(row));
  if (rows.length < FEWEST_IN_ORDER) return body;
  const noted = (note: string): Body => ({ ...body, notes: [...body.notes, note] });
  const warned = (column: number, doubt: string): Body =>
    noted(
      `column ${quote(body.names[column])} ${doubt}, but the rows are taken as they stand, oldest first. ` +
        'If it names the periods, sort the rows by it.',
    );

  const found = findTimes(body, wanted);
  if (found) {
    const { column, times, inOrder } = found;
    if (inOrder) return body;
    const labels = `the labels in column ${quote(body.names[column])}`;
    if (isMonotone(times, -1)) {
      const note = `${labels} run newest first, so the rows are read from the last.`;
      return { ...noted(note), rows: [...body.rows].reverse() };
    }
    // Sorting must not hide a mistyped year, nor mix the groups of a panel that are numbered beside its years.
    const isLabel = timeOfLabel(cellAt(rows[0], column)) !== undefined;
    const years = times.map((time) => Math.floor(time / 10_000));
    const isComplete = isLabel
      ? stepsSorted(years).every((step) => step <= 1)
      : new Set(stepsSorted(times)).size === 1;
    // The months of a financial year do not start with January.
    const mayBeFinancial =
      isLabel && years[0] < years[years.length - 1] && stepsOf(years).every((step) => step >= 0);
    if (!isComplete || mayBeFinancial || rows.length < body.rows.length)
      return warned(column, 'is out of order');
    const order = [...rows.keys()].sort((a, b) => times[a] - times[b]);
    return {
      ...noted(`${labels} are out of order, and have been sorted.`),
      rows: order.map((at) => rows[at]),
    };
  }

  for (const column of freeColumns(body, wanted)) {
    // Most columns show in their first rows that they count nothing.
    const [one, two, three] = rows.slice(0, 3).map((row) => cellAt(row, column));
    const mayCount = YEAR_IN_LABEL.test(String(one)) || isMostlyEven([one, two, three].map(numberIn));
    const doubt =
      (column === 0 || mayCount) &&
      doubtAbout(
        rows.map((row) => cellAt(row, column)),
        column === 0,
      );
    if (doubt) return warned(column, doubt);
  }
  return body;
}
