// The order of rows whose periods we cannot name.
import { quote } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import { cellAt, isEmpty, type Cell, type Row } from '../cells/grid.js';
import { timeOfLabel, type LabelTime } from '../cells/label-times.js';
import { isNumber } from '../cells/numbers.js';
import { usualStep } from '../timeline.js';
import { FEWEST_IN_ORDER, FEWEST_SHUFFLED, freeColumns, numberIn, stepsOf, stepsSorted } from './unnamed.js';

const YEAR_IN_LABEL = /(?<!\d)(1[89]|2[01])\d\d(?!\d)/;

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

/** Gives each row a number that rises with time, if the column tells the time, alone or with the next column. */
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

/** Orders the rows of a table without periods by labels such as `2024H2`, and warns of weaker signs of disorder. */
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
