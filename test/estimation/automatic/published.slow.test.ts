import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { buildModel, estimate } from '../../../src/index.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';

const OPTIONS = { threads: 1 };
const textOf = (...parts) => readFileSync(referencePath(...parts), 'utf8');

describeWith(reference, 'estimates that other programs have made', () => {
  it.each([
    ['hamilton1989', 'y_raw', [], { lags: 4, switching: ['mean'] }],
    ['fedfunds-const', 'y', [], { lags: 0, switching: ['intercept'] }],
    ['fedfunds-exog', 'y', ['y_lag1', 'ogap', 'inf'], { lags: 0, switching: ['intercept', 'coefficients'] }],
  ])('include %s, with no starting values', async (name, series, regressors, autoregression) => {
    const model = buildModel({ observables: [series], regressors, autoregression });
    const { logLikelihood } = await estimate(
      { model, data: referencePath('cases', name, 'data.csv'), estimate: 'all' },
      OPTIONS,
    );
    expect(logLikelihood).toBeCloseTo(JSON.parse(textOf('cases', name, 'case.json')).loglik, 4);
  });

  it('include a VAR whose covariance switches', async () => {
    const expected = JSON.parse(textOf('inputs/uses/switching-var/expected.json'));
    const { logLikelihood, estimatedModel } = await estimate(
      referencePath('inputs/uses/switching-var/config.yaml'),
      OPTIONS,
    );
    // EM leaves the ergodic start out of its steps, and so stops just short.
    expect(logLikelihood - expected.logLikelihood).toBeGreaterThan(0);
    expect(logLikelihood - expected.logLikelihood).toBeLessThan(0.1);
    expect(estimatedModel.parameters.p_2_1).toBeCloseTo(expected.transition[1][0], 1);
    expect(estimatedModel.parameters.chol_r_r_1).toBeCloseTo(expected.cholesky[0][2][2], 2);
    expect(estimatedModel.parameters.lag1_p_r).toBeCloseTo(
      expected.coefficients_rows_const_lag1_lag2[3][1],
      1,
    );
  });

  it('include one on data in memory', async () => {
    const folder = 'inputs/uses/estimate-from-memory';
    const expected = JSON.parse(textOf(folder, 'expected.json'));
    const y = JSON.parse(/\[.*\]/.exec(textOf(folder, 'run.mjs'))[0]);
    const config = {
      model: referencePath(folder, 'model.yaml'),
      data: { y },
      estimate: { p: { lower: 0, upper: 1 } },
    };
    const { logLikelihood, parameters } = await estimate(config, OPTIONS);
    expect(logLikelihood).toBeCloseTo(expected.logLikelihood, 6);
    expect(parameters[0].value).toBeCloseTo(expected.p, 4);
  });
});
