import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { buildModel, filterData, openEngine } from '../../../src/index.js';
import { normalScore } from '../../../src/analysis/normal-mixture.js';
import { testResiduals } from '../../../src/analysis/filtering/residual-tests.js';
import { expectClose } from '../../kernels/suite/expectations.js';
import { projectPath } from '../../support/folders.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

it("has statsmodels' fitted values, residuals, tests, covariances and intervals after a diffuse start", async () => {
  const theirs = JSON.parse(
    readFileSync(projectPath('test/analysis/filtering/uses/statsmodels-residuals.json'), 'utf8'),
  );
  const model = buildModel({
    states: ['level', 'slope'],
    observables: ['y'],
    matrices: {
      T: [
        [1, 1],
        [0, 1],
      ],
      state_covariance: [
        [0.2, 0],
        [0, 0.1],
      ],
      Z: [[1, 0]],
      measurement_covariance: [[1.5]],
    },
    initial: 'diffuse',
  });
  const options = { engine, covariances: true, forecast: 3, quantiles: [0.95, 0.05] };
  const { fitted, residualTests, smoothed, forecast } = await filterData(model, theirs.y, options);
  const proper = (values) => values.flat().slice(theirs.diffusePeriods);
  expect(fitted.residuals.slice(0, theirs.diffusePeriods).flat()).toEqual([NaN, NaN]);
  expectClose(proper(fitted.observables), proper(theirs.fitted), 1e-9);
  expectClose(proper(fitted.variances), proper(theirs.variances), 1e-9);
  expectClose(proper(fitted.residuals), proper(theirs.residuals), 1e-9);

  const [{ autocorrelation, normality }] = residualTests;
  expectClose([autocorrelation.statistic, autocorrelation.pValue], theirs.ljungBox, 1e-8);
  expectClose(
    [normality.statistic, normality.pValue, normality.skewness, normality.kurtosis],
    theirs.jarqueBera,
    1e-8,
  );
  expectClose(smoothed.covariances.slice(0, 4).flat(2), theirs.smoothedCovariances.flat(2), 1e-9);
  expectClose(forecast.quantiles.observables.flat(2), theirs.forecastInterval.flat(), 1e-9);
  expect(forecast.covariances.map((P) => [P[0][0], P[1][1]])).toEqual(forecast.variances);
});

it.each([0, 1])(
  'predicts the mixture that the likelihood uses, from a start in period %i',
  async (period) => {
    const model = buildModel({
      states: ['x'],
      observables: ['y'],
      regressors: ['u'],
      matrices: { T: [[0.8]], R: [['s']], c_y: ['m + u'], Z: [[2]], g: [[0.5]] },
      chains: {
        c: {
          transition: [
            [0.9, 0.1],
            [0.3, 0.7],
          ],
          regimes: { calm: { s: 0.3, m: 0 }, wild: { s: 2, m: 1 } },
        },
      },
      initial: { period, mean: [1], covariance: [[0.7]] },
    });
    const data = { y: [2.5, null, -1, 4], u: [0.2, 0.4, -0.3, 1] };
    const { fitted, residualTests } = await filterData(model, data, { engine });
    expect(fitted.residuals[1]).toEqual([NaN]);
    expect(residualTests).toMatchObject([{ count: 3, autocorrelation: null, normality: null }]);

    // The density of each value on a grid, as the groups of a panel whose last value varies.
    const step = 0.125;
    for (const last of [0, 3]) {
      const grid = Array.from({ length: 800 }, (_, at) => data.y[last] + step * (at - 400));
      const rows = grid.flatMap((value, id) =>
        data.y.slice(0, last + 1).map((y, t) => [id, t === last ? value : y, data.u[t]]),
      );
      const [id, y, u] = [0, 1, 2].map((column) => rows.map((row) => row[column]));
      const { groups } = await filterData(model, { id, y, u }, { engine, group: 'id', fitted: false });
      const mass = groups.map(({ contributions }) => step * Math.exp(contributions[last]));
      const integral = (of) => mass.reduce((total, own, at) => total + own * of(grid[at], at), 0);
      const mean = integral((value) => value);
      const variance = integral((value) => (value - mean) ** 2);
      const standardised = (data.y[last] - mean) / Math.sqrt(variance);
      expectClose(
        [fitted.observables, fitted.variances, fitted.residuals].map((all) => all[last][0]),
        [mean, variance, standardised],
        1e-9,
      );
      // The trapezoid rule, with its first correction for the end.
      const below = integral((_, at) => (at < 400 ? 1 : at === 400 ? 0.5 : 0)) - (mass[401] - mass[399]) / 24;
      const normalBelow = (score) =>
        Array.from({ length: 20_000 }, (_, at) => score - (at + 0.5) / 2000).reduce(
          (total, z) => total + Math.exp((-z * z) / 2),
          0,
        ) /
        2000 /
        Math.sqrt(2 * Math.PI);
      expect(normalBelow(fitted.quantileResiduals[last][0])).toBeCloseTo(below, 6);
    }
  },
);

it('gives a far outlier a finite quantile residual', () => {
  const mixture = [1, 2].map((deviation) => ({ probability: 0.5, mean: 0, deviation }));
  expect([-200, 200].map((value) => normalScore(mixture, value))).toEqual([-100, 100]);
  expect(
    normalScore(
      mixture.slice(0, 1).map((one) => ({ ...one, probability: 1 })),
      30,
    ),
  ).toBeCloseTo(30, 8);
});

it('pairs no residuals across two groups, as it pairs none across a gap', () => {
  const [first, second] = [1, 2].map((k) => Array.from({ length: 30 }, (_, at) => Math.sin(k * at * at)));
  const tests = (...groups) =>
    testResiduals('y', ...[0, 1].map(() => groups.map((one) => Float64Array.from(one))));
  expect(tests(first, second)).toEqual(tests([...first, ...Array(10).fill(NaN), ...second]));
  expect(tests(first, second)).not.toEqual(tests([...first, ...second]));
});
