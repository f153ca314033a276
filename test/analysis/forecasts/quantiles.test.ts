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
