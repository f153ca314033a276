import { expect, it } from 'vitest';
import { filterData } from '../../../src/index.js';
import { range } from '../oracle/gaussian.js';
import { errorsOf, expectLeastSquares, harmonics, regression, WAYS } from './problems.js';

const ways = Object.keys(WAYS);
const wayOf = (seed) => ways[seed % ways.length];
const OFFSETS = [0, 1e2, 1e4, 1e5, 1e5];
const CYCLES = [[4, 1], [12, 5], [24, 3], [52.18, 4], [168, 3], [365.25, 1], [365.25, 3]]; // prettier-ignore

it.each(range(30).map((seed) => [seed, OFFSETS[seed % OFFSETS.length], wayOf(seed)]))(
  'regression %i, %d spreads from zero, is least squares with %s',
  async (seed, offset, way) => expectLeastSquares(await WAYS[way](regression(seed, offset, 20 + 5 * seed))),
);

it.each(range(21).map((seed) => [seed, ...CYCLES[seed % CYCLES.length], wayOf(seed)]))(
  'trend %i, with a cycle of %d periods and %i harmonics, is least squares with %s',
  async (seed, period, count, way) => expectLeastSquares(await WAYS[way](harmonics(seed, period, count))),
);

it('ten harmonics of a year of days are least squares', async () =>
  expectLeastSquares(await WAYS['one regime'](harmonics(6, 365.25, 10))));

it('warns where histories merge while rounding decides their weights', async () => {
  const { switching, data, answer } = harmonics(6, 365.25, 5, 200);
  const { warnings } = await errorsOf(switching(1 + 1e-7), data, answer());
  expect(warnings).toEqual([expect.stringContaining('Use particle(N)')]);
});

it.each([
  ['a regression', regression(1, 0)],
  ['harmonics', harmonics(2, 52, 2)],
])(
  'smooths the first periods of %s under imm(1) about as the particles do',
  async (_, { switching, data }) => {
    const { logLikelihood, smoothed } = await filterData(switching(2), data, { filter: 'particle(256)' });
    const periods = smoothed.states.map((mean, t) => ({
      mean,
      covariance: { diag: () => smoothed.variances[t] },
    }));
    const { means, variances } = await errorsOf(switching(2), data, { logLikelihood, periods });
    expect(means).toBeLessThan(0.5);
    expect(variances).toBeLessThan(0.5);
  },
);
