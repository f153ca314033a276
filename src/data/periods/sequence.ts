import { indices, pick } from '../../numerics/linear-algebra.js';
import { counted, firstRepeat } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import type { Positions } from './calendar.js';
import { refuse } from '../cells/grid.js';
import { checkCount, MAX_ROWS } from '../limits.js';
import { setOption, type FileFormat } from '../options.js';
import { SCALES, timelineAt, usualStep, type Frequency, type Timeline } from '../timeline.js';

/** Times that were rounded for printing, or read off a clock, miss their step by up to this share of it. */
const STEP_TOLERANCE = 0.1;

export interface Sequence {
  readonly timeline: Timeline;
  /** For each period, the index of its row; undefined for a period that the file skips. */
  readonly rowOf: readonly (number | undefined)[];
}

/** Whether the file has the newest row first. */
function runsBackwards(positions: readonly number[]): boolean {
  const votes = positions.slice(1).reduce((sum, next, index) => sum + Math.sign(next - positions[index]), 0);
  return votes < 0;
}

export function countUnevenSteps(positions: readonly number[]): number {
  const step = usualStep(positions) * (runsBackwards(positions) ? -1 : 1);
  return positions.slice(1).filter((next, index) => next - positions[index] !== step).length;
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

/** `order` lists the rows from the oldest. */
function refuseDisorder(
  { grid, rows }: Body,
  { frequency, positions }: Positions,
  order: readonly number[],
): void {
  const nameOf = (row: number): string => nameAt(frequency, positions[row]);
  // Bare numbers under a name such as "time" may be no periods at all.
  const doubt =
    frequency === 'numbered'
      ? ` If these are no periods, use ${setOption('period-column', 'NAME', 'none')}.`
      : '';

  const repeated = firstRepeat(positions);
  if (repeated >= 0) {
    const { line } = rows[positions.indexOf(positions[repeated])];
    refuse(grid, rows[repeated], `period ${nameOf(repeated)} is already on line ${line}.${doubt}`);
  }
  for (let at = 1; at < order.length; at++) {
    const [before, row] = [order[at - 1], order[at]];
    if (positions[row] > positions[before]) continue;
    const fault = `period ${nameOf(row)} is out of order beside ${nameOf(before)}.`;
    refuse(grid, rows[row], `${fault} Sort the rows by period.${doubt}`);
  }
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

/** Puts the rows oldest first, and refuses periods that are doubled, out of order or skipped. */
export function arrangePeriods(body: Body, periods: Positions, gaps: FileFormat['gaps']): Sequence {
  const { frequency, positions } = periods;
  const order = indices(positions.length);
  if (runsBackwards(positions)) order.reverse();
  refuseDisorder(body, periods, order);
  if (gaps === 'ignore') return { timeline: timelineAt(frequency, pick(positions, order)), rowOf: order };
  return fillGaps(body, periods, order, gaps === 'missing');
}
