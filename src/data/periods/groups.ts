// The rows and periods of each group of a panel, which are those that it would have in a file of its own.
import { pick } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import type { Body } from '../cells/body.js';
import { cellAt, isEmpty, refuse } from '../cells/grid.js';
import { parseStamp } from '../cells/stamps.js';
import type { FileFormat } from '../options.js';
import { groupName, inGroup, rowsByGroup } from '../panel.js';
import { numberedTimeline, positionsOf, usualStep } from '../timeline.js';
import type { Positions } from './calendar.js';
import { findPeriodColumn, type PeriodColumn } from './period-column.js';
import { readPeriods } from './periods.js';
import { arrangePeriods, type Sequence } from './sequence.js';
import { orderByLabels } from './row-order.js';

type Options = FileFormat & { readonly columns: readonly string[] };

/** Puts a group's rows in order. The result's `rowOf` counts within the group. */
type Arrange = (rows: readonly number[]) => Sequence & { readonly notes: readonly string[] };

export interface GroupedRows {
  readonly body: Body;
  readonly groups: readonly { readonly name: string; readonly sequence: Sequence }[];
  readonly namesPeriods: boolean;
}

const partOf = (body: Body, rows: readonly number[]): Body => ({
  ...body,
  rows: pick(body.rows, rows),
  notes: [],
});

function byPeriods(body: Body, column: PeriodColumn, longest: readonly number[], options: Options): Arrange {
  // All rows together settle what a short group cannot, such as its frequency. But two-digit years would run on
  // from group to group, and weekly series on different days would pass for daily ones.
  const together = readPeriods(body, column, options);
  const misleads =
    parseStamp(column.cellOf(body.rows[0]))?.shortYear ||
    (together.frequency === 'weekdays' && usualStep(pick(together.positions, longest)) >= 5);
  return (rows) => {
    const part = partOf(body, rows);
    const periods: Positions = misleads
      ? readPeriods(part, column, options)
      : { frequency: together.frequency, positions: pick(together.positions, rows) };
    return arrangePeriods(part, column, periods, options.gaps);
  };
}

function byRows(body: Body, { periodColumn, columns }: Options): Arrange {
  return (rows) => {
    const part = partOf(body, rows);
    const ordered = periodColumn === 'none' ? part : orderByLabels(part, columns);
    const places = new Map(part.rows.map((row, at) => [row, at]));
    const rowOf = ordered.rows.map((row) => places.get(row));
    return { timeline: numberedTimeline(rows.length), rowOf, notes: ordered.notes };
  };
}

/** A track with every other period missing looks like one with longer periods. */
function describeSpacing(column: string, groups: GroupedRows['groups']): string[] {
  const spaced = groups.filter(({ sequence }) => sequence.rowOf.length > 1);
  const steps = spaced.map(({ sequence }) => usualStep(positionsOf(sequence.timeline)));
  const odd = steps.findIndex((step) => Math.abs(step / steps[0] - 1) > 0.1);
  if (odd < 0) return [];
  const [one, other] = [odd, 0].map((at) => groupName(column, spaced[at].name));
  return [
    `the periods of ${one} are not spaced as those of ${other} are. Each row is one step of the model.`,
  ];
}

/** `column` is the index of the one that names the groups. Empty rows belong to none, and are skipped. */
export function findGroups(whole: Body, column: number, options: Options): GroupedRows {
  const body = { ...whole, rows: whole.rows.filter((row) => !isEmpty(row)) };
  const heading = body.names[column];
  const names = body.rows.map(
    (row) =>
      String(cellAt(row, column)) ||
      refuse(body.grid, row, `this row names no group in column ${quote(heading)}.`),
  );
  const members = rowsByGroup(names);
  const longest = [...members.values()].reduce((most, rows) => (rows.length > most.length ? rows : most));
  const periods = findPeriodColumn(partOf(body, longest), options.columns, options.periodColumn);
  const arrange = periods ? byPeriods(body, periods, longest, options) : byRows(body, options);

  const notes = new Set(body.notes);
  const groups = [...members].map(([name, rows]) => {
    if (rows.some((row) => names[row] !== name))
      notes.add(
        `${groupName(heading, name)} is spelt in ways that print alike, which are taken for one group.`,
      );
    try {
      const { timeline, rowOf, notes: own } = arrange(rows);
      for (const note of own) notes.add(note);
      return {
        name,
        sequence: { timeline, rowOf: rowOf.map((row) => (row === undefined ? row : rows[row])) },
      };
    } catch (error) {
      throw inGroup(error, heading, name);
    }
  });
  const spacing = periods && options.gaps !== 'ignore' ? describeSpacing(heading, groups) : [];
  return { body: { ...body, notes: [...notes, ...spacing] }, groups, namesPeriods: periods !== undefined };
}
