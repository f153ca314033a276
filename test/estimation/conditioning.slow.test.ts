import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { estimate } from '../../src/estimation/estimate.js';
import { describeWith, reference, referencePath } from '../support/requirements.js';
import { byName, mean, NORMAL_MODEL, normals, sharedEngine, study, sum } from './support.js';
import { PROBABILITY, SWITCHING_DATA, SWITCHING_MEAN } from './support.js';

const shared = sharedEngine();
const run = (parts) => estimate(study(parts).config, shared);
const noise = normals('conditioning', 60);

describe('a regression on a regressor far from 0', () => {
  const regression = (origin, c_y, more = {}) => ({
    model: {
      observables: ['y'],
      regressors: ['x'],
      parameters: { a: 0, b: 0, c: 0, sd: 1 },
      matrices: { c_y: [c_y], g: [['sd']] },
    },
    data: { x: noise.map((_, t) => origin + t), y: noise.map((draw, t) => 50 + 0.8 * t + 2 * draw) },
    estimate: {
      a: { lower: -6 * origin, upper: 6 * origin },
      b: { lower: -5, upper: 5 },
      sd: { lower: 0.1, upper: 100 },
      ...more,
    },
  });

  it.each([2e3, 2e4, 7e5, 2e7])('gives least squares and its standard errors, from %d', async (origin) => {
    const parts = regression(origin, 'a + b * x');
    const { x, y } = parts.data;
    const centred = x.map((value) => value - mean(x));
    const squares = sum(centred.map((value) => value ** 2));
    const slope = sum(centred.map((value, t) => value * y[t])) / squares;
    const variance = mean(y.map((value, t) => (value - mean(y) - slope * centred[t]) ** 2));
    const { a, b } = byName(await run(parts));
    expect(Math.abs(b.value - slope) / Math.sqrt(variance / squares)).toBeLessThan(0.01);
    expect(b.standardError / Math.sqrt(variance / squares)).toBeCloseTo(1, 2);
    expect(a.standardError / Math.sqrt(variance * (1 / 60 + mean(x) ** 2 / squares))).toBeCloseTo(1, 2);
  });

  // Most of these searches follow the ridge to a bound of c.
  describe.each([
    ['a + c + b * x', ['a', 'c']],
    ['a + b * c * x', ['b', 'c']],
  ])('finds what is not identified in %s', (formula, unidentified) => {
    const marked = async (origin, seed) => {
      const { parameters } = await run({
        ...regression(origin, formula, { c: { lower: 0.2, upper: 4 } }),
        seed,
      });
      return parameters.filter(({ doubt }) => doubt === 'not-identified').map(({ name }) => name);
    };

    it.each([1, 2, 3, 4, 5, 6])('with seed %i', async (seed) => {
      expect(await marked(20, seed)).toEqual(unidentified);
      // Beside a narrow valley, the ridge may take the valley's other parameter with it.
      const far = await marked(2e4, seed);
      expect(far).toEqual(expect.arrayContaining(unidentified));
      expect(far).not.toContain('sd');
    });
  });
});

it('estimates and standard errors follow a rescaling of the data', async () => {
  const at = (scale) =>
    run({
      model: SWITCHING_MEAN,
      data: { y: SWITCHING_DATA.y.map((value) => scale * value) },
      estimate: {
        'mu(low)': { lower: -5 * scale, upper: 2 * scale },
        'mu(high)': { lower: 2 * scale, upper: 10 * scale },
        sigma: { lower: 0.01 * scale, upper: 10 * scale },
        'level(low, low)': PROBABILITY,
        'level(high, low)': PROBABILITY,
      },
    });
  const plain = await at(1);
  for (const scale of [1e-6, 1e-3, 1e4, 1e8]) {
    const scaled = await at(scale);
    expect(scaled.logLikelihood + 90 * Math.log(scale)).toBeCloseTo(plain.logLikelihood, 5);
    for (const [index, { value, standardError }] of plain.parameters.entries()) {
      const unit = index < 3 ? scale : 1;
      expect(Math.abs(scaled.parameters[index].value / unit - value) / standardError).toBeLessThan(0.01);
      expect(scaled.parameters[index].standardError / unit / standardError).toBeCloseTo(1, 2);
    }
  }
});

it("where every first draw is rejected, the search begins near the model's own values", async () => {
  const model = {
    ...NORMAL_MODEL,
    states: ['x', 'x1'],
    parameters: { a: 0, b: 0 },
    matrices: {
      T: [
        ['a', 'b'],
        [1, 0],
      ],
      R: [[1], [0]],
      Z: [[1, 0]],
    },
  };
  const within = (upper) =>
    run({
      model,
      data: { y: noise },
      estimate: { a: { lower: -upper, upper }, b: { lower: -upper, upper } },
    });
  const [narrow, wide] = [await within(1), await within(1e4)];
  expect(wide.logLikelihood).toBeCloseTo(narrow.logLikelihood, 5);
  expect(narrow.warnings).toEqual([]);
  expect(wide.warnings).toEqual([expect.stringContaining("near the model's own values")]);
});

describeWith(reference, 'beside statsmodels', () => {
  it('three regimes reach a maximum at the edge of two transition rows', async () => {
    const path = (name) => referencePath('inputs', 'faults', 'three-regime-mle', name);
    const expected = JSON.parse(readFileSync(path('expected.json'), 'utf8'));
    const { searches } = await estimate(path('config.yaml'), shared);
    for (const { logPosterior } of searches)
      expect(Math.abs(logPosterior - expected.logLikelihood)).toBeLessThan(expected.tolerance);
  });
});
