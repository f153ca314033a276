import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { buildModel, estimate, simulate } from '../../../src/index.js';
import { projectPath } from '../../support/folders.js';

const INDEX = readFileSync(projectPath('test/estimation/automatic/trending.csv'), 'utf8')
  .trim()
  .split(/\s+/)
  .slice(1)
  .map(Number);

const fitOf = (data, switching, lags = 1) =>
  estimate(
    {
      model: buildModel({ observables: Object.keys(data), autoregression: { lags, switching } }),
      data,
      estimate: 'all',
    },
    { threads: 1 },
  );

describe('estimate: all with a switching mean, on a trending series,', () => {
  it('reaches the maximum of a plain Hamilton filter in numpy', async () => {
    const { logLikelihood } = await fitOf({ y: INDEX }, ['mean', 'covariance']);
    expect(logLikelihood).toBeGreaterThan(-341.72071591943444 - 1e-4);
  });

  // With equal means the model is the one in which only the covariance switches, which has an intercept.
  it.each([
    ['one series', ['y'], 2],
    ['two series', ['y', 'z'], 1],
  ])('fits %s no worse than equal means do, and every search ends', async (_, names, lags) => {
    const growth = buildModel({
      observables: ['y'],
      autoregression: { lags: 0, switching: ['covariance'] },
      parameters: { intercept: 0.8, sd_1: 0.5, sd_2: 2, p_1_2: 0.06, p_2_1: 0.15 },
    });
    const { observations } = await simulate(growth, { length: 120 });
    let level = 460;
    const y = observations.map(([value]) => (level += value));
    const all = { y, z: y.map((value, t) => 0.5 * value + Math.sin(t * t)) };
    const data = Object.fromEntries(names.map((name) => [name, all[name]]));
    const [free, equal] = [
      await fitOf(data, ['mean', 'covariance'], lags),
      await fitOf(data, ['covariance'], lags),
    ];
    expect(free.logLikelihood).toBeGreaterThan(equal.logLikelihood - 1e-4);
    expect(free.searches.filter(({ converged }) => !converged)).toEqual([]);
  });
});
