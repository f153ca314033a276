// Dates the rows of a table that names no periods.
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { minimum } from '../../numerics/linear-algebra.js';
import { parseStamp } from '../cells/stamps.js';
import { joinGroups } from '../panel.js';
import { positionsOfStamps } from '../periods/calendar.js';
import { placeOfTable, type DataTable } from '../table.js';
import { SCALES, timelineAt, usualStep, type Frequency } from '../timeline.js';
import type { PeriodName } from './window.js';

/** Reads a year, a quarter or a month. Dynare writes a year as 1959Y or 1959A. */
function parseStart(start: PeriodName): { frequency: Frequency; position: number } {
  const text = String(start).trim();
  const year = /^(\d{4})[ya]?$/i.exec(text)?.[1];
  if (year) return { frequency: 'annual', position: Number(year) };
  const stamp = parseStamp(text);
  if (stamp && !stamp.shortYear && (stamp.kind === 'quarter' || stamp.kind === 'month')) {
    const { frequency, positions } = positionsOfStamps([stamp], 'day-first');
    if (Number.isFinite(positions[0])) return { frequency, position: positions[0] };
  }
  throw new InputError(
    `start must be a year, a quarter or a month, such as 1959, 1959Q2 or 1959-04, not ${quote(text)}.`,
  );
}

/**
 * Gives the table with `start` as its first period. Without one, undated rows begin at `declared`, which is the
 * model file's own first period.
 */
export function datedFrom(table: DataTable, start: PeriodName | undefined, declared?: string): DataTable {
  const isDated = table.frequency !== 'numbered';
  const given = start ?? (isDated ? undefined : declared);
  if (given === undefined) return table;
  const { frequency, position } = parseStart(given);
  const first = minimum(table.times);
  if (isDated) {
    if (table.frequency === frequency && SCALES[frequency].time(position) === first) return table;
    const own = table.periods[table.times.indexOf(first)];
    const reason = `start is ${given}, but the data have dates of their own, from ${own}. To leave out periods, use "from".`;
    throw new InputError(reason, placeOfTable(table));
  }
  const step = usualStep(table.times);
  const dated = (own: DataTable): DataTable => ({
    ...own,
    ...timelineAt(
      frequency,
      own.times.map((time) => position + Math.round((time - first) / step)),
    ),
  });
  if (!table.panel) return dated(table);
  const groups = table.panel.groups.map((group) => ({ ...group, table: dated(group.table) }));
  return joinGroups(table.panel.column, groups, table.notes);
}
