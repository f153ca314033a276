import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createPrior, PRIOR_FAMILIES } from '../../../src/estimation/priors/priors.js';
import { coordinateFor } from '../../../src/estimation/optimisers/coordinates.js';
import { describeWith, program } from '../../support/requirements.js';

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((at) => min + ((max - min) * at) / 1000);

/** ∫ xᵏ f(x) dx for k = 0, 1, 2, by the midpoint rule after a change of variable that tames the tails. */
function moments({ support: [from, to], logDensity, mean, sd }) {
  const change =
    from === -Infinity
      ? (t) => [mean + sd * t, sd]
      : to === Infinity
        ? (t) => [mean * Math.exp(t), mean * Math.exp(t)]
        : (t) => [from + (to - from) / (1 + Math.exp(-t)), (to - from) / (2 + 2 * Math.cosh(t))];
  const totals = [0, 0, 0];
  for (let t = -30; t < 30; t += 0.02) {
    const [x, slope] = change(t);
    for (const power of [0, 1, 2]) totals[power] += 0.02 * slope * x ** power * Math.exp(logDensity(x));
  }
  return totals;
}

describe('a prior', () => {
  it.each(PRIOR_FAMILIES)('%s integrates to 1, with the mean and sd that it was given', (family) => {
    const property = fc.property(between(0.2, 0.7), between(0.1, 0.3), (mean, variation) => {
      const [mass, first, second] = moments(createPrior({ family, mean, sd: variation * mean }));
      expect(mass).toBeCloseTo(1, 7);
      expect(first).toBeCloseTo(mean, 7);
      expect(Math.sqrt(second - first ** 2)).toBeCloseTo(variation * mean, 6);
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it.each(['inverse-gamma', 'inverse-gamma-2'])('%s keeps its mean with an infinite sd', (family) => {
    const [mass, first] = moments(createPrior({ family, mean: 0.01, sd: Infinity }));
    expect(mass).toBeCloseTo(1, 8);
    expect(first).toBeCloseTo(0.01, 9);
  });
});

describe("the search's coordinate", () => {
  it('maps values one to one, with the slope that it states, and keeps bounds exact', () => {
    const property = fc.property(fc.constantFrom(...PRIOR_FAMILIES), between(0.31, 0.59), (family, value) => {
      const prior = createPrior({ family, mean: 0.45, sd: 0.2 });
      const { lower, upper, toPosition, toValue, slopeAt } = coordinateFor({ prior, lower: 0.3, upper: 0.6 });
      const at = toPosition(value);
      expect(toValue(at)).toBeCloseTo(value, 13);
      expect((toValue(at + 1e-6) - toValue(at - 1e-6)) / 2e-6).toBeCloseTo(slopeAt(value), 7);
      expect([toValue(lower), toValue(upper)]).toEqual([0.3, 0.6]);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('stops short of an end where the density is infinite', () => {
    const prior = createPrior({ family: 'beta', mean: 0.5, sd: 0.4 });
    const { lower, upper, toValue } = coordinateFor({ prior, lower: 0, upper: 1 });
    for (const end of [lower, upper]) expect(prior.logDensity(toValue(end))).toSatisfy(Number.isFinite);
    expect(toValue(lower)).toBeLessThan(1e-9);
  });
});

const DYNARE = '/usr/lib/dynare/matlab';

describeWith([program('octave'), { name: 'Dynare', present: existsSync(DYNARE) }], 'beside Dynare', () => {
  const inverse = (type) => (mean, sd) =>
    `[a, b] = inverse_gamma_specification(${mean}, ${sd}^2, 0, ${type}, false, ''); d = lpdfig${type}(x, a, b);`;
  const CALLS = {
    normal: (mean, sd) => `d = lpdfnorm(x, ${mean}, ${sd});`,
    beta: (mean, sd, [from, to] = [0, 1]) =>
      `[a, b] = beta_specification(${mean}, ${sd}^2, ${from}, ${to}, ''); d = lpdfgbeta(x, a, b, ${from}, ${to});`,
    gamma: (mean, sd) => `[a, b] = gamma_specification(${mean}, ${sd}^2, 0, ''); d = lpdfgam(x, a, b);`,
    'inverse-gamma': inverse(1),
    'inverse-gamma-2': inverse(2),
    uniform: (mean, sd) => `[~, ~, a, b] = uniform_specification(${mean}, ${sd}, NaN, NaN); d = -log(b - a);`,
  };
  const PRIORS = [
    ['normal', 1.5, 0.25],
    ['beta', 0.7, 0.1],
    ['beta', 0.5, 0.4],
    ['beta', 0.2, 0.3, [-1, 1]],
    ['gamma', 0.25, 0.1],
    ['gamma', 1, 2],
    ['inverse-gamma', 0.1, 2],
    ['inverse-gamma', 0.5, 0.05],
    ['inverse-gamma', 0.035, Infinity],
    ['inverse-gamma-2', 0.3, 0.2],
    ['inverse-gamma-2', 0.3, Infinity],
    ['uniform', 1, 0.5],
  ];

  it('the log densities are the same', () => {
    const cases = PRIORS.flatMap((prior) => [0.3, 1, 1.35].map((share) => [share * prior[1], ...prior]));
    const script = cases.map(
      ([x, family, ...given]) => `x = ${x}; ${CALLS[family](...given)} printf('%.15g\\n', d);`,
    );
    const paths = `addpath('${DYNARE}', '${DYNARE}/distributions');`;
    const printed = execFileSync('octave', ['--norc', '--quiet', '--no-window-system'], {
      input: [paths, ...script].join('\n').replaceAll('Infinity', 'Inf'),
      encoding: 'utf8',
      stdio: 'pipe',
    });
    const expected = printed.trim().split('\n').map(Number);
    expect(expected).toHaveLength(cases.length);
    for (const [index, [x, family, mean, sd, support]] of cases.entries()) {
      expect(createPrior({ family, mean, sd }, support).logDensity(x), family).toBeCloseTo(
        expected[index],
        7,
      );
    }
  });
});
