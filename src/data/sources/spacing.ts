// A series may be rarer than the rows of its file, as quarterly GDP is beside monthly indicators.
import { PERIODS_A_YEAR, positionsOf, type Timeline } from '../timeline.js';

/** How a series' values lie among the rows, where it has one in every so many and none between. */
export interface Spacing {
  /** The distance from one value to the next, such as 3 months or 7 periods. */
  readonly step: number;
  readonly unit: 'month' | 'period';
  /** The series' own periods in a year, where the step is in months. */
  readonly perYear?: number;
  /** [row with a value]: the row one step earlier, unless that has none. */
  readonly previous: ReadonlyMap<number, number | undefined>;
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** Nothing if two neighbouring rows have values, or if the values keep no step. */
export function findSpacing(timeline: Timeline, values: readonly number[]): Spacing | undefined {
  const rows = [...values.keys()].filter((row) => !Number.isNaN(values[row]));
  if (rows.length < 2 || rows.some((row, at) => rows[at + 1] === row + 1)) return undefined;
  const months = timeline.frequency === 'numbered' ? [] : positionsOf({ ...timeline, frequency: 'monthly' });
  // Months differ in their days, so the step is in months unless some month has two values.
  const inMonths = months.length > 0 && new Set(rows.map((row) => months[row])).size === rows.length;
  const positions = inMonths ? rows.map((row) => months[row]) : rows;
  const step = positions.reduce((divisor, position) => commonDivisor(position - positions[0], divisor), 0);
  const rowAt = new Map(positions.map((position, at) => [position, rows[at]]));
  const previous = new Map(rows.map((row, at) => [row, rowAt.get(positions[at] - step)]));
  if ([...previous.values()].every((row) => row === undefined)) return undefined;
  return inMonths
    ? { step, unit: 'month', perYear: PERIODS_A_YEAR.monthly / step, previous }
    : { step, unit: 'period', previous };
}
