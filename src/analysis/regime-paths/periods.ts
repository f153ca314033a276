// Which period of the data each row of a regime path speaks of.
import { InputError, unlessRefused } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import type { LabelTable } from '../../data/labels.js';
import { findRange } from '../../data/sources/window.js';
import { placeOfTable } from '../../data/table.js';
import { continueTimeline, type Timeline } from '../../data/timeline.js';

/** The periods that a path may speak of, of which those from `start` up to `end` are used. */
export interface PathFrame {
  readonly timeline: Timeline;
  readonly start: number;
  readonly end: number;
  /** How many of the periods used are forecast. */
  readonly forecast: number;
  /** The number of periods that the data have. */
  readonly rows: number;
  /** How many rows before `start` supply lags. */
  readonly lagRows: number;
}

/** The data's periods from `start` up to `end`, and so many after them, which may go beyond the data. */
export function frameOf(
  data: Timeline,
  { start, end, forecast, lagRows }: Omit<PathFrame, 'timeline' | 'rows'>,
): PathFrame {
  const { frequency, periods, times } = data;
  const rows = periods.length;
  const beyond = end + forecast - rows;
  const future = beyond > 0 ? continueTimeline(data, beyond) : { periods: [], times: [] };
  const timeline = {
    frequency,
    periods: [...periods, ...future.periods],
    times: [...times, ...future.times],
  };
  return { timeline, start, end: end + forecast, forecast, rows, lagRows };
}

/** [row]: its index in the frame's timeline. That is −1 for an earlier period, and the timeline's length for a later one. */
export function indicesByPeriod(
  table: Timeline & Pick<LabelTable, 'placeOf'>,
  { timeline }: PathFrame,
): number[] {
  const byName = new Map(timeline.periods.map((name, index) => [name, index]));
  const [first, last] = [timeline.times[0], timeline.times.at(-1)!];
  const isAlike = table.frequency === timeline.frequency;
  return table.periods.map((name, row) => {
    if (byName.has(name)) return byName.get(name)!;
    if (isAlike && table.times[row] < first) return -1;
    if (isAlike && table.times[row] > last) return timeline.periods.length;
    const window = { from: name, to: name };
    const range = isAlike ? undefined : unlessRefused(() => findRange(timeline, window, () => undefined));
    if (range && range.end === range.start + 1) return range.start;
    const fault = range ? 'covers several periods of the data' : 'is no period of the data';
    const cure = `Write periods as the data do, from ${timeline.periods[0]} to ${timeline.periods.at(-1)}.`;
    throw new InputError(`${name} ${fault}. ${cure}`, table.placeOf(row));
  });
}

/** Rows without periods stand beside the rows of the data, or beside the periods used if they are just as many. */
function indicesByRow(table: LabelTable, frame: PathFrame): number[] {
  const { timeline, start, end, forecast } = frame;
  const rows = table.periods.length;
  const fitsUsed = rows === end - start || rows === end - start - forecast;
  const fitsAll = rows >= frame.rows && rows <= timeline.periods.length;
  if (start > 0 && fitsUsed === fitsAll) {
    const sizes = `the data have ${counted(frame.rows, 'period')}, of which ${end - start - forecast} are filtered`;
    const reason = `it is not clear where the ${counted(rows, 'row')} of regimes begin: ${sizes}. Name the periods.`;
    throw new InputError(reason, placeOfTable(table));
  }
  return tabulate(rows, (row) => row + (start > 0 && fitsUsed ? start : 0));
}

/** A column such as `t` names the periods. But beside every row of the data it may be a series, unless it has their periods. */
export function withPeriods(table: LabelTable, { rows, timeline }: PathFrame): LabelTable {
  if (!table.byCounter) return table;
  if (table.periods.length < rows) return table.byCounter();
  const [byCounter, known] = [unlessRefused(table.byCounter), new Set(timeline.periods)];
  return byCounter?.periods.every((period) => known.has(period)) ? byCounter : table;
}

/** [row]: the indices of its first and last period in the frame's timeline, which they may lie outside. */
export function matchRows(table: LabelTable, frame: PathFrame): { first: number; last: number }[] {
  if (table.periods.length === 0) return [];
  const firsts = table.namesPeriods ? indicesByPeriod(table, frame) : indicesByRow(table, frame);
  const { ends } = table;
  if (!ends) return firsts.map((first) => ({ first, last: first }));

  // Either column may have been sorted, so rows are known by their lines.
  const lasts = new Map(indicesByPeriod(ends, frame).map((last, row) => [ends.placeOf(row)?.line, last]));
  return firsts.map((first, row) => {
    const place = table.placeOf(row);
    const last = lasts.get(place?.line) ?? -Infinity;
    if (last < first)
      throw new InputError(`the spell from ${table.periods[row]} ends before it begins.`, place);
    return { first, last };
  });
}
