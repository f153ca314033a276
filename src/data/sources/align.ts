import { InputError, type Place } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { aggregate, type Aggregate } from './aggregate.js';
import type { DataTable } from '../table.js';
import { isYearly, PERIODS_A_YEAR, timelineAt, type Timeline, type YearlyFrequency } from '../timeline.js';

/** A series as it was found, in a table of its own frequency and span. */
export interface FoundSeries {
  readonly source: string;
  readonly table: DataTable;
  readonly values: readonly number[];
  readonly aggregate?: Aggregate;
  /** The place in a file that asked for the series. */
  readonly place?: Place;
}

export interface Aligned {
  readonly timeline: Timeline;
  /** [series][period] */
  readonly levels: readonly (readonly number[])[];
}

function lowestFrequency(series: readonly FoundSeries[]): YearlyFrequency {
  const yearly = series.map(({ table }) => table.frequency).filter(isYearly);
  const lowest = yearly.sort((a, b) => PERIODS_A_YEAR[a] - PERIODS_A_YEAR[b]).at(0);
  if (lowest) return lowest;
  throw new InputError(
    'the series have different periods. Give a "frequency" to bring them to.',
    series[0].place,
  );
}

function checkConvertible(
  { source, table: { frequency }, place }: FoundSeries,
  target: YearlyFrequency,
): void {
  if (frequency === 'numbered') {
    throw new InputError(`${quote(source)} has no dates, so it cannot be made ${target}.`, place);
  }
  if (isYearly(frequency) && PERIODS_A_YEAR[frequency] < PERIODS_A_YEAR[target]) {
    throw new InputError(`${quote(source)} is ${frequency}, so it cannot be made ${target}.`, place);
  }
}

/** Brings series to one frequency, on all periods from the earliest observation to the latest. */
export function align(series: readonly FoundSeries[], frequency?: YearlyFrequency): Aligned {
  const [{ table: first }] = series;
  const samePeriods = ({ table }: FoundSeries): boolean =>
    table.frequency === (frequency ?? first.frequency) &&
    table.times.length === first.times.length &&
    table.times.every((time, index) => time === first.times[index]);
  if (series.every(samePeriods)) return { timeline: first, levels: series.map(({ values }) => values) };

  const target = frequency ?? lowestFrequency(series);
  const observations = series.map((one) => {
    checkConvertible(one, target);
    const found = aggregate(one.table, one.values, target, one.aggregate ?? 'mean');
    if (found.size > 0) return found;
    throw new InputError(`${quote(one.source)} covers no whole period of ${target} data.`, one.place);
  });
  const known = observations.flatMap((found) => [...found.keys()]).sort((a, b) => a - b);
  const positions = Array.from(
    { length: known[known.length - 1] - known[0] + 1 },
    (_, index) => known[0] + index,
  );
  return {
    timeline: timelineAt(target, positions),
    levels: observations.map((found) => positions.map((position) => found.get(position) ?? NaN)),
  };
}
