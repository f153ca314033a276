import { describe, expect, it } from 'vitest';
import { buildModel, estimate, openPosterior, simulate } from '../../../src/index.js';

const OPTIONS = { threads: 1 };
const modelOf = (autoregression, parameters) =>
  buildModel({ observables: ['y'], autoregression, parameters });
const valuesOf = ({ parameters }) => Object.fromEntries(parameters.map(({ name, value }) => [name, value]));

const SWITCHING = { lags: 1, regimes: 2, switching: ['intercept', 'covariance'] };
// The first regime is the higher here, so the estimates must swap them.
const TRUTH = { intercept_1: 2, intercept_2: -1, lag1: 0.4, sd_1: 0.5, sd_2: 1, p_1_2: 0.05, p_2_1: 0.2 };
const y = (await simulate(modelOf(SWITCHING, TRUTH), { length: 300 })).observations.map(([value]) => value);

describe('estimate: all', () => {
  it('is least squares with one regime', async () => {
    const result = await estimate(
      { model: modelOf({ lags: 1, regimes: 1 }), data: { y }, estimate: 'all' },
      OPTIONS,
    );
    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    const [now, before] = [y.slice(1), y.slice(0, -1)];
    const covariance = (a, b) => mean(a.map((value, t) => value * b[t])) - mean(a) * mean(b);
    const slope = covariance(now, before) / covariance(before, before);
    const variance = covariance(now, now) - slope * covariance(now, before);
    const logLikelihood = (-299 / 2) * (Math.log(2 * Math.PI * variance) + 1);
    expect(valuesOf(result).lag1).toBeCloseTo(slope, 6);
    expect(result.informationCriteria.aic).toBeCloseTo(6 - 2 * logLikelihood, 6);
    expect(result.informationCriteria.bic).toBeCloseTo(3 * Math.log(299) - 2 * logLikelihood, 6);
  });

  it('finds the truth with the regimes in order, in any units', async () => {
    const fitOf = (data) => estimate({ model: modelOf(SWITCHING), data, estimate: 'all' }, OPTIONS);
    const fit = await fitOf(y);
    const swapped = (name) => name.replaceAll(/_([12])/g, (_, regime) => `_${3 - regime}`);
    for (const { name, value, standardError } of fit.parameters)
      expect(Math.abs(value - TRUTH[swapped(name)]), name).toBeLessThan(4 * standardError);
    expect(fit.orderings).toEqual(['intercept_2 > intercept_1']);
    for (const [unit, level] of [
      [1e-6, 0],
      [-1e7, 3e8],
    ]) {
      const { logLikelihood, parameters } = await fitOf(y.map((value) => level + unit * value));
      expect(logLikelihood + 299 * Math.log(Math.abs(unit))).toBeCloseTo(fit.logLikelihood, 4);
      expect(parameters[0].value).toBeLessThan(parameters[1].value);
      expect(parameters.filter(({ doubt }) => doubt)).toEqual([]);
    }
  });

  it('leaves out what the config fixes, and evaluates a model and data in memory', async () => {
    const config = { model: modelOf(SWITCHING), data: y, estimate: 'all', parameters: { lag1: 0.4 } };
    const fit = await estimate(config, OPTIONS);
    expect(fit.estimatedModel.parameters.lag1).toBe(0.4);
    const posterior = await openPosterior(config, OPTIONS);
    const [{ logLikelihood }] = await posterior.evaluate([Object.values(valuesOf(fit))]);
    await posterior.close();
    expect(posterior.names).not.toContain('lag1');
    expect(logLikelihood).toBeCloseTo(fit.logLikelihood, 9);
  });

  it.each([
    [modelOf(SWITCHING), y.slice(0, 6), /estimate: 5 complete periods cannot determine 7 parameters/],
    [modelOf(SWITCHING), y.map(() => 3), /estimate: "y" is constant/],
    [modelOf(SWITCHING), { z: y }, /data: .*"y"/],
    ['examples/lam-gnp', y, /estimate: "all" is for a model with "autoregression"/],
  ])('is refused where it cannot work (%#)', async (model, data, message) => {
    await expect(estimate({ model, data, estimate: 'all' }, OPTIONS)).rejects.toThrow(message);
  });
});
