// A column of 0s and 1s, such as a record of recessions, as the stretches that a figure shades.
import type { DataTable } from '../../data/table.js';
import { usualStep } from '../../data/timeline.js';
import { InputError } from '../../runtime/errors.js';
import { findSpells } from './spells.js';

export function checkIndicator(table: DataTable, name: string): void {
  const values = table.column(name);
  const odd = values.findIndex((value) => value < 0 || value > 1);
  if (odd < 0) return;
  throw new InputError(
    `a series to shade by is 0 or 1, but this one is ${values[odd]} in period ${table.periods[odd]}.`,
  );
}

/** Each period is shaded half a step to either side of its point. */
export function shadedSpans(indicator: readonly number[], x: readonly number[]): [number, number][] {
  const half = usualStep(x) / 2;
  return findSpells(indicator).map(({ first, last }) => [
    Math.max(x[0], x[first] - half),
    Math.min(x[x.length - 1], x[last] + half),
  ]);
}
