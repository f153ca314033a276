import { positionsOfDays, type Positions } from './calendar.js';
import { startOfDay } from '../cells/stamps.js';
import { DAY, PERIODS_A_YEAR, SCALES, usualStep, type YearlyFrequency } from '../timeline.js';

/** What a column's name says that bare numbers in it are, if it says. */
export type Unit = 'date' | 'year' | 'quarter' | 'month' | undefined;
type Reading = (numbers: readonly number[], unit: Unit) => Positions | undefined;

const isYear = (number: number): boolean => number >= 1500 && number < 2300;
const isNear = (a: number, b: number, tolerance: number): boolean => Math.abs(a - b) <= tolerance;

/** Spreadsheets count days from here. */
const SERIAL_ORIGIN = Date.UTC(1899, 11, 30);
const LAST_SERIAL = 110_000;

const wholeYears: Reading = (numbers, unit) =>
  (unit === 'year' || unit === 'date') &&
  numbers.every((number) => Number.isInteger(number) && isYear(number))
    ? { frequency: 'annual', positions: numbers }
    : undefined;

/** 1959.25 for the second quarter, as Dynare, MATLAB and R count. */
const fractionalYears =
  (frequency: YearlyFrequency): Reading =>
  (numbers) => {
    const counts = numbers.map((number) => number * PERIODS_A_YEAR[frequency]);
    const positions = counts.map(Math.round);
    const fits =
      numbers.every(isYear) && counts.every((count, index) => isNear(count, positions[index], 0.06));
    return fits && usualStep(positions) === 1 ? { frequency, positions } : undefined;
  };

/** A year with the quarter or month in further digits: 19592 or 195904, and 1959.2 or 1959.04. */
const packed =
  (frequency: YearlyFrequency, base: number, afterPoint: boolean): Reading =>
  (numbers, unit) => {
    const parts = PERIODS_A_YEAR[frequency];
    const positions: number[] = [];
    for (const number of numbers) {
      const digits = afterPoint ? number * base : number;
      const [year, part] = [Math.floor(Math.round(digits) / base), Math.round(digits) % base];
      const fits = isNear(digits, Math.round(digits), 1e-6) && isYear(year) && part >= 1 && part <= parts;
      if (!fits) return undefined;
      positions.push(year * parts + part - 1);
    }
    // A short counter can look the same, so it takes a telling name or a turn of the year.
    const turns = positions.some(
      (position) => Math.floor(position / parts) !== Math.floor(positions[0] / parts),
    );
    return turns || unit !== undefined ? { frequency, positions } : undefined;
  };

/** 19590401. */
const packedDates: Reading = (numbers) => {
  const days = numbers.map((number) => {
    const year = Math.floor(number / 10_000);
    return isYear(year) ? startOfDay(year, Math.floor(number / 100) % 100, number % 100) : NaN;
  });
  return days.some(Number.isNaN) ? undefined : positionsOfDays(days);
};

/** Dates that a spreadsheet saved as day numbers. Only if each starts or ends a month is that beyond doubt. */
const serialDates: Reading = (numbers) => {
  if (!numbers.every((number) => Number.isInteger(number) && number > 60 && number < LAST_SERIAL)) {
    return undefined;
  }
  const days = numbers.map((number) => SERIAL_ORIGIN + number * DAY);
  const startsMonth = (day: number): boolean => SCALES.monthly.time(SCALES.monthly.position(day)) === day;
  const fits = numbers.length > 2 && (days.every(startsMonth) || days.every((day) => startsMonth(day + DAY)));
  return fits ? positionsOfDays(days) : undefined;
};

/** Seconds or milliseconds since 1970 that all fall on midnight. */
const unixDates =
  (milliseconds: number): Reading =>
  (numbers, unit) => {
    const days = numbers.map((number) => number * milliseconds);
    const fits = unit === 'date' && days.every((day) => day % DAY === 0 && Math.abs(day) < LAST_SERIAL * DAY);
    return fits ? positionsOfDays(days) : undefined;
  };

const READINGS: readonly Reading[] = [
  wholeYears,
  packed('quarterly', 10, false),
  packed('quarterly', 10, true),
  fractionalYears('quarterly'),
  fractionalYears('monthly'),
  (numbers, unit) => (unit === 'quarter' ? packed('quarterly', 100, false)(numbers, unit) : undefined),
  packed('monthly', 100, false),
  packed('monthly', 100, true),
  packedDates,
  serialDates,
  unixDates(1000),
  unixDates(1),
];

/** What a column of bare numbers says: a calendar where they spell one, and otherwise themselves. */
export function positionsOfNumbers(numbers: readonly number[], unit: Unit): Positions {
  for (const reading of READINGS) {
    const positions = reading(numbers, unit);
    if (positions) return positions;
  }
  return { frequency: 'numbered', positions: numbers };
}
