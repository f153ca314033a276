import { describe, expect, it } from 'vitest';
import { applySwap, findLabels, inOrder } from '../../../src/estimation/modes/labels.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { createPosterior } from '../../../src/estimation/posterior/posterior.js';
import { buildModel } from '../../../src/models/load.js';
import { normals, sharedEngine, SWITCHING_MEAN } from '../support.js';

const shared = sharedEngine();
const data = { y: normals('labels', 20), x: normals('x', 20) };

async function problemOf(definition, names, orderings = []) {
  const estimate = Object.fromEntries(names.map((name) => [name, { lower: -5, upper: 5 }]));
  return (await planEstimation({ model: buildModel(definition), data, estimate, orderings })).problem;
}

const THREE = {
  observables: ['y'],
  autoregression: { lags: 1, regimes: 3, switching: ['intercept', 'covariance'] },
};
const OF_THREE = [
  ...['intercept_1', 'intercept_2', 'intercept_3', 'sd_1', 'sd_2', 'sd_3', 'lag1'],
  ...['p_1_2', 'p_1_3', 'p_2_1', 'p_2_3', 'p_3_1', 'p_3_2'],
];
const valuesFor = (names) => names.map((_, at) => 0.1 + 0.025 * at);

describe("a model's labels", () => {
  it.each([
    [
      'numbers in the regimes',
      SWITCHING_MEAN,
      ['mu(low)', 'mu(high)', 'sigma', 'level(low, low)', 'level(high, low)'],
      1,
    ],
    ['three regimes', THREE, OF_THREE, 3],
    [
      'a common value, a value by way of another, and transitions that vary',
      {
        observables: ['y'],
        regressors: ['x'],
        parameters: { mu: 0, other: 1, l1: 0, l2: 0, s1: 'exp(l1)', s2: 'exp(l2)', a: 1, b: 1 },
        matrices: { c_y: ['mu'], g: [['s']] },
        chains: {
          own: {
            transition: [
              ['1 / (1 + exp(a * x))', '1 - 1 / (1 + exp(a * x))'],
              ['1 - 1 / (1 + exp(b * x))', '1 / (1 + exp(b * x))'],
            ],
            regimes: { first: { s: 's1' }, second: { mu: 'other', s: 's2' } },
          },
        },
      },
      ['mu', 'other', 'l1', 'l2', 'a', 'b'],
      1,
    ],
  ])('give swaps that keep the likelihood, with %s', async (_, definition, names, count) => {
    const problem = await problemOf(definition, names);
    const values = valuesFor(names);
    const swapped = findLabels(problem.model, problem.modelNames).swaps.map((swap) =>
      applySwap(swap, values),
    );
    const posterior = createPosterior(problem, shared.engine, { threads: 1 });
    const [own, ...others] = (await posterior.evaluate([values, ...swapped])).map(
      ({ logLikelihood }) => logLikelihood,
    );
    await posterior.close();
    expect(own).toBeGreaterThan(-Infinity);
    expect(swapped).not.toContainEqual(values);
    expect(others).toEqual(Array(count).fill(expect.closeTo(own, 8)));
  });

  it('give the blocks, and put three regimes in order', async () => {
    const problem = await problemOf(THREE, OF_THREE, ['intercept_1 > intercept_3 > intercept_2']);
    const labels = findLabels(problem.model, problem.modelNames);
    expect(labels.blocks.map((block) => block.map((at) => OF_THREE[at]).join(' '))).toContain(
      'intercept_2 sd_2 p_2_1 p_2_3',
    );
    expect(labels.blocks.flat()).not.toContain(OF_THREE.indexOf('lag1'));
    const values = valuesFor(OF_THREE);
    expect(inOrder(problem, labels, values).slice(0, 6)).toEqual([2, 0, 1, 5, 3, 4].map((at) => values[at]));
  });
});
