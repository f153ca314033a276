import { InputError, type Place } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { positionsOfStamps } from '../periods/calendar.js';
import { parseStamp } from '../cells/stamps.js';
import { joinGroups } from '../panel.js';
import { sliceTable, type DataTable, type Group, type Panel } from '../table.js';
import { isYearly, SCALES, type Frequency, type Timeline } from '../timeline.js';

/** A period's name in any spelling that a data file may use, a year, or a row number from 1. */
export type PeriodName = string | number;

/** The first and the last period to use. */
export interface PeriodRange {
  readonly from?: PeriodName;
  readonly to?: PeriodName;
}

type End = 'from' | 'to';

/** The stretch of time that a name stands for, its end excluded. A part such as 1959:2 follows the data. */
function spanOf(text: string, data: Frequency): { start: number; end: number } | undefined {
  const spanAt = (frequency: Frequency, time: number): { start: number; end: number } => {
    const position = SCALES[frequency].position(time);
    return { start: SCALES[frequency].time(position), end: SCALES[frequency].time(position + 1) };
  };
  if (/^\d{4}$/.test(text)) return spanAt('annual', SCALES.annual.time(Number(text)));

  const stamp = parseStamp(text);
  if (!stamp || stamp.shortYear || (stamp.kind === 'local-date' && stamp.day !== stamp.month)) {
    return undefined;
  }
  const kind = stamp.kind !== 'part' ? stamp.kind : data === 'quarterly' ? 'quarter' : 'month';
  const { frequency, positions } = positionsOfStamps([{ ...stamp, kind }], 'day-first');
  if (Number.isNaN(positions[0])) return undefined;
  const time = SCALES[frequency].time(positions[0]);
  if (kind === 'quarter' || kind === 'month' || frequency === 'timed') return spanAt(frequency, time);
  return spanAt(
    'daily',
    SCALES.monthly.time(12 * stamp.year + stamp.month - 1) + SCALES.daily.time(stamp.day - 1),
  );
}

/** The first or the last period that overlaps the named stretch of time. */
function indexByCalendar({ frequency, times }: Timeline, text: string, end: End): number {
  const span = frequency === 'numbered' ? undefined : spanOf(text, frequency);
  if (!span) return -1;
  const scale = SCALES[frequency];
  const start = isYearly(frequency) ? scale.time(scale.position(span.start)) : span.start;
  const overlaps = (time: number): boolean => time >= start && time < span.end;
  return end === 'from' ? times.findIndex(overlaps) : times.findLastIndex(overlaps);
}

function findPeriod(timeline: Timeline, name: PeriodName, end: End, place?: Place): number {
  const { periods } = timeline;
  const text = String(name).trim();
  if (periods.includes(text)) return periods.indexOf(text);

  const byCalendar = indexByCalendar(timeline, text, end);
  const isRow = /^[1-9]\d*$/.test(text) && Number(text) <= periods.length;
  if (byCalendar >= 0 && isRow) {
    const names = `${periods[byCalendar]} or ${periods[Number(text) - 1]}`;
    throw new InputError(`"${end}" is ${text}, which may be a year or a row number. Write ${names}.`, place);
  }
  if (byCalendar >= 0) return byCalendar;
  if (isRow) return Number(text) - 1;
  throw new InputError(
    `"${end}" is ${quote(text)}, but the data run from ${periods[0]} to ${periods.at(-1)}. ` +
      `Write a period in that form, or a row number from 1 to ${periods.length}.`,
    place,
  );
}

/** The indices of a range: from `start` up to but not including `end`. */
export function findRange(
  timeline: Timeline,
  { from, to }: PeriodRange,
  placeOf: (end: End) => Place | undefined,
): { start: number; end: number } {
  const { periods } = timeline;
  const start = from === undefined ? 0 : findPeriod(timeline, from, 'from', placeOf('from'));
  const last = to === undefined ? periods.length - 1 : findPeriod(timeline, to, 'to', placeOf('to'));
  if (last < start) {
    throw new InputError(`"from" (${periods[start]}) comes after "to" (${periods[last]}).`, placeOf('to'));
  }
  return { start, end: last + 1 };
}

/** Every period that any group has. */
function allPeriods({ groups }: Panel): Timeline {
  const names = new Map<number, string>();
  for (const { table } of groups) table.times.forEach((time, at) => names.set(time, table.periods[at]));
  const times = [...names.keys()].sort((a, b) => a - b);
  return { frequency: groups[0].table.frequency, times, periods: times.map((time) => names.get(time)!) };
}

/** Does what `findRange` does, among the periods of all groups. A group with no period in the range is left out. */
export function findGroupRanges(
  panel: Panel,
  range: PeriodRange,
  placeOf: (end: End) => Place | undefined,
): (Group & { start: number; end: number })[] {
  if (range.from === undefined && range.to === undefined)
    return panel.groups.map((group) => ({ ...group, start: 0, end: group.table.periods.length }));
  const timeline = allPeriods(panel);
  const { start, end } = findRange(timeline, range, placeOf);
  const isWithin = (time: number): boolean =>
    time >= timeline.times[start] && time <= timeline.times[end - 1];
  return panel.groups
    .map((group) => {
      const { times } = group.table;
      return { ...group, start: times.findIndex(isWithin), end: times.findLastIndex(isWithin) + 1 };
    })
    .filter((group) => group.start >= 0);
}

/** The part of a table, or of each of its groups, that lies in a range. */
export function sliceRange(
  table: DataTable,
  range: PeriodRange,
  placeOf: (end: End) => Place | undefined,
): DataTable {
  if (!table.panel) {
    const { start, end } = findRange(table, range, placeOf);
    return sliceTable(table, start, end);
  }
  const groups = findGroupRanges(table.panel, range, placeOf).map(({ name, table, start, end }) => ({
    name,
    table: sliceTable(table, start, end),
  }));
  return joinGroups(table.panel.column, groups, table.notes);
}
