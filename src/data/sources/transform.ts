import { InputError, type Place } from '../../runtime/errors.js';
import type { SeriesDefinition, TRANSFORMS } from '../source-schema.js';
import { isYearly, PERIODS_A_YEAR, type Frequency } from '../timeline.js';
import type { Spacing } from './spacing.js';

interface Formula {
  /** Whether it compares a period with the one before. */
  readonly change: boolean;
  /** `year` is the number of periods in a year, where a rate is to be per year, and otherwise 1. */
  apply(value: number, previous: number, year: number): number;
}

const FORMULAS: Readonly<Record<(typeof TRANSFORMS)[number], Formula>> = {
  level: { change: false, apply: (value) => value },
  log: { change: false, apply: (value) => Math.log(value) },
  difference: { change: true, apply: (value, previous, year) => year * (value - previous) },
  growth: { change: true, apply: (value, previous, year) => 100 * ((value / previous) ** year - 1) },
  'log-growth': {
    change: true,
    apply: (value, previous, year) => 100 * year * (Math.log(value) - Math.log(previous)),
  },
  // From % a year, simple, to % a year, continuously compounded: 400 log(1 + x/400) for quarters.
  'log-rate': { change: false, apply: (value, _, year) => 100 * year * Math.log1p(value / (100 * year)) },
};

export interface Transformation extends Pick<Formula, 'change'> {
  /** The levels that the period with this index is made from: the one before it too, for a change. */
  inputs(levels: readonly number[], index: number): number[];
  /** The result is not finite where the inputs are missing, or outside the formula's domain. */
  apply(inputs: readonly number[]): number;
}

/** With a `spacing`, a change is from the series' own period before, and a rate is for that period's length. */
export function transformation(
  definition: SeriesDefinition,
  frequency: Frequency,
  spacing: Spacing | undefined,
  place?: Place,
): Transformation {
  const { transform = 'level', annualise = false, scale = 1 } = definition;
  const formula = FORMULAS[transform];
  if (annualise && !formula.change) {
    throw new InputError(
      `"annualise" goes with difference, growth or log-growth, not with ${transform}.`,
      place,
    );
  }
  const perYear = annualise || transform === 'log-rate';
  if (perYear && !isYearly(frequency)) {
    throw new InputError('a rate per year needs periods that are months, quarters or years.', place);
  }
  const year =
    perYear && isYearly(frequency) ? (formula.change && spacing?.perYear) || PERIODS_A_YEAR[frequency] : 1;
  const before = (index: number): number => (spacing ? (spacing.previous.get(index) ?? -1) : index - 1);
  return {
    change: formula.change,
    inputs: (levels, index) =>
      formula.change ? [levels[index], levels[before(index)] ?? NaN] : [levels[index]],
    apply: ([value, previous]) => scale * formula.apply(value, previous, year),
  };
}
