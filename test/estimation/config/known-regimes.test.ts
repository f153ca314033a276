import { describe, expect, it } from 'vitest';
import { filterData } from '../../../src/analysis/filtering/filter.js';
import { estimate, openPosterior } from '../../../src/estimation/estimate.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { createPosterior } from '../../../src/estimation/posterior/posterior.js';
import { buildModel } from '../../../src/models/load.js';
import {
  byName,
  mean,
  normals,
  sharedEngine,
  study,
  SWITCHING_DATA,
  SWITCHING_MEAN,
  switchingMeanRanges,
} from '../support.js';

const shared = sharedEngine();
const FLAT = { lower: -1, upper: 2 };

describe('the likelihood with known regimes', () => {
  const data = { y: normals('known', 12), x: normals('regressor', 12) };
  const chain = (stay, regimes) => ({
    transition: [
      [stay, `1 - ${stay}`],
      [0.3, 0.7],
    ],
    regimes,
  });
  const withState = {
    states: ['s'],
    observables: ['y'],
    regressors: ['x'],
    parameters: { a: 0.6, b: 0.8 },
    matrices: { c_alpha: ['m'], T: [['a']], R: [['v']], c_y: ['a * x'], Z: [[1]], g: [[0.5]] },
    chains: {
      level: chain('b', { low: { m: 0 }, high: { m: 1 } }),
      risk: chain(0.9, { calm: { v: 1 }, wild: { v: 2 } }),
    },
  };
  const twoChains = {
    level: ['high', null, null, 'low', 'low'],
    risk: [null, null, null, 'wild', null, null, 'calm'],
  };
  const lagged = {
    observables: ['y'],
    autoregression: { lags: 1, switching: ['mean'] },
    parameters: { a: 0.6, b: 0.8, lag1: 'a', p_1_2: '1 - b' },
  };

  it.each([
    ['two chains and a regressor', withState, 'imm(1)', twoChains],
    ['the same with longer histories', withState, 'gpb(3)', twoChains],
    [
      'a start in period 1',
      { ...withState, initial: { period: 1, mean: [0], covariance: [[2]] } },
      'gpb(2)',
      twoChains,
    ],
    [
      'a switching mean',
      lagged,
      'gpb(2)',
      { regime: [null, '2', '1', null, null, '2', ...Array(6).fill(null)] },
    ],
  ])('is that of the data and the path, for %s', async (_, definition, filter, regimes) => {
    const model = buildModel(definition);
    async function joint([a, b]) {
      const { logLikelihood, imposed } = await filterData(model.with({ parameters: { a, b } }), data, {
        ...shared,
        filter,
        regimes,
      });
      return logLikelihood + imposed.logProbability;
    }
    const config = { model, data, filter, known_regimes: regimes, estimate: { a: FLAT, b: FLAT } };
    const inLanes = await openPosterior(config, shared);
    const plain = createPosterior(
      (await planEstimation(config)).problem,
      { ...shared.engine, evaluateDraws: undefined },
      { threads: 1 },
    );
    const draw = [0.4, 0.65];
    const slopes = [];
    for (const [axis, value] of draw.entries())
      slopes.push(
        ((await joint(draw.with(axis, value + 1e-5))) - (await joint(draw.with(axis, value - 1e-5)))) / 2e-5,
      );
    expect(await inLanes.gradientMethod()).toBe('exact');
    for (const posterior of [inLanes, plain]) {
      expect((await posterior.evaluate([draw], { gradient: true }))[0]).toMatchObject({
        logLikelihood: expect.closeTo(await joint(draw), 9),
        gradient: slopes.map((slope) => expect.closeTo(slope, 4)),
      });
      await posterior.close();
    }
  });
});

describe('an estimation with known regimes', () => {
  // The labels go against the data's own grouping, so only the known regimes can give these estimates.
  const labels = SWITCHING_DATA.y.map((_, period) => (period < 50 ? 'low' : 'high'));
  const files = { 'known.csv': `level\n${labels.join('\n')}\n` };
  const settings = { model: SWITCHING_MEAN, data: SWITCHING_DATA, files, known_regimes: 'known.csv' };

  it("gives each regime's own mean, and dates the regimes as they are known", async () => {
    const { estimate: ranges } = switchingMeanRanges(-5, 9);
    const uniform = Object.fromEntries(
      Object.entries(ranges).map(([name, range]) => [name, { prior: 'uniform', ...range }]),
    );
    const { config } = study({
      ...settings,
      estimate: uniform,
      search: { searches: 1, hops: 0 },
      sampler: { particles: 100 },
    });
    const result = await estimate(config, { ...shared, posterior: true });
    expect(byName(result)['mu(low)'].value).toBeCloseTo(mean(SWITCHING_DATA.y.slice(0, 50)), 4);
    expect(byName(result)['mu(high)'].value).toBeCloseTo(mean(SWITCHING_DATA.y.slice(50)), 4);
    const isHigh = labels.map((label) => expect.closeTo(Number(label === 'high'), 12));
    expect(result.regimes.windows[0].lines[0].probabilities).toEqual([isHigh]);
    expect(result.posterior.smoothed[0].regimes[1].mean).toEqual(isHigh);
  });

  it('keeps the names that are known under "estimate: all"', async () => {
    const model = buildModel({ observables: ['y'], autoregression: { lags: 0, switching: ['mean'] } });
    const known = [...Array(10).fill('2'), ...Array(80).fill(null)];
    const result = await estimate(
      { model, data: SWITCHING_DATA, estimate: 'all', known_regimes: known },
      shared,
    );
    expect(byName(result).mean_1.value).toBeGreaterThan(3.5);
    expect(byName(result).mean_2.value).toBeLessThan(0.5);
  });

  it.each([
    [{ known_regimes: { level: ['middle'] } }, /known_regimes.*"middle"/],
    [{ known_regimes: 'absent.csv' }, 'absent.csv'],
    [
      { data: { ...SWITCHING_DATA, track: labels }, more: { file: 'data.csv', group: 'track' } },
      'the data are a panel',
    ],
    [
      {
        model: {
          ...SWITCHING_MEAN,
          chains: {
            level: {
              ...SWITCHING_MEAN.chains.level,
              transition: [
                [1, 0],
                [0.5, 0.5],
              ],
            },
          },
        },
      },
      /known\.csv:52.*impossible/,
    ],
  ])('refuses the path of case %#', async ({ more, ...changes }, message) => {
    const { config, folder } = study({ ...settings, ...changes });
    const given = more && {
      model: `${folder}/model.yaml`,
      data: { ...more, file: `${folder}/data.csv` },
      known_regimes: labels,
    };
    await expect(planEstimation(given ?? config)).rejects.toThrow(message);
  });
});
