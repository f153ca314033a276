import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  buildModel,
  ergodicMoments,
  estimate,
  filterData,
  impulseResponses,
  loadData,
  simulate,
} from '../../../src/index.js';
import { openFilter } from '../../../src/api/filtering.js';
import { byName, normals, sharedEngine, study, sum } from '../../estimation/support.js';
import { scratchFolder } from '../../support/folders.js';
import { expectClose, range } from '../support.js';
import { openCase, twoRegimes } from './support.js';

const shared = sharedEngine();
const dt = normals('dt', 12).map((draw) => Math.exp(draw / 2));
const y = normals('y', 12);

/** A process that decays in continuous time. */
const decaying = (matrices = {}, rest = {}) =>
  buildModel({
    states: ['x'],
    observables: ['y'],
    regressors: ['dt'],
    parameters: { rho: 'exp(-rate * dt)' },
    matrices: {
      c_alpha: ['2 * (1 - rho)'],
      T: [['rho']],
      state_covariance: [['1 - rho^2']],
      Z: [[1]],
      g: [[0.5]],
      ...matrices,
    },
    chains: twoRegimes({ rate: 0.2 }, { rate: 1 }),
    ...rest,
  });

describe('matrices that vary with regressors', () => {
  it.each(['time-varying-coefficient', 'irregular-time-steps'])('give the answer of %s', async (name) => {
    const { model, data, expected } = await openCase(name);
    const { logLikelihood, updated } = await filterData(model, data, shared);
    expectClose(
      [logLikelihood, updated.states.at(-1)],
      [expected.logLikelihood, expected.lastUpdatedState],
      1e-9,
    );
  });

  it('take a step of two periods as two steps of which one is missing', async () => {
    const model = decaying().with({ pin: { s: 'low' } });
    const merged = await filterData(model, { y: [1, 2, 3], dt: [1, 2, 1] }, shared);
    const apart = await filterData(model, { y: [1, NaN, 2, 3], dt: [1, 1, 1, 1] }, shared);
    expectClose(merged.logLikelihood, apart.logLikelihood);
    expectClose(merged.smoothed.states, apart.smoothed.states.toSpliced(1, 1));
  });

  it("start as if the first period's regressors had always held", async () => {
    const model = decaying({ state_covariance: [['dt']] }).with({ pin: { s: 'low' } });
    const { predicted } = await filterData(model, { y, dt }, shared);
    expectClose([predicted.states[0], predicted.variances[0]], [[2], [dt[0] / (1 - Math.exp(-0.4 * dt[0]))]]);
  });

  it('are forecast as missing data are predicted', async () => {
    const model = decaying({ Z: [['dt']], g: [['dt / 2']] });
    const data = { y: y.map((value, period) => (period < 9 ? value : NaN)), dt };
    const { forecast } = await filterData(model, data, { ...shared, forecast: 3 });
    const { states, variances } = (await filterData(model, data, shared)).predicted;
    const future = range(3, (step) => step + 9);
    expectClose(
      forecast.observables,
      future.map((t) => [dt[t] * states[t][0]]),
    );
    expectClose(
      forecast.observableVariances,
      future.map((t) => [dt[t] ** 2 * (variances[t][0] + 0.25)]),
    );
    await expect(filterData(model, { y, dt }, { ...shared, forecast: 1 })).rejects.toThrow(
      'A forecast of 1 period needs dt',
    );
  });

  it("give fitted values, covariances and quantiles with each period's own matrices", async () => {
    const model = decaying({ Z: [['dt']], g: [['dt / 2']] });
    const { predicted, fitted, smoothed } = await filterData(
      model,
      { y, dt },
      { ...shared, covariances: true },
    );
    expectClose(
      fitted.observables,
      dt.map((step, t) => [step * predicted.states[t][0]]),
    );
    expectClose(
      fitted.variances,
      dt.map((step, t) => [step ** 2 * (predicted.variances[t][0] + 0.25)]),
    );
    expectClose(smoothed.covariances.flat(), (await filterData(model, { y, dt }, shared)).smoothed.variances);

    // With two regimes that are alike, the mixture over their paths is the one regime's normal.
    const quantilesOf = async (one) =>
      (await filterData(one, { y, dt }, { ...shared, to: 8, forecast: 4 })).forecast.quantiles.observables;
    const alike = decaying(
      { Z: [['dt']], g: [['dt / 2']] },
      { chains: twoRegimes({ rate: 1 }, { rate: 1 }) },
    );
    expectClose(await quantilesOf(alike), await quantilesOf(model.with({ pin: { s: 'high' } })), 1e-7);
  });

  it.each([1, 1e3, 1e-6])(
    'are updated online from a diffuse start, with a regressor of size %d',
    async (size) => {
      const matrices = {
        T: [
          [1, 0],
          [0, 1],
        ],
        R: [[0.3], [0]],
        Z: [[1, 'x']],
        g: [[1]],
      };
      const model = buildModel({
        states: ['a', 'b'],
        observables: ['y'],
        regressors: ['x'],
        matrices,
        initial: 'diffuse',
      });
      const x = dt.map((value) => size * value);
      const filter = await openFilter(model);
      const online = y.map((value, t) => filter.update({ y: value, x: x[t] })).at(-1);
      expectClose(online.logLikelihood, (await filterData(model, { y, x }, shared)).logLikelihood, 1e-9);
    },
  );

  it('are decomposed into parts that add up, by shocks that give the states', async () => {
    const model = decaying({ c_alpha: [1], Z: [['dt']], g: [['dt / 2']] }).with({ pin: { s: 'low' } });
    const { smoothed, decomposition } = await filterData(model, { y, dt }, { ...shared, shocks: true });
    expectClose(
      decomposition.observables.map(([parts]) => sum(parts)),
      y,
    );
    const x = smoothed.states.flat();
    expectClose(
      decomposition.states.map(([parts]) => sum(parts)),
      x,
    );
    const rho = dt.map((step) => Math.exp(-0.2 * step));
    const moved = range(
      11,
      (t) => 1 + rho[t + 1] * x[t] + Math.sqrt(1 - rho[t + 1] ** 2) * smoothed.shocks[t + 1][0],
    );
    expectClose(moved, x.slice(1));
  });

  it('are simulated with the draws of a constant model', () => {
    const options = { seed: 3, burnIn: 5 };
    const constant = decaying({}, { regressors: [], parameters: { dt: 1, rho: 'exp(-rate * dt)' } });
    const expected = simulate(constant, { ...options, length: 12 });
    const ones = simulate(decaying(), { ...options, regressors: { dt: dt.map(() => 1) } });
    expectClose([ones.observations, ones.truth.regimes], [expected.observations, expected.truth.regimes]);

    const shocksOf = ({ truth: { states, regimes } }, steps) =>
      range(11, (t) => {
        const rho = Math.exp(-[0.2, 1][regimes[t + 1]] * steps[t + 1]);
        return (states[t + 1][0] - 2 - rho * (states[t][0] - 2)) / Math.sqrt(1 - rho ** 2);
      });
    const uneven = simulate(decaying(), { ...options, regressors: { dt } });
    expectClose(
      shocksOf(uneven, dt),
      shocksOf(
        expected,
        dt.map(() => 1),
      ),
    );
  });

  it('are estimated: the scale of a variance that varies is that of weighted least squares', async () => {
    const { config } = study({
      model: {
        observables: ['y'],
        regressors: ['dt'],
        parameters: { v: 1 },
        matrices: { measurement_covariance: [['v * dt']] },
      },
      data: { y, dt },
      estimate: { v: { lower: 0.01, upper: 10 } },
    });
    expectClose(
      byName(await estimate(config, shared)).v.value,
      sum(y.map((value, t) => value ** 2 / dt[t])) / 12,
      1e-5,
    );
  });

  it.each([
    [
      '-1',
      {},
      /matrices.state_covariance: .* not positive semi-definite in regime "low" in period 2001Q3 \(.*d.csv:4\)/,
    ],
    [
      '0',
      { Z: [['1 / dt']] },
      /matrices.Z.*"1 \/ dt" is not a finite number .* in period 2001Q3 \(.*d.csv:4\), where dt = 0/,
    ],
    ['', {}, /d.csv:4: the regressor "dt" is missing in period 2001Q3/],
  ])('refuse dt = "%s" with its period and its place', async (cell, matrices, message) => {
    const folder = scratchFolder({
      'd.csv': `date,y,dt\n2001Q1,1,1\n2001Q2,2,1\n2001Q3,3,${cell}\n2001Q4,1,1\n`,
    });
    const data = await loadData(join(folder, 'd.csv'));
    await expect(filterData(decaying(matrices), data, shared)).rejects.toThrow(message);
    expect(() => simulate(decaying(matrices), { regressors: data })).toThrow(message);
  });

  it('are refused in an estimation with the period as the data name it', async () => {
    const { config } = study({
      model: {
        observables: ['y'],
        regressors: ['dt'],
        parameters: { v: 1 },
        matrices: { measurement_covariance: [['v * dt + 0 * y(-1)']] },
      },
      data: { year: range(12, (t) => 1990 + t), y, dt: dt.with(4, -1) },
      estimate: { v: { lower: 0.01, upper: 10 } },
    });
    await expect(estimate(config, shared)).rejects.toThrow(
      /measurement_covariance: .* in period 1994: a variance is negative/,
    );
  });

  it('have responses and moments only at regressors that are held', () => {
    for (const ask of [impulseResponses, ergodicMoments])
      expect(() => ask(decaying())).toThrow('the matrices vary with dt');
    const { means, covariance } = ergodicMoments(decaying(), { regressors: [0.5] }).states;
    expectClose([means, covariance], [[2], [[1]]], 1e-9);
  });
});
