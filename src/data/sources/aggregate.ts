import { maximum, minimum, sum } from '../../numerics/linear-algebra.js';
import type { AGGREGATES } from '../source-schema.js';
import { DAY, isYearly, PERIODS_A_YEAR, positionsOf, SCALES, usualStep } from '../timeline.js';
import type { Timeline, YearlyFrequency } from '../timeline.js';
import { findSpacing } from './spacing.js';

export type Aggregate = (typeof AGGREGATES)[number];

/** Values by the position of their period. A period that is not there is missing. */
export type Observations = ReadonlyMap<number, number>;

const REDUCERS: Readonly<Record<Aggregate, (values: readonly number[]) => number>> = {
  mean: (values) => sum(values) / values.length,
  sum,
  first: (values) => values[0],
  last: (values) => values[values.length - 1],
  min: minimum,
  max: maximum,
};

/** Whether the values that were found cover the period at this position. */
function completeness(
  from: Timeline,
  values: readonly number[],
  target: YearlyFrequency,
): (position: number, found: number) => boolean {
  const [source, scale] = [SCALES[from.frequency], SCALES[target]];
  const step = usualStep(positionsOf(from));
  // A column that has one value a quarter lacks nothing in the other months.
  const own = findSpacing(from, values)?.perYear;
  if (own === PERIODS_A_YEAR[target]) return () => true;
  if (isYearly(from.frequency)) {
    const parts = source.position(scale.time(1)) - source.position(scale.time(0));
    return (_, found) => found * step >= parts || (own === PERIODS_A_YEAR.quarterly && found === own);
  }
  // Days may lack holidays anywhere, so only a period that the series starts or ends in can be unfinished.
  const slack = Math.max(from.frequency === 'daily' ? step : 1, 5) * DAY;
  const known = from.times.filter((_, index) => !Number.isNaN(values[index]));
  const [first, last] = [known[0], known[known.length - 1]];
  return (position) => first < scale.time(position) + slack && last >= scale.time(position + 1) - slack;
}

/** Turns days or months into longer periods. A period that is only partly observed is missing. */
export function aggregate(
  from: Timeline,
  values: readonly number[],
  target: YearlyFrequency,
  how: Aggregate,
): Observations {
  const observed = [...values.keys()].filter((index) => !Number.isNaN(values[index]));
  const groups = new Map<number, number[]>();
  for (const index of observed) {
    const position = SCALES[target].position(from.times[index]);
    const group = groups.get(position) ?? [];
    group.push(values[index]);
    groups.set(position, group);
  }
  const isComplete = completeness(from, values, target);
  const complete = [...groups].filter(([position, group]) => isComplete(position, group.length));
  return new Map(complete.map(([position, group]) => [position, REDUCERS[how](group)]));
}
