import { indices, pick } from '../../numerics/linear-algebra.js';
import { counted, firstRepeat, quote } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import type { Positions } from './calendar.js';
import { cellAt, nameRow, refuse } from '../cells/grid.js';
import { isPeriodName } from '../cells/period-names.js';
import type { PeriodColumn } from './period-column.js';
import { checkCount, MAX_ROWS } from '../limits.js';
import { setOption, type FileFormat } from '../options.js';
import { DAY, SCALES, timelineAt, usualStep, type Frequency, type Timeline } from '../timeline.js';

/** Times that were rounded for printing, or read off a clock, miss their step by up to this share of it. */
const STEP_TOLERANCE = 0.1;
/** Columns that tell apart the rows of a year or a day, and still name no groups. */
const DIVISION_NAME = /^([qmhs]|half|sem(ester|estre)?|season|hours?|minutes?|seconds?|wk)$/i;

export interface Sequence {
  readonly timeline: Timeline;
  /** The index of each period's row. A period that the file skips has none. */
  readonly rowOf: readonly (number | undefined)[];
}

/** Whether the file has the newest row first. */
function runsBackwards(positions: readonly number[]): boolean {
  const votes = positions.slice(1).reduce((sum, next, index) => sum + Math.sign(next - positions[index]), 0);
  return votes < 0;
}

export function countUnevenSteps(positions: readonly number[]): number {
  const sorted = Float64Array.from(positions).sort();
  const step = usualStep(positions);
  return sorted
    .slice(1)
    .filter((next, index) => !(Math.abs((next - sorted[index]) / step - 1) <= STEP_TOLERANCE)).length;
}

/** One unit where the frequency or any two neighbours show it, however many rows are left out. */
function periodLength(frequency: Frequency, sorted: readonly number[]): number {
  if (frequency === 'quarterly' || frequency === 'weekdays') return 1;
  const hasUnitStep = sorted.some((position, index) => sorted[index + 1] === position + 1);
  return hasUnitStep && sorted.every(Number.isInteger) ? 1 : usualStep(sorted);
}

function nameAt(frequency: Frequency, position: number): string {
  return SCALES[frequency].name(SCALES[frequency].time(position));
}

/** The column that tells apart the rows of one period, as a panel's country or track does. */
function findGroupColumn({ names, rows }: Body, positions: readonly number[]): string | undefined {
  return names.find((name, column) => {
    if (isPeriodName(name) || DIVISION_NAME.test(name)) return false;
    const groups = rows.map((row) => cellAt(row, column));
    if (2 * new Set(groups).size > rows.length) return false;
    return firstRepeat(groups.map((group, row) => `${positions[row]} ${group}`)) < 0;
  });
}

function refuseRepeats(body: Body, { frequency, positions }: Positions): void {
  const repeated = firstRepeat(positions);
  if (repeated < 0) return;
  const { grid, rows } = body;
  const earlier = nameRow(grid, rows[positions.indexOf(positions[repeated])]);
  const group = findGroupColumn(body, positions);
  const cure =
    group === undefined
      ? ''
      : ` This looks like a panel: use ${setOption('group', /^[\w.-]+$/.test(group) ? group : quote(group))}.`;
  refuse(
    grid,
    rows[repeated],
    `period ${nameAt(frequency, positions[repeated])} is already on ${earlier}.${cure}`,
  );
}

/** Sorting must not hide a mistyped period, nor reorder months or hours that run on into the next year or day. */
function maySort(
  { name }: PeriodColumn,
  { frequency, positions }: Positions,
  gaps: FileFormat['gaps'],
): boolean {
  const complete = countUnevenSteps(positions) === 0;
  if (frequency === 'numbered') return complete && (name === 't' || /^(time|p[eé]riod)/i.test(name));
  if (frequency === 'timed') return complete && positions.some((time) => Math.abs(time) > DAY);
  return complete || gaps !== undefined;
}

/** The rows from the oldest, and a note if that is not the file's order. */
function orderRows(
  { grid, rows }: Body,
  column: PeriodColumn,
  periods: Positions,
  gaps: FileFormat['gaps'],
): { order: number[]; notes: string[] } {
  const { frequency, positions } = periods;
  const order = indices(positions.length);
  const backwards = runsBackwards(positions);
  if (backwards) order.reverse();
  const subject = column.name === '' || grid.rowsAre ? 'the periods' : `the periods in ${quote(column.name)}`;
  const fault = order.findIndex((row, at) => at > 0 && positions[row] < positions[order[at - 1]]);
  if (fault < 0)
    return { order, notes: backwards ? [`${subject} run newest first, and are read from the oldest.`] : [] };

  if (!maySort(column, periods, gaps)) {
    const [before, period] = [order[fault - 1], order[fault]].map((row) => nameAt(frequency, positions[row]));
    const doubt = frequency === 'numbered' ? ' If these are no periods, rename the column.' : '';
    const cure = `Check the periods, and sort the rows.${doubt}`;
    refuse(grid, rows[order[fault]], `period ${period} is out of order beside ${before}. ${cure}`);
  }
  order.sort((a, b) => positions[a] - positions[b]);
  return { order, notes: [`${subject} are out of order, and have been sorted.`] };
}

/** Adds the periods that the rows skip, if that is allowed. */
function fillGaps(
  { grid, rows }: Body,
  { frequency, positions }: Positions,
  order: readonly number[],
  allowed: boolean,
): Sequence {
  const step = periodLength(frequency, pick(positions, order));
  const filled = [positions[order[0]]];
  const rowOf: (number | undefined)[] = [order[0]];
  for (let at = 1; at < order.length; at++) {
    const row = order[at];
    const [from, to] = [positions[order[at - 1]], positions[row]];
    const distance = (to - from) / step;
    const steps = Math.round(distance);
    const jump = (): string => `the periods go from ${nameAt(frequency, from)} to ${nameAt(frequency, to)}`;
    if (steps < 1 || Math.abs(distance - steps) > STEP_TOLERANCE) {
      const advice = `To take the rows as consecutive, use ${setOption('gaps', 'ignore')}.`;
      refuse(grid, rows[row], `${jump()}, which is not their usual spacing. ${advice}`);
    }
    if (steps > 1 && !allowed) {
      const advice = `Add the rows, or say what is meant with ${setOption('gaps', 'missing', 'ignore')}.`;
      refuse(grid, rows[row], `${jump()}, which skips ${counted(steps - 1, 'period')}. ${advice}`);
    }
    checkCount(filled.length + steps, MAX_ROWS, 'periods or more with the skipped ones', grid.file);
    for (let skipped = 1; skipped < steps; skipped++) {
      filled.push(from + skipped * step);
      rowOf.push(undefined);
    }
    filled.push(to);
    rowOf.push(row);
  }
  return { timeline: timelineAt(frequency, filled), rowOf };
}

/** Puts the rows oldest first, and refuses periods that are doubled or skipped. */
export function arrangePeriods(
  body: Body,
  column: PeriodColumn,
  periods: Positions,
  gaps: FileFormat['gaps'],
): Sequence & { notes: string[] } {
  const { frequency, positions } = periods;
  refuseRepeats(body, periods);
  const { order, notes } = orderRows(body, column, periods, gaps);
  if (gaps === 'ignore')
    return { timeline: timelineAt(frequency, pick(positions, order)), rowOf: order, notes };
  return { ...fillGaps(body, periods, order, gaps === 'missing'), notes };
}
