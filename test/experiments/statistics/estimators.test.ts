import { expect, it } from 'vitest';
import { StudyTally } from '../../../src/experiments/statistics/estimators.js';

it('pairs two filters on the samples that both fitted', () => {
  const cells = [0, 1].map((pass) => ({ key: { parameter: 'mu' }, pass, truth: 10 }));
  const tally = new StudyTally({ cells, groups: [{ filters: [{ cells: [0] }, { cells: [1] }] }] });
  // Each sample's estimate and standard error by the first filter, then by the second.
  const samples = [
    [11, 1, 12, 1],
    [9, 1, 9, 1],
    [50, 1, NaN, NaN],
    [12, 1, 14, NaN],
  ];
  tally.add(Float64Array.from(samples.flat()));
  const { estimators, study } = tally.results();
  expect(estimators[1]).toMatchObject({ samples: 3, failed: 1, withoutStandardError: 1 });

  // The squared errors are 4, 1, 16 over 1, 1, 4, so a − r b is 0.5, −2.5, 2.
  const [{ bias, coverage, relativeRmse, significant }] = study.differences;
  expect(bias).toEqual({ value: 1, standardError: expect.closeTo(1 / Math.sqrt(3), 12) });
  expect(coverage).toEqual({ value: -0.5, standardError: 0.5 });
  expect(relativeRmse.value).toBeCloseTo(Math.sqrt(3.5), 12);
  expect(relativeRmse.standardError).toBeCloseTo(Math.sqrt(10.5 / 2 / 3) / 2 / (2 * Math.sqrt(3.5)), 12);
  expect(significant).toBe(true);
});

it('covers the truth within 1.645 standard errors to each side, and no further', () => {
  const tally = new StudyTally({ cells: [{ key: { parameter: 'mu' }, pass: 0, truth: 10 }], groups: [] });
  tally.add(Float64Array.from([-1.65, -1.64, 0, 1.64, 1.65].flatMap((z) => [10 + 2 * z, 2])));
  expect(tally.results().estimators[0].coverage.value).toBeCloseTo(3 / 5, 12);
});
