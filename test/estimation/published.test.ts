import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { estimate, openPosterior } from '../../src/estimation/estimate.js';
import { loadModel } from '../../src/models/load.js';
import { projectPath } from '../support/folders.js';
import { describeWith, reference, referencePath } from '../support/requirements.js';
import { byName, sharedEngine, study, SWITCHING_MEAN, switchingMeanRanges } from './support.js';

const shared = sharedEngine();

describeWith(reference, 'published maxima, from wide ranges and no guess', () => {
  const published = (name) => JSON.parse(readFileSync(referencePath('cases', name, 'case.json'), 'utf8'));
  const estimateCase = (name, parts) =>
    estimate(study({ data: { y: [0] }, search: { sources: 10, cycles: 40 }, ...parts }).config, {
      ...shared,
      data: referencePath('cases', name, 'data.csv'),
    });
  const valuesOf = ({ parameters }) => parameters.map(({ value }) => value);
  const near = (values) => values.map((value) => expect.toSatisfy((ours) => Math.abs(ours - value) < 1e-3));

  it("Stata's switching mean of the federal funds rate", async () => {
    const { loglik, regimes, transition } = published('fedfunds-const');
    const result = await estimateCase('fedfunds-const', {
      model: SWITCHING_MEAN,
      ...switchingMeanRanges(-10, 30),
    });
    expect(result.logLikelihood).toBeCloseTo(loglik, 4);
    const [low, high] = regimes;
    expect(valuesOf(result)).toEqual(
      near([low.d[0], high.d[0], Math.sqrt(low.H[0][0]), transition[0][0], transition[1][0]]),
    );
    // From statsmodels 0.13's MarkovRegression(y, 2).fit(cov_type='approx').
    expect(byName(result)['mu(low)'].standardError).toBeCloseTo(0.176708, 4);
    expect(byName(result)['level(high, low)'].standardError).toBeCloseTo(0.026847, 4);
  });

  it("Kim and Nelson's estimates of Lam's model", async () => {
    const { loglik, burn, published: theirs } = published('lam-kim1994');
    const result = await estimateCase('lam-kim1994', {
      model: {
        ...SWITCHING_MEAN,
        states: ['cycle', 'cycle_lag'],
        parameters: { phi1: 0, phi2: 0, sigma: 1 },
        matrices: {
          T: [
            ['phi1', 'phi2'],
            [1, 0],
          ],
          R: [['sigma'], [0]],
          Z: [[1, -1]],
          c_y: ['mu'],
        },
      },
      filter: 'gpb(2)',
      skip: burn,
      estimate: {
        ...switchingMeanRanges(-5, 5).estimate,
        phi1: { lower: -2, upper: 2 },
        phi2: { lower: -1, upper: 1 },
      },
      orderings: ['mu(high) > mu(low)'],
    });
    expect(result.logLikelihood).toBeCloseTo(loglik, 4);
    const { delta0, delta1_increment, sigma, p00, p11, phi1, phi2 } = theirs;
    expect(valuesOf(result)).toEqual(
      near([delta0, delta0 + delta1_increment, sigma, p00, 1 - p11, phi1, phi2]),
    );
  });

  it("the paper's US estimates give its likelihood", async () => {
    const data = referencePath('us-data', 'as-downloaded');
    const { parameters } = loadModel(projectPath('models', 'fgr2015-us.yaml'));
    const posterior = await openPosterior('paper/us-estimation', { ...shared, data });
    const [{ logLikelihood, logPrior }] = await posterior.evaluate([
      posterior.names.map((name) => parameters[name]),
    ]);
    await posterior.close();
    expect(Math.abs(logLikelihood - -2399.847)).toBeLessThan(0.001);
    expect(logPrior).toSatisfy(Number.isFinite);
  });
});
