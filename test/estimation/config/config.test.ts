import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/runtime/errors.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { regimelab } from '../../support/cli.js';
import { study, SWITCHING_DATA, SWITCHING_MEAN } from '../support.js';

const MODEL = {
  ...SWITCHING_MEAN,
  parameters: { sigma: 1, stay: 0.9, shift: 1 },
  chains: {
    level: {
      transition: [
        [0.5, 0.5],
        ['1 - stay', 'stay'],
      ],
      regimes: { low: { mu: 0, shift: 0 }, high: { mu: '2 * sigma', shift: 1 } },
    },
  },
};
const RANGE = '{ lower: 0, upper: 1 }';
const TWO = `estimate:\n  sigma: ${RANGE}\n  stay: ${RANGE}\n`;

/** The given text starts on line 3. */
const studyWith = (text) =>
  study({
    model: MODEL,
    data: SWITCHING_DATA,
    files: { 'estimation.yaml': `model: model.yaml\ndata: data.csv\n${text}` },
  });
const one = (name, settings) => `estimate:\n  ${name}: ${settings}`;

describe('a mistake in a config gets one message with its line', () => {
  it.each([
    ['estimates: {}', 3, 'unknown key "estimates". Did you mean "estimate"?'],
    [one('sigam', RANGE), 4, 'unknown parameter "sigam". Did you mean "sigma"?'],
    [one('mu(lwo)', RANGE), 4, 'Did you mean "mu(low)"?'],
    [one('__proto__', RANGE), 4, 'unknown parameter "__proto__"'],
    [one('shift', RANGE), 4, 'Estimate shift(low), shift(high).'],
    [one('mu(high)', RANGE), 4, 'the model has this as "2 * sigma"'],
    [one('level(high, low)', RANGE), 4, 'the model has "1 - stay" in this row'],
    [`${one('level(low, low)', RANGE)}\n  level(low, high): ${RANGE}`, 5, 'leave one of them out'],
    [`${one('mu(low)', RANGE)}\n  mu( low ): ${RANGE}`, 5, 'given twice'],
    [one('sigma', '{ lower: 0 }'), 4, 'give it a prior or, for maximum likelihood'],
    [one('sigma', '{ lower: 1, upper: 1 }'), 4, 'To fix a value, put it under "parameters".'],
    [one('sigma', '{ mean: 1, sd: 1 }'), 4, 'name it, as in "prior: normal"'],
    [one('sigma', '{ prior: inverse_gamma, mean: 1, sd: 1 }'), 4, 'Did you mean "inverse-gamma"?'],
    [one('sigma', '{ prior: gamma, mean: 1 }'), 4, 'needs "mean" and "sd"'],
    [one('sigma', '{ prior: gamma, mean: -1, sd: 1 }'), 4, 'needs a mean above 0'],
    [one('sigma', '{ prior: gamma, mean: 1, sd: 0 }'), 4, 'sd: expected more than 0'],
    [one('sigma', '{ prior: normal, mean: 1, sd: .inf }'), 4, 'needs a finite sd'],
    [one('sigma', '{ prior: normal, mean: 1, sd: 1e-300 }'), 4, 'cannot be computed'],
    [one('sigma', '{ prior: gamma, mean: 1, sd: 1, upper: -1 }'), 4, 'leave nothing of the prior'],
    [one('sigma', '{ prior: gamma, mean: 1, sd: 1, start: 0 }'), 4, '"start" (0) must lie between'],
    [one('stay', '{ prior: beta, mean: 0.9, sd: 0.31 }'), 4, 'needs an sd below 0.3000'],
    [one('stay', '{ prior: beta, mean: 1.5, sd: 0.1 }'), 4, 'needs a mean between 0 and 1'],
    [`${one('stay', '{ prior: beta, mean: 0.9, sd: 0.1 }')}\n  sigma: ${RANGE}`, 5, 'though others have'],
    [`${TWO}parameters:\n  stay: 0.5`, 7, 'it is also estimated'],
    ['parameters:\n  sty: 0.5', 4, 'Did you mean "stay"?'],
    [`${TWO}orderings:\n  - sigma > stay\n  - stay > sigma`, 8, 'above itself'],
    [`${TWO}orderings:\n  - sigma > 0.5`, 7, 'For a number, use "lower" or "upper".'],
    [`${TWO}orderings:\n  - sigma, stay`, 7, 'expected something like "a > b"'],
    [`${TWO}orderings:\n  - sigma > shift`, 7, 'unknown estimated parameter "shift"'],
    [`${TWO}compare:\n  paper:\n    sigm: 1`, 8, 'Did you mean "sigma"?'],
    ['filter: known-regimes', 3, 'only an experiment has'],
    ['filter: gpb(40)', 3, 'the limit is 65536'],
    ['skip: 90', 3, 'leaves none of the 90 periods'],
    ['to: 1999Q1', 3, 'the data run from 1 to 90'],
    ['search:\n  sources: 1000000', 4, 'the limit is 2,000'],
    ['regimes:\n  show: { level: hihg }', 4, 'Did you mean "high"?'],
    ['regimes:\n  shade: { series: slump }', 4, 'unknown column "slump"'],
    ['regimes:\n  shade: { series: y }', 4, 'is 0 or 1'],
    ['regimes:\n  windows:\n    - {}\n    - filters: [kim]', 6, '"kim" is not a filter'],
  ])('%j', async (text, line, cause) => {
    const { config, out } = studyWith(text);
    const { code, stdout, stderr } = await regimelab('estimate', config, '--out', out);
    expect(stderr).toContain(`regimelab: ${config}:${line}:`);
    expect(stderr).toContain(cause);
    expect([code, stdout, stderr.trim().split('\n').length]).toEqual([2, '', 1]);
  });

  it('or, whatever the numbers, a plan with a prior that can be evaluated', async () => {
    const { folder } = studyWith('');
    const number = fc.option(fc.constantFrom(-1e308, -1, 0, 1e-300, 0.1, 0.5, 1, 7, 1e300), {
      nil: undefined,
      freq: 3,
    });
    const prior = fc.constantFrom(
      undefined,
      'normal',
      'beta',
      'gamma',
      'inverse-gamma',
      'inverse-gamma-2',
      'uniform',
    );
    const settings = fc.record({ prior, mean: number, sd: number, lower: number, upper: number });
    const property = fc.asyncProperty(settings, async (sigma) => {
      const config = { model: `${folder}/model.yaml`, data: `${folder}/data.csv`, estimate: { sigma } };
      const outcome = await planEstimation(config).catch((error) => error);
      if (outcome instanceof Error) return void expect(outcome).toBeInstanceOf(InputError);
      const [{ prior, lower, upper }] = outcome.problem.parameters;
      expect(lower).toBeLessThan(upper);
      expect(prior?.logDensity(prior.mean) ?? upper - lower).toSatisfy(Number.isFinite);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
