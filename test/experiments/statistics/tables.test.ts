import { expect, it } from 'vitest';
import { fillTable } from '../../../src/experiments/statistics/tables.js';
import { Tally } from '../../../src/experiments/statistics/tally.js';

/** The one entry of a table, from each sample's RMSEs in two cells. */
function entryOf(quantity, entry, samples) {
  const table = { quantity, notes: [], rows: [{ label: 'x', entries: [{ cell: 0, ...entry }] }] };
  const cells = [0, 1].map((rmse) => ({ measures: { rmse }, magnitude: 1 }));
  const tally = new Tally({ measures: [{}, {}], passes: [], cells, tables: [table] });
  tally.add({ from: 0, to: samples.length, values: Float64Array.from(samples.flat()), failures: [] });
  return fillTable(tally, table, 'float64').rows[0].entries[0];
}

it('takes no difference in rounding for significant, however steady it is', () => {
  const isSignificant = (ratio) =>
    entryOf('relative', { references: [1] }, [
      [ratio, 1],
      [ratio, 1],
      [ratio, 1],
    ]).significant;
  expect([1 + 1e-12, 1 + 1e-6].map(isSignificant)).toEqual([false, true]);
});

it('marks a gap from a published figure only beyond two mcse', () => {
  // The mean is 2, and its mcse 1.
  const hasGap = (value) =>
    entryOf('rmse', { published: { value, tolerance: 0.1 } }, [
      [1, 1],
      [3, 1],
    ]).published.gap;
  expect([3.9, 4.1].map(hasGap)).toEqual([false, true]);
});
