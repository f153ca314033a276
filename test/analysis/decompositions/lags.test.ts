import { afterAll, describe, expect, it } from 'vitest';
import { buildModel, filterData, openEngine, replayShocks } from '../../../src/index.js';
import { expectSame } from '../systems.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

const y = [0.4, 1.9, -0.7, 1.2, 2.5, 0.1, -1.3];
const partOf = ({ parts, observables }, name, observable = 0) =>
  observables.map((period) => period[observable][parts.indexOf(name)]);

/** x_t = a x_{t-1} + b x_{t-2} + input_t, from the two values `before`. */
const recursion = ([a, b], inputs, before = [0, 0]) =>
  inputs.reduce((path, input) => [...path, a * path.at(-1) + b * path.at(-2) + input], before).slice(2);

it("splits a VAR into its orthogonalised shocks' moving averages, the start and the regressors", async () => {
  const model = buildModel({
    observables: ['y', 'w'],
    regressors: ['x'],
    autoregression: { lags: 2, regimes: 1, switching: [] },
    parameters: {
      ...{ intercept_y: 0.6, lag1_y_y: 0.5, lag2_y_y: 0.2, chol_y_y: 2, beta_y_x: 1.5 },
      ...{ intercept_w: 0, lag1_w_w: 0.8, chol_w_y: 0.7, chol_w_w: 0.5 },
    },
  });
  const [w, x] = [y.map((value) => value ** 2), [0, 0, 1, 3, 2, 1, -1]];
  const { shocks, smoothed, decomposition } = await filterData(model, { y, w, x }, { shocks: true, engine });
  const periods = [2, 3, 4, 5, 6];
  const first = periods.map((t) => (y[t] - 0.6 - 0.5 * y[t - 1] - 0.2 * y[t - 2] - 1.5 * x[t]) / 2);
  const second = periods.map((t, at) => (w[t] - 0.8 * w[t - 1] - 0.7 * first[at]) / 0.5);
  expect(shocks).toEqual(['noise y', 'noise w']);
  expectSame(
    smoothed.shocks,
    periods.map((_, at) => [first[at], second[at]]),
  );

  const steady = (0.6 + 1.5) / (1 - 0.5 - 0.2);
  const carried = (input, before?) => recursion([0.5, 0.2], periods.map(input), before);
  expect(decomposition.parts).toEqual([...shocks, 'start', 'steady state', 'regressors']);
  expectSame(
    partOf(decomposition, 'noise y'),
    carried((_, at) => 2 * first[at]),
  );
  expectSame(
    partOf(decomposition, 'steady state'),
    periods.map(() => steady),
  );
  expectSame(
    partOf(decomposition, 'start'),
    carried(() => 0, [y[0] - steady, y[1] - steady]),
  );
  expectSame(
    partOf(decomposition, 'regressors'),
    carried((t) => 1.5 * (x[t] - 1)),
  );
  expectSame(
    partOf(decomposition, 'noise y', 1),
    recursion(
      [0.8, 0],
      first.map((shock) => 0.7 * shock),
    ),
  );
});

describe('a switching autoregression', () => {
  const chain = { p_1_2: 0.2, p_2_1: 0.3, lag1: 0.5, lag2: -0.3 };
  const known = [0, 1, 1, 0, 1];

  it('is replayed on its own lags, and not on those of the data', async () => {
    const [c, sd] = [
      [-1, 2],
      [0.5, 3],
    ];
    const model = buildModel({
      observables: ['y'],
      autoregression: { lags: 2, switching: ['intercept', 'covariance'] },
      parameters: { ...chain, intercept_1: c[0], intercept_2: c[1], sd_1: sd[0], sd_2: sd[1] },
    });
    const options = { regimes: { regime: known }, engine };
    const { replayed } = await replayShocks(model, { y }, { regime: '1' }, options);
    const shocks = known.map((s, t) => (y[t + 2] - c[s] - 0.5 * y[t + 1] + 0.3 * y[t]) / sd[s]);
    const inputs = shocks.map((shock) => c[0] + sd[0] * shock);
    expectSame(replayed.observables.flat(), recursion([0.5, -0.3], inputs, y.slice(0, 2)));
  });

  it('has the shocks that a switching mean leaves, about its ergodic mean', async () => {
    const means = [-1, 2];
    const model = buildModel({
      observables: ['y'],
      autoregression: { lags: 2, switching: ['mean'] },
      parameters: { ...chain, mean_1: means[0], mean_2: means[1], sd: 2 },
    });
    const options = { shocks: true, regimes: { regime: known }, engine };
    const { smoothed, decomposition } = await filterData(model, { y }, options);
    const gaps = known.map((s, t) => y[t + 2] - means[s]);
    const shocks = gaps.slice(2).map((gap, t) => (gap - 0.5 * gaps[t + 1] + 0.3 * gaps[t]) / 2);
    expectSame(smoothed.shocks.flat().slice(2), shocks);
    expectSame(
      partOf(decomposition, 'steady state'),
      known.map(() => 0.6 * means[0] + 0.4 * means[1]),
    );
  });
});

it('refuses to replay a lag that feeds back in another way than linearly', async () => {
  const model = buildModel({
    observables: ['y'],
    matrices: { c_y: ['tanh(y(-1))'], g: [['sd']] },
    chains: {
      size: {
        transition: [
          [0.9, 0.1],
          [0.1, 0.9],
        ],
        regimes: { low: { sd: 1 }, high: { sd: 2 } },
      },
    },
  });
  await expect(replayShocks(model, { y }, { size: 'low' }, { engine })).rejects.toThrow('cannot be replayed');
});
