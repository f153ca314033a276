import erfc from '@stdlib/math-base-special-erfc';
import { afterAll, expect, it } from 'vitest';
import { futurePaths } from '../../../src/analysis/forecasts/future-paths.js';
import { buildModel, filterData, openEngine } from '../../../src/index.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

const Q = [
  [0.9, 0.1],
  [0.3, 0.7],
];
const [DRIFTS, DEVIATIONS] = [
  [0.5, -2],
  [0.3, 2],
];

// A random walk that is seen exactly, so that the filter is exact.
const model = buildModel({
  states: ['x'],
  observables: ['y'],
  matrices: { c_alpha: ['m'], T: [[1]], R: [['s']], Z: [[1]] },
  chains: {
    c: {
      transition: Q,
      regimes: { calm: { m: DRIFTS[0], s: DEVIATIONS[0] }, wild: { m: DRIFTS[1], s: DEVIATIONS[1] } },
    },
  },
  initial: { mean: [0], covariance: [[1]] },
});
const DATA = [0.4, 1.1, 0.9];

/** Its distribution so many periods on depends only on how many of them are wild. */
function exactBelow(value, horizon, probabilities) {
  let chances = probabilities.map((probability) => [probability]);
  for (let step = 0; step < horizon; step++) {
    const before = chances;
    chances = [0, 1].map((to) =>
      Array.from({ length: step + 2 }, (_, wild) =>
        before.reduce((total, own, from) => total + (own[wild - to] ?? 0) * Q[from][to], 0),
      ),
    );
  }
  return chances[0].reduce((total, chance, wild) => {
    const mean = DATA.at(-1) + (horizon - wild) * DRIFTS[0] + wild * DRIFTS[1];
    const variance = (horizon - wild) * DEVIATIONS[0] ** 2 + wild * DEVIATIONS[1] ** 2;
    return total + ((chance + chances[1][wild]) * erfc((mean - value) / Math.sqrt(2 * variance))) / 2;
  }, 0);
}

it.each([
  ['exact where every path is followed', 6, 1e-9],
  ['within a hundredth in probability where paths are sampled', 24, 0.01],
])('has quantiles that are %s', async (_, forecast, tolerance) => {
  const result = await filterData(model, DATA, { engine, forecast, fitted: false });
  const { levels, observables } = result.forecast.quantiles;
  expect(levels).toEqual([0.05, 0.25, 0.5, 0.75, 0.95]);
  expect(observables).toHaveLength(forecast);
  const gaps = observables.flatMap(([quantiles], step) =>
    quantiles.map((value, at) =>
      Math.abs(exactBelow(value, step + 1, result.updated.probabilities.at(-1)) - levels[at]),
    ),
  );
  expect(Math.max(...gaps)).toBeLessThan(tolerance);
});

it('follows no path that cannot happen', () => {
  const absorbing = [
    [0.5, 0.5],
    [0, 1],
  ];
  const { regimes, probabilities } = futurePaths([1, 0], [absorbing, absorbing], 8);
  expect([...regimes]).toEqual([0, 0, 0, 0, 0, 1, 0, 1, 1]);
  expect(probabilities).toEqual([0.25, 0.25, 0.5].map((value) => expect.closeTo(value, 12)));
});

it.each([
  [{ forecast: 2, quantiles: [5, 95] }, 'between 0 and 1'],
  [{ quantiles: [0.5] }, 'need a forecast'],
])('refuses %j', (options, message) => expect(filterData(model, DATA, options)).rejects.toThrow(message));

it('has the same quantiles where the lags are of the observable, and not states', async () => {
  const chains = { c: { transition: Q, regimes: { calm: { m: 0.5, s: 0.3 }, wild: { m: -2, s: 2 } } } };
  const lagged = buildModel({ observables: ['y'], matrices: { c_y: ['m + y(-2)'], g: [['s']] }, chains });
  const options = { engine, forecast: 5, fitted: false };
  const { forecast, updated } = await filterData(lagged, [0.1, -0.2, 0.4, 1.1], options);
  // Period 5 is the last value but one, and the shocks of periods 1, 3 and 5.
  const twice = Q.map((row) => [0, 1].map((to) => row[0] * Q[0][to] + row[1] * Q[1][to]));
  const next = [0, 1].map((to) =>
    updated.probabilities.at(-1).reduce((total, own, from) => total + own * Q[from][to], 0),
  );
  const paths = [0, 1].flatMap((a) => [0, 1].flatMap((b) => [0, 1].map((c) => [a, b, c])));
  const total = (path, of) => path.reduce((sum, regime) => sum + of(regime), 0);
  const below = (value) =>
    paths.reduce((sum, path) => {
      const score =
        (0.4 + total(path, (regime) => DRIFTS[regime]) - value) /
        Math.sqrt(2 * total(path, (regime) => DEVIATIONS[regime] ** 2));
      return sum + (next[path[0]] * twice[path[0]][path[1]] * twice[path[1]][path[2]] * erfc(score)) / 2;
    }, 0);
  const { levels, observables } = forecast.quantiles;
  expect(observables[4][0].map(below)).toEqual(levels.map((level) => expect.closeTo(level, 9)));
});
