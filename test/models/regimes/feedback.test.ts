import { describe, expect, it } from 'vitest';
import { buildModel, ergodicMoments, filterData, impulseResponses, simulate } from '../../../src/index.js';
import { FUNCTIONS } from '../../../src/models/expressions/functions.js';
import { normals, sharedEngine, sum } from '../../estimation/support.js';
import { regimelab } from '../../support/cli.js';
import { expectClose, modelFile, range } from '../support.js';
import { twoRegimes } from './support.js';

const normcdf = FUNCTIONS.get('normcdf').apply;
const shared = sharedEngine();
const [y, x] = [normals('y', 14), normals('x', 14)];
const REGIMES = [
  { c: 100, phi: 0.5, sd: 1 },
  { c: 102, phi: -0.3, sd: 2 },
];
const Q = twoRegimes().s.transition;

const autoregression = (entry, rest = {}) =>
  buildModel({
    observables: ['y'],
    matrices: { c_y: [entry], g: [['sd']] },
    chains: twoRegimes(...REGIMES),
    ...rest,
  });
const AR2 = 'c + phi * y(-1) + 0.2 * y(-2)';

describe('a lagged observable', () => {
  it('feeds back into forecasts, as along every path of regimes', async () => {
    const model = autoregression('c + phi * y(-1) + x(-1) * y(-3) / 4', { regressors: ['x'] });
    const data = { y: y.map((value) => value + 100), x };
    const { updated, forecast } = await filterData(model, data, { ...shared, to: 9, forecast: 5 });

    // Each value as its mean and its loadings on the five shocks.
    const past = data.y.slice(0, 9).map((value) => [value, 0, 0, 0, 0, 0]);
    let paths = updated.probabilities.at(-1).map((weight, regime) => ({ weight, regime, past }));
    for (const step of range(5)) {
      paths = paths.flatMap(({ weight, regime: from, past }) =>
        REGIMES.map(({ c, phi, sd }, regime) => {
          const own = range(6, (at) => (at === 0 ? c : sd * Number(at === step + 1)));
          const next = own.map(
            (value, at) => value + phi * past.at(-1)[at] + (x[8 + step] * past.at(-3)[at]) / 4,
          );
          return { weight: weight * Q[from][regime], regime, past: [...past, next] };
        }),
      );
      const average = (of) => sum(paths.map(({ weight, past }) => weight * of(past.at(-1))));
      const mean = average(([value]) => value);
      const variance = average(
        ([value, ...loadings]) => (value - mean) ** 2 + sum(loadings.map((one) => one ** 2)),
      );
      expectClose(
        [forecast.observables[step], forecast.observableVariances[step]],
        [[mean], [variance]],
        1e-9,
      );
      const below = (limit) =>
        average(([value, ...loadings]) => normcdf(limit, value, Math.hypot(...loadings)));
      expectClose(forecast.quantiles.observables[step][0].map(below), forecast.quantiles.levels, 1e-7);
    }
  });

  it('is forecast as the state that it equals, where it drives a state', async () => {
    const common = { observables: ['y'], chains: twoRegimes({ phi: 0.5 }, { phi: -0.4 }) };
    const asLag = buildModel({
      ...common,
      states: ['a'],
      matrices: { c_alpha: ['phi * y(-1)'], T: [[0.3]], R: [[1]], Z: [[2]], g: [[0.5]] },
      initial: { mean: [0], covariance: [[1]] },
    });
    const asState = buildModel({
      ...common,
      states: ['a', 'b'],
      matrices: {
        T: [
          [0.3, 'phi'],
          [0.6, '2 * phi'],
        ],
        R: [
          [1, 0],
          [2, 0.5],
        ],
        Z: [[0, 1]],
      },
      initial: {
        mean: [0, y[0]],
        covariance: [
          [1, 0],
          [0, 0],
        ],
      },
    });
    const options = { ...shared, forecast: 4, states: ['a'], filter: 'gpb(2)' };
    const numbers = ({ logLikelihood, forecast }) => [
      logLikelihood,
      forecast.states,
      forecast.variances,
      forecast.observables,
      forecast.observableVariances,
      forecast.quantiles.observables,
    ];
    expectClose(
      numbers(await filterData(asLag, y, options)),
      numbers(await filterData(asState, y.slice(1), options)),
      1e-9,
    );
  });

  it('that enters otherwise is forecast only while it is data', async () => {
    const model = autoregression('c + phi * y(-2)^2');
    const { forecast } = await filterData(model, y, { ...shared, forecast: 2 });
    const expected = forecast.probabilities.map((shares, step) => [
      sum(REGIMES.map(({ c, phi }, at) => shares[at] * (c + phi * y[12 + step] ** 2))),
    ]);
    expectClose(forecast.observables, expected, 1e-10);
    await expect(filterData(model, y, { ...shared, forecast: 3 })).rejects.toThrow(
      'for 2 periods only, not 3',
    );
    expect(() => impulseResponses(model)).toThrow(
      'no constant law of motion, impulse responses or ergodic moments',
    );
  });

  it('feeds back into simulations, from the values that are given', () => {
    const options = { seed: 2, length: 10, burnIn: 0 };
    const plain = simulate(autoregression('c + 0 * phi'), options);
    const { observations, truth } = simulate(autoregression(AR2), { ...options, regressors: { y: [7, 8] } });
    const path = [7, 8, ...observations.flat()];
    expect(truth.regimes).toEqual(plain.truth.regimes);
    expectClose(
      truth.regimes.map((regime, t) => [path[t + 2] - REGIMES[regime].phi * path[t + 1] - 0.2 * path[t]]),
      plain.observations,
    );
  });

  it('moves the regimes of a simulation, and is carried through the burn-in', () => {
    const threshold = ['y(-1) > 101', 'y(-1) <= 101'];
    const model = autoregression('c + 0 * phi', { chains: twoRegimes(...REGIMES, [threshold, threshold]) });
    const { observations, truth } = simulate(model, { length: 30 });
    expect(truth.regimes.slice(1)).toEqual(observations.slice(0, -1).map(([value]) => Number(value <= 101)));
    const [[first]] = simulate(autoregression(AR2).with({ pin: { s: 'low' } }), { length: 1 }).observations;
    expect(Math.abs(first - 100 / 0.3)).toBeLessThan(6);
    expect(() => simulate(autoregression('c + phi + 3 * y(-1)'))).toThrow(
      /not a finite number .* in the burn-in, where .* y\(-1\) = .*e\+308/,
    );
  });

  it('of a regressor takes the first rows of a simulation', () => {
    const model = buildModel({ observables: ['y'], regressors: ['x'], matrices: { c_y: ['x - x(-2)'] } });
    const sample = simulate(model, { regressors: { x } });
    expect([sample.periods[0], sample.column('x')]).toEqual(['3', x.slice(2)]);
    expectClose(
      sample.column('y'),
      range(12, (t) => x[t + 2] - x[t]),
    );
  });

  it('gives the responses and moments of an autoregression', () => {
    const model = autoregression(AR2).with({ pin: { s: 'low' } });
    const [{ shock, observables }] = impulseResponses(model, { horizon: 3 });
    expect(shock).toBe('noise y');
    expectClose(observables.flat(), [1, 0.5, 0.45, 0.325]);
    const { means, covariance } = ergodicMoments(model).observables;
    expectClose([means[0], covariance[0][0]], [100 / 0.3, 0.8 / (1.2 * (0.8 ** 2 - 0.5 ** 2))], 1e-8);
  });
});

it('solve shows lagged observables in the law of motion', async () => {
  const file = modelFile('observables: [y]\nmatrices: { c_y: [1 + 0.5 * y(-1) + 0.25 * y(-2)], g: [[2]] }\n');
  const { stdout } = await regimelab('solve', file);
  expect(stdout).toMatch(/constant +y\(-1\) +y\(-2\) +noise y\n.*\ny +1.0+ +0.50+ +0.250+ +2.0+\n/);
});
