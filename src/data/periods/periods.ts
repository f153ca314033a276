// This folder dates a table's rows. It finds the column that names the periods, works out their frequency, puts the
// rows in order, and notices gaps and repeats.
import { quote } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import { positionsOfStamps, type Positions } from './calendar.js';
import { quoteCell, refuse, type Cell, type Row } from '../cells/grid.js';
import { isValue } from '../cells/header.js';
import { timeOfLabel } from '../cells/label-times.js';
import { parseNumber, provenMark } from '../cells/numbers.js';
import { positionsOfNumbers } from './numeric-periods.js';
import { DATE_ORDERS, setOption, type FileFormat } from '../options.js';
import type { PeriodColumn } from './period-column.js';
import { countUnevenSteps } from './sequence.js';
import { parseStamp, type Stamp } from '../cells/stamps.js';

function refuseCell(body: Body, column: PeriodColumn, row: Row): never {
  const cell = column.cellOf(row);
  const where = column.name === '' ? 'the unnamed column' : `column ${quote(column.name)}`;
  if (cell === '') refuse(body.grid, row, `this row has no period in ${where}.`);
  // Where other rows do name periods, taking the rows as they stand would make this one an observation.
  const cure = body.rows.some((other) => isValue(column.cellOf(other)))
    ? 'Correct the row, or delete it.'
    : timeOfLabel(cell)
      ? 'Write the periods in one of these ways.'
      : `If the column names no periods, use ${setOption('period-column', 'NAME', 'none')}.`;
  return refuse(
    body.grid,
    row,
    `${quoteCell(cell)} in ${where} is not a period like the others, or like 1959Q2, 1959-04, 1959-04-01 or 17. ${cure}`,
  );
}

/** Tries the day and the month both ways round, and takes the only way that gives real, evenly spaced dates. */
function settleDateOrder(body: Body, column: PeriodColumn, stamps: Stamp[], format: FileFormat): Positions {
  const doubtful = stamps.findIndex(({ kind, day, month }) => kind === 'local-date' && day !== month);
  if (format.dates !== undefined || doubtful < 0) {
    return positionsOfStamps(stamps, format.dates ?? 'day-first');
  }

  const [best, other] = DATE_ORDERS.map((order) => positionsOfStamps(stamps, order))
    .map((reading) => ({
      reading,
      unreal: reading.positions.filter(Number.isNaN).length,
      uneven: countUnevenSteps(reading.positions),
    }))
    .sort((a, b) => a.unreal - b.unreal || a.uneven - b.uneven);
  // Where gaps are allowed, the lesser of two uneven readings would be a silent guess.
  const clearlyBetter = best.uneven < other.uneven && (best.uneven === 0 || format.gaps === undefined);
  if (other.unreal > 0 || clearlyBetter) return best.reading;

  const row = body.rows[doubtful];
  const advice = setOption('dates', ...DATE_ORDERS);
  return refuse(
    body.grid,
    row,
    `${quoteCell(column.cellOf(row))} may have its day or its month first. Say which with ${advice}.`,
  );
}

/** The year in which a financial year such as 2012/13 starts. */
function startOfSpan(cell: Cell): number | undefined {
  const [, year, next] = /^(\d{4})[-/](\d\d)$/.exec(String(cell)) ?? [];
  return (Number(year) + 1) % 100 === Number(next) ? Number(year) : undefined;
}

/** Reads the period of each row. */
export function readPeriods(body: Body, column: PeriodColumn, format: FileFormat): Positions {
  const cells = body.rows.map((row) => column.cellOf(row));
  function all<Value>(values: readonly (Value | undefined)[]): Value[] {
    return values.map((value, index) => value ?? refuseCell(body, column, body.rows[index]));
  }

  if (cells.length > 1 && cells.every(startOfSpan))
    return { frequency: 'annual', positions: all(cells.map(startOfSpan)) };

  const top = cells.slice(0, 9);
  if (2 * top.filter((cell) => parseStamp(cell)).length > top.length) {
    const reading = settleDateOrder(body, column, all(cells.map(parseStamp)), format);
    const unreal = reading.positions.findIndex(Number.isNaN);
    if (unreal < 0) return reading;
    refuse(body.grid, body.rows[unreal], `the calendar has no ${quoteCell(cells[unreal])}.`);
  }

  const mark = format.decimal ?? cells.slice(0, 200).map(provenMark).find(Boolean) ?? 'point';
  const numbers = cells.map((cell) => parseNumber(cell, mark));
  return positionsOfNumbers(
    all(numbers.map((number) => (Number.isFinite(number) ? number : undefined))),
    column.unit,
  );
}
