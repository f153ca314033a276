import type { Body } from '../cells/body.js';
import { cellAt, isEmpty, placeIn, type Cell, type Row } from '../cells/grid.js';
import { isValue } from '../cells/header.js';
import { isNumber, parseNumber, provenMark } from '../cells/numbers.js';
import {
  COUNTER_NAME,
  DATE_NAME,
  isPeriodName,
  MONTH_NAME,
  QUARTER_NAME,
  YEAR_NAME,
} from '../cells/period-names.js';
import { barePeriod, isYearCell, parseStamp } from '../cells/stamps.js';
import { findColumn, foldName } from '../table.js';
import { usualStep } from '../timeline.js';
import type { Unit } from './numeric-periods.js';
import { findTimes } from './row-order.js';
import { coversRun, freeColumns, spellsCalendar } from './unnamed.js';

const SAMPLE_ROWS = 50;
const FISCAL_YEAR_NAME = /^((fiscal|financial|calendar)_year|fy)$/;
/** Column names that mean a part of the year only if they stand beside years that repeat. */
const PART_NAME = /^(q|m|mon?|per|periods?|p[ée]riode|trim)$/;
const PART = /^(q0?[1-4]|m\d\d?|0?[1-9]|1[0-2])$/i;
const HOUR_NAME = /^(hours?|hr)$/;

/** The column in which a table names its periods. */
export interface PeriodColumn {
  readonly name: string;
  readonly unit?: Unit;
  cellOf(row: Row): Cell;
}

/** Whether at least half the steps are the same, as a counter's are and a price index's are not. */
function countsOn(cells: readonly Cell[]): boolean {
  const numbers = cells.map((cell) => parseNumber(cell, provenMark(cell) ?? 'point') ?? NaN);
  const step = usualStep(numbers);
  const steps = numbers.slice(1).map((next, index) => (next - numbers[index]) / step);
  const countNear = (target: number): number =>
    steps.filter((ratio) => Math.abs(ratio - target) < 0.05).length;
  return isNumber(cells[0]) && 2 * Math.max(countNear(1), countNear(-1)) >= steps.length;
}

function singleColumn({ names }: Body, column: number): PeriodColumn {
  const units = [
    ['date', DATE_NAME],
    ['year', YEAR_NAME],
    ['quarter', QUARTER_NAME],
    ['month', MONTH_NAME],
  ] as const;
  const unit = units.find(([, pattern]) => pattern.test(foldName(names[column])))?.[0];
  return { name: names[column], unit, cellOf: (row) => barePeriod(cellAt(row, column)) };
}

/** A year beside a quarter, or beside a month and perhaps a day. */
function joinedColumns(body: Body, named: (pattern: RegExp) => number | undefined): PeriodColumn | undefined {
  const year = named(YEAR_NAME) ?? named(FISCAL_YEAR_NAME);
  const [quarter, month, day] = [QUARTER_NAME, MONTH_NAME, /^day$/].map(named);
  const part = month ?? quarter;
  if (year === undefined || part === undefined) return undefined;

  function cellOf(row: Row, [first, second]: readonly number[]): string {
    const [yearText, partText] = [first, second].map((column) => {
      const cell = cellAt(row, column);
      return String(parseNumber(cell, 'point') ?? cell);
    });
    if (month !== undefined && day !== undefined) return `${yearText}-${partText}-${cellAt(row, day)}`;
    const letter = month === undefined ? 'Q' : 'M';
    return `${yearText}${isNumber(partText) ? letter : ' '}${partText}`;
  }
  return { name: `${body.names[year]} and ${body.names[part]}`, cellOf: (row) => cellOf(row, [year, part]) };
}

