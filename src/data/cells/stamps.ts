import type { Cell } from './grid.js';
import { monthNamed } from './month-names.js';
import { plainCharacters } from './numbers.js';

/**
 * A period as one cell spells it. A `part`, such as 1959:2, is a quarter or a month, and a `local-date`, such
 * as 01/04/1959, may have its day and month either way round: only the whole column can tell.
 */
export interface Stamp {
  readonly kind: 'quarter' | 'month' | 'part' | 'date' | 'local-date' | 'clock';
  readonly year: number;
  readonly shortYear: boolean;
  /** The month, from 1. A quarter or another part of the year has its own number here. */
  readonly month: number;
  readonly day: number;
  /** Milliseconds since midnight. */
  readonly clock: number;
  /** Milliseconds ahead of UTC. */
  readonly offset: number;
}

export const ROMAN_QUARTERS = ['i', 'ii', 'iii', 'iv'];
const LONGEST_STAMP = 48;

const YEAR = String.raw`(?<year>\d{4})`;
const ANY_YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const MONTH = String.raw`(?<month>\d\d?)`;
const DAY = String.raw`(?<day>\d\d?)`;
const NAME = String.raw`(?<name>[a-zäçéû]{3,10})\.?`;
const GAP = String.raw`[-:./_, '’]{0,3}`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d+)?))? ?(?<half>[ap]m)?`;
const ZONE = String.raw`(?: ?(?:z|utc|(?<sign>[+-])(?<zoneHour>\d\d):?(?<zoneMinute>\d\d)?))?`;
const TIME = `(?:[t ]${CLOCK}${ZONE})?`;

const SPELLINGS = (
  [
    ['date', `${YEAR}[-/.]${MONTH}[-/.]${DAY}${TIME}`],
    ['quarter', `${ANY_YEAR}${GAP}[qtk] ?0?(?<month>[1-4])`],
    ['quarter', `[qtk](?<month>[1-4])${GAP}${ANY_YEAR}`],
    ['quarter', `(?<month>[1-4])[qt]${GAP}${ANY_YEAR}`],
    ['quarter', `${YEAR}${GAP}(?<roman>iv|i{1,3})`],
    ['month', `${YEAR}${GAP}m${MONTH}`],
    ['month', String.raw`${YEAR}[-/](?<month>\d\d)`],
    ['part', `${YEAR}[-/:]${MONTH}`],
    ['part', `${MONTH}[-/]${YEAR}`],
    ['date', String.raw`${DAY}\. ?${MONTH}\. ?${ANY_YEAR}${TIME}`],
    ['local-date', `${MONTH}[-/]${DAY}[-/]${ANY_YEAR}${TIME}`],
    ['month', `${NAME}${GAP}${ANY_YEAR}`],
    ['month', `${YEAR}${GAP}${NAME}`],
    ['date', `${DAY}${GAP}${NAME}${GAP}${ANY_YEAR}${TIME}`],
    ['date', `${NAME} ${DAY},? ${YEAR}${TIME}`],
    ['date', `${YEAR}[- ]${NAME}[- ]${DAY}${TIME}`],
    ['clock', CLOCK],
  ] as const
).map(([kind, pattern]) => ({ kind, pattern: new RegExp(`^${pattern}$`) }));

type Fields = Partial<Record<string, string>>;

function monthIn({ name, roman, month = '1' }: Fields): number {
  if (name !== undefined) return monthNamed(name);
  return roman === undefined ? Number(month) : ROMAN_QUARTERS.indexOf(roman) + 1;
}

function milliseconds(hours: number, minutes: string = '0', seconds: string = '0'): number {
  return Math.round(1000 * (3600 * hours + 60 * Number(minutes) + Number(seconds)));
}

function stampOf(kind: Stamp['kind'], fields: Fields): Stamp {
  const { year = '1970', day = '1', hour = '0', half, sign, zoneHour = '0' } = fields;
  const hours = half === undefined ? Number(hour) : (Number(hour) % 12) + (half === 'pm' ? 12 : 0);
  return {
    kind,
    year: Number(year),
    shortYear: year.length === 2,
    month: monthIn(fields),
    day: Number(day),
    clock: milliseconds(hours, fields.minute, fields.second),
    offset: (sign === '-' ? -1 : 1) * milliseconds(Number(zoneHour), fields.zoneMinute),
  };
}

/** Reads a quarter, a month, a date or a time of day. A bare number is none of these. */
export function parseStamp(cell: Cell): Stamp | undefined {
  if (typeof cell === 'number' || cell.length > LONGEST_STAMP) return undefined;
  const text = plainCharacters(cell).toLowerCase();
  for (const { kind, pattern } of SPELLINGS) {
    const fields = pattern.exec(text)?.groups;
    if (fields && monthIn(fields) > 0) return stampOf(kind, fields);
  }
  return undefined;
}

/** What follows a provisional, revised or estimated period, or one with a footnote. */
const REMARK = /(?<=\d)(?: ?(?:\*+|[([][a-z\d][)\]]|[pref])| \d\/)$/i;

/** A period without the dress of `1960 [YR1960]`, `FY1960`, `1960 (p)`, or the `X1960` that R makes of a heading. */
export function barePeriod(cell: Cell): Cell {
  if (typeof cell === 'number') return cell;
  const bare = cell.replace(/ \[\w+\]$/, '').replace(/^(?:yr|[fc]y ?|x)(?=\d{4}(?:\D|$))/i, '');
  return /\d{4}/.test(bare) ? bare.replace(REMARK, '') : bare;
}

export const isYearCell = (cell: Cell): boolean => /^(1[5-9]|2[0-2])\d\d$/.test(String(cell));

/** A year, a quarter, a month or a date. */
export function isCalendarPeriod(cell: Cell): boolean {
  const bare = barePeriod(cell);
  return isYearCell(bare) || parseStamp(bare) !== undefined;
}

/** Midnight at the start of a day in UTC, or NaN if the calendar has no such day. */
export function startOfDay(year: number, month: number, day: number): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : NaN;
}
