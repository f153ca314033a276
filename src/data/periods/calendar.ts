import { maximum } from '../../numerics/linear-algebra.js';
import type { DateOrder } from '../options.js';
import { startOfDay, type Stamp } from '../cells/stamps.js';
import { DAY, SCALES, usualStep, type Frequency } from '../timeline.js';

/** Periods in the order of the file, in the units of their frequency. NaN marks a day that does not exist. */
export interface Positions {
  readonly frequency: Frequency;
  readonly positions: readonly number[];
}

/** A two-digit year below this is of the 2000s. */
const CENTURY_PIVOT = 50;

/** Two-digit years run on across a century's end, and the latest of them is put in 1950 to 2049. */
function fullYears(stamps: readonly Stamp[]): number[] {
  const years: number[] = [];
  for (const { year } of stamps) {
    const previous = years.at(-1) ?? year;
    years.push(year + 100 * Math.round((previous - year) / 100));
  }
  const latest = maximum(years);
  const shift = -100 * Math.floor((latest - 1900 - CENTURY_PIVOT) / 100);
  const long = stamps.findIndex((stamp) => !stamp.shortYear);
  const anchored = long < 0 ? shift : stamps[long].year - years[long];
  return stamps.map((stamp, index) => (stamp.shortYear ? years[index] + anchored : stamp.year));
}

function frequencyOfDays(days: readonly number[]): Frequency {
  const dates = days.map((day) => new Date(day));
  const step = usualStep(days) / DAY;
  const sameDayOfMonth = dates.every((date) => date.getUTCDate() === dates[0].getUTCDate());
  if (step > 28 || sameDayOfMonth) {
    const months = usualStep(days.map((day) => SCALES.monthly.position(day)));
    if (months % 12 === 0) return 'annual';
    return months === 3 ? 'quarterly' : 'monthly';
  }
  const weekends = dates.some((date) => date.getUTCDay() % 6 === 0);
  return step < 7 && !weekends ? 'weekdays' : 'daily';
}

/** Dates at the stated frequency, or at the one that their spacing shows. */
export function positionsOfDays(days: readonly number[], stated?: Frequency): Positions {
  const frequency = stated ?? (days.some(Number.isNaN) ? 'daily' : frequencyOfDays(days));
  return { frequency, positions: days.map((day) => SCALES[frequency].position(day)) };
}

/** What a whole column of stamps says. Parts such as 1959:2 are quarters unless one is above 4. */
export function positionsOfStamps(stamps: readonly Stamp[], order: DateOrder): Positions {
  const years = fullYears(stamps);
  const partsAreQuarters = stamps.every(
    ({ kind, month }) => kind !== 'month' && (kind !== 'part' || month <= 4),
  );
  const isQuarter = ({ kind }: Stamp): boolean => kind === 'quarter' || (kind === 'part' && partsAreQuarters);
  const days = stamps.map((stamp, index) => {
    const { kind, month, day } = stamp;
    if (kind === 'local-date' && order === 'day-first') return startOfDay(years[index], day, month);
    return startOfDay(years[index], isQuarter(stamp) ? 3 * month - 2 : month, day);
  });
  if (stamps.some(isQuarter)) return positionsOfDays(days, 'quarterly');

  const instants = stamps.map(({ clock, offset }, index) => days[index] + clock - offset);
  if (stamps.some(({ clock }) => clock > 0) && usualStep(instants) < 0.9 * DAY) {
    return { frequency: 'timed', positions: instants };
  }
  // Midnight in UTC that was written in another zone still means that day.
  return positionsOfDays(instants.every((instant) => instant % DAY === 0) ? instants : days);
}