/** A column whose periods repeat, joined with the one that divides them: a year's parts, or a day's times. */
function divided(body: Body, whole: number, free: readonly number[], sample: readonly Row[]): PeriodColumn {
  const single = singleColumn(body, whole);
  const periods = sample.map((row) => single.cellOf(row));
  if (new Set(periods).size === periods.length) return single;
  const isYear = periods.every(isYearCell);
  const isDay = periods.every(
    (cell) => parseStamp(cell)?.kind.endsWith('date') && !String(cell).includes(':'),
  );

  function cellOf(row: Row, column: number): string | undefined {
    const [name, period, part] = [
      foldName(body.names[column]),
      single.cellOf(row),
      String(cellAt(row, column)),
    ];
    if (isYear && PART_NAME.test(name) && PART.test(part))
      return `${period}${isNumber(part) && name.startsWith('m') ? 'M' : ':'}${part}`;
    if (isDay && HOUR_NAME.test(name) && /^\d\d?$/.test(part)) return `${period} ${part}:00`;
    return isDay && parseStamp(part)?.kind === 'clock' ? `${period} ${part}` : undefined;
  }
  const part = free.find((column) => sample.every((row) => cellOf(row, column)));
  if (part === undefined) return single;
  return {
    name: `${single.name} and ${body.names[part]}`,
    cellOf: (row) => cellOf(row, part) ?? `${single.cellOf(row)} ${cellAt(row, part)}`,
  };
}

/** Finds the periods by the columns' names and by what they hold. A column that is wanted as a series is never one. */
export function findPeriodColumn(
  body: Body,
  wanted: readonly string[],
  given?: string,
): PeriodColumn | undefined {
  const { names } = body;
  if (given === 'none') return undefined;
  if (given !== undefined) return singleColumn(body, findColumn(names, given, placeIn(body.grid)));

  const rows = body.rows.filter((row) => !isEmpty(row));
  const sample = rows.slice(0, SAMPLE_ROWS);
  const allIn = (column: number): Cell[] => rows.map((row) => cellAt(row, column));
  const cellsIn = (column: number): Cell[] => sample.map((row) => cellAt(row, column));
  const mostly = (cells: readonly Cell[]): boolean => 2 * cells.length > sample.length;
  const free = freeColumns(body, wanted).filter((column) => cellsIn(column).some((cell) => cell !== ''));
  const named = (pattern: RegExp): number | undefined =>
    free.find((column) => pattern.test(foldName(names[column])));

  const stampsIn = (column: number): Cell[] => cellsIn(column).filter((cell) => parseStamp(cell));
  const varies = (column: number): boolean => mostly([...new Set(stampsIn(column))]);
  const dated = free.filter((column) => mostly(stampsIn(column)));
  const namedAndDated = dated.filter((column) => isPeriodName(names[column]));
  const best = namedAndDated.find(varies) ?? namedAndDated.at(0);
  const joined = best === undefined ? joinedColumns(body, named) : undefined;
  if (joined) return joined;

  // R's row numbers fall once a download that had the newest first has been put in order.
  const isReversed = body.grid.hasRowNames && Number(cellsIn(0)[0]) > Number(cellsIn(0)[1]);
  const isCounter = (column: number): boolean =>
    !(isReversed && column === 0) &&
    COUNTER_NAME.test(foldName(names[column])) &&
    (names[column] !== '' || column === free[0]) &&
    (countsOn(cellsIn(column)) || (names[column] === 't' && coversRun(allIn(column))));
  const column =
    best ?? dated.find(varies) ?? named(DATE_NAME) ?? free.find((column) => isPeriodName(names[column]));
  if (column !== undefined) {
    const isUnread = !cellsIn(column).some((cell) => isValue(barePeriod(cell)));
    if (isUnread && findTimes(body, wanted)?.column === column) return undefined;
    const isClock = (other: number): boolean => parseStamp(cellsIn(other)[0])?.kind === 'clock';
    const day = isClock(column)
      ? dated.find((other) => !isClock(other) && new Set(allIn(other)).size > 1)
      : undefined;
    return divided(body, day ?? column, free, sample);
  }

  const calendar = free.find((column) => spellsCalendar(allIn(column)));
  if (calendar !== undefined) return { ...singleColumn(body, calendar), unit: 'year' };
  const counter = free.find(isCounter);
  // A counter that a program added to the rows says less than their labels do.
  if (counter === undefined || findTimes(body, [...wanted, names[counter]])?.inOrder === false)
    return undefined;
  return singleColumn(body, counter);
}
