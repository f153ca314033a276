export const DAY = 86_400_000;

/** `daily` also covers weekly dates, `timed` has a time of day, and `numbered` has no calendar. */
export type Frequency = 'annual' | 'quarterly' | 'monthly' | 'weekdays' | 'daily' | 'timed' | 'numbered';

export const PERIODS_A_YEAR = { annual: 1, quarterly: 4, monthly: 12 } as const;
export type YearlyFrequency = keyof typeof PERIODS_A_YEAR;

/** The periods of a table, oldest first. */
export interface Timeline {
  readonly frequency: Frequency;
  /** The periods' names, such as `1959Q2`, `1959-04`, `1959`, `1959-04-01` or `17`, however the file spelt them. */
  readonly periods: readonly string[];
  /** The start of each period, in milliseconds since 1970 (UTC). A numbered period has its number. */
  readonly times: readonly number[];
}

/** Values together with their periods, so that whatever shows them needs no other list to label them from. */
export interface Dated<Value> extends Timeline {
  /** [period] */
  readonly values: readonly Value[];
}

/** Joins values to the periods that they were computed on. */
export function dated<Value>(
  { frequency, periods, times }: Timeline,
  values: readonly Value[],
): Dated<Value> {
  if (values.length !== periods.length)
    throw new Error(`${values.length} values are not those of ${periods.length} periods.`);
  return { frequency, periods, times, values };
}

/** Counts time in a frequency's own units, in which evenly spaced periods are equally far apart. */
export interface Scale {
  position(time: number): number;
  time(position: number): number;
  name(time: number): string;
}

const iso = (time: number): string => new Date(time).toISOString();
const isoDay = (time: number): string => iso(time).slice(0, -'T00:00:00.000Z'.length);
const isoMonth = (time: number): string => isoDay(time).slice(0, -'-01'.length);
const yearOf = (time: number): number => new Date(time).getUTCFullYear();
const monthOf = (time: number): number => new Date(time).getUTCMonth();

function monthScale(months: number, name: Scale['name']): Scale {
  return {
    position: (time) => Math.floor((12 * yearOf(time) + monthOf(time)) / months),
    time: (position) => new Date(0).setUTCFullYear(0, position * months),
    name,
  };
}

const FIRST_MONDAY = 4;

const weekdayScale: Scale = {
  position(time) {
    const days = Math.floor(time / DAY) - FIRST_MONDAY;
    return days - 2 * Math.floor(days / 7);
  },
  time: (position) => DAY * (FIRST_MONDAY + position + 2 * Math.floor(position / 5)),
  name: isoDay,
};

const same = (value: number): number => value;

export const SCALES: Readonly<Record<Frequency, Scale>> = {
  annual: monthScale(12, (time) => String(yearOf(time))),
  quarterly: monthScale(3, (time) => `${yearOf(time)}Q${Math.floor(monthOf(time) / 3) + 1}`),
  monthly: monthScale(1, isoMonth),
  weekdays: weekdayScale,
  daily: { position: (time) => Math.floor(time / DAY), time: (position) => position * DAY, name: isoDay },
  timed: { position: same, time: same, name: (time) => iso(time).replace(/(\.000)?Z$/, '') },
  numbered: {
    position: same,
    time: same,
    name: (time) => String(time === (time | 0) ? time : Number(time.toPrecision(15))),
  },
};

export function isYearly(frequency: Frequency): frequency is YearlyFrequency {
  return Object.hasOwn(PERIODS_A_YEAR, frequency);
}

export function timelineAt(frequency: Frequency, positions: readonly number[]): Timeline {
  const scale = SCALES[frequency];
  const times = positions.map((position) => scale.time(position));
  return { frequency, times, periods: times.map((time) => scale.name(time)) };
}

export function positionsOf({ frequency, times }: Timeline): number[] {
  return times.map((time) => SCALES[frequency].position(time));
}

/** Periods 1, 2, 3, … for data that names none. */
export function numberedTimeline(length: number): Timeline {
  const numbers = Array.from({ length }, (_, index) => index + 1);
  return timelineAt('numbered', numbers);
}

/** Periods `start` up to but not including `end`, counted from 0. */
export function sliceTimeline({ frequency, periods, times }: Timeline, start: number, end: number): Timeline {
  return { frequency, periods: periods.slice(start, end), times: times.slice(start, end) };
}

/** The usual distance between neighbours in time, whatever their order: the median of those that differ. */
export function usualStep(positions: readonly number[]): number {
  const sorted = Float64Array.from(positions).sort();
  const steps = sorted
    .slice(1)
    .map((next, index) => next - sorted[index])
    .filter((step) => step > 0)
    .sort();
  return steps.length > 0 ? steps[Math.floor((steps.length - 1) / 2)] : 1;
}

/** The periods that follow the last one. */
export function continueTimeline(timeline: Timeline, count: number): Timeline {
  const positions = positionsOf(timeline);
  const step = usualStep(positions);
  const last = positions[positions.length - 1];
  const following = Array.from({ length: count }, (_, index) => last + (index + 1) * step);
  return timelineAt(timeline.frequency, following);
}

/** The position of each period on an axis: in years (1959.25 for 1959Q2), in seconds from the start, or at its number. */
export function timeAxis(timeline: Timeline): { label: string; x: number[] } {
  const { frequency, times } = timeline;
  if (frequency === 'numbered') return { label: 'Period', x: [...times] };
  if (frequency === 'timed') {
    return { label: `Seconds from ${timeline.periods[0]}`, x: times.map((time) => (time - times[0]) / 1000) };
  }
  const x = isYearly(frequency)
    ? positionsOf(timeline).map((position) => position / PERIODS_A_YEAR[frequency])
    : times.map((time) => 1970 + time / (365.2425 * DAY));
  return { label: 'Year', x };
}
