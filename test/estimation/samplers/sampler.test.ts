import { describe, expect, it } from 'vitest';
import { findDisagreements } from '../../../src/estimation/diagnostics/convergence.js';
import { marginalPrior } from '../../../src/estimation/samplers/marginal-prior.js';
import { createComponent, densityAt, drawFrom, drawNear } from '../../../src/estimation/samplers/mixture.js';
import { temper } from '../../../src/estimation/samplers/tempering.js';
import { openStream, uniform } from '../../../src/numerics/random.js';
import { effectiveSampleSize, resampleSystematically } from '../../../src/numerics/resampling.js';
import { mean, sum } from '../support.js';
import { parameter, sample, TWO_PEAKS } from './densities.js';

const SMALL = { particles: 300, steps: 10 };

describe('the pieces of the sampler', () => {
  it('resamples each index within one of its expected count, and never one without weight', () => {
    const stream = openStream(1, 0, 'test');
    for (let trial = 0; trial < 50; trial++) {
      const weights = Array.from({ length: 12 }, (_, at) =>
        at % 3 === trial % 3 ? 0 : uniform(stream) ** 4,
      );
      const chosen = resampleSystematically(weights, 30, uniform(stream));
      expect(chosen).toHaveLength(30);
      for (const [at, weight] of weights.entries()) {
        const count = chosen.filter((one) => one === at).length;
        expect(Math.abs(count - (30 * weight) / sum(weights))).toBeLessThan(1);
      }
    }
  });

  it.each([1, 1e6, 1e200])('tempers log-likelihoods of size %d to half their effective number', (size) => {
    const { weights } = temper(
      Array.from({ length: 200 }, (_, at) => -size * at),
      0,
    );
    expect(effectiveSampleSize(weights)).toBeGreaterThanOrEqual(100);
    expect(effectiveSampleSize(weights)).toBeLessThan(102);
  });

  // The masses and medians are in closed form; 0.02275 and 2.2776 are from tables of the normal distribution.
  it.each([
    ['a normal tail', parameter('x', 'normal', 0, 1, { lower: 2 }), 0.02275013, 2.277605],
    [
      'a narrow normal in wide bounds',
      parameter('x', 'normal', 5, 1e-4, { lower: -1e10, upper: 1e10 }),
      1,
      5,
    ],
    ['half a normal', parameter('x', 'normal', 0, 1, { upper: 0 }), 0.5, -0.67449],
    ['a cut exponential', parameter('x', 'gamma', 1, 1, { upper: Math.LN2 }), 0.5, -Math.log(0.75)],
    [
      'an inverse gamma without variance',
      parameter('x', 'inverse-gamma', 1, Infinity),
      1,
      (Math.PI * Math.LN2) ** -0.5,
    ],
    ['a beta that is infinite at its ends', parameter('x', 'beta', 0.5, Math.sqrt(1 / 8)), 1, 0.5],
  ])('finds the mass and the median of %s', (_, { prior, lower, upper }, mass, median) => {
    const marginal = marginalPrior(prior, lower, upper);
    expect(Math.exp(marginal.logMass) / mass).toBeCloseTo(1, 5);
    expect(marginal.toValue(marginal.positionAt(0.5))).toBeCloseTo(median, 4);
  });

  it('draws from the mixture whose density it states, and stays in it by near steps', () => {
    const mixture = [
      createComponent(0.7, [0, 0], [1, 0.8, 0.5]),
      createComponent(0.3, [1, 1], [0.3, 0, 0.3]),
    ];
    const stream = openStream(1, 0, 'test');
    const draws = Array.from({ length: 20_000 }, () => drawFrom(mixture, stream));
    const moved = draws.map((position) => drawNear(mixture, position, 0.6, stream));
    // Under the mixture, the mean of 1 / density within a region is its area.
    const area = (positions) =>
      mean(
        positions.map((at) =>
          at.every((x) => x > 0 && x < 1) ? Math.exp(-densityAt(mixture, at).logDensity) : 0,
        ),
      );
    expect(area(draws)).toBeCloseTo(1, 1);
    expect(area(moved)).toBeCloseTo(1, 1);
  });
});

describe('the sampler, on densities in closed form', () => {
  it('finds the marginal likelihood, the masses and the means of two unequal peaks', async () => {
    const figures = await sample(TWO_PEAKS, { particles: 600, steps: 10 });
    const { exact } = TWO_PEAKS;
    expect(figures.logMarginalLikelihood.value).toBeCloseTo(exact.logMarginalLikelihood, 1);
    expect(figures.modes.map(({ mass }) => mass.value)).toEqual(
      exact.masses.map((mass) => expect.closeTo(mass, 1.4)),
    );
    expect(figures.parameters.map((one) => one.mean)).toEqual(
      exact.means.map((one) => expect.closeTo(one, 1)),
    );
    expect(findDisagreements(figures)).toEqual([]);
  });

  it('rescales by what a bound, an ordering and a rejection leave of the prior', async () => {
    const figures = await sample(
      {
        parameters: ['a', 'b', 'c', 'd'].map((name) =>
          parameter(name, 'normal', 0, 1, name === 'c' && { lower: 0 }),
        ),
        orderings: [{ above: 0, below: 1 }],
        logLikelihood: (values) => (values[3] > 0 ? -3 : -Infinity),
      },
      { particles: 1000, steps: 10 },
    );
    expect(figures.admissiblePriorMass.value).toBeCloseTo(1 / 8, 2);
    expect(figures.logMarginalLikelihood.value).toBeCloseTo(-3 - Math.log(8), 1);
    expect(figures.logMarginalLikelihoodRenormalised.value).toBeCloseTo(-3, 1);
    expect(figures.modes).toHaveLength(1);
  });

  it('refuses a prior of which nothing is admissible', async () => {
    const nothing = { parameters: [parameter('a', 'normal', 0, 1)], logLikelihood: () => -Infinity };
    await expect(sample(nothing, SMALL)).rejects.toThrow('0 had a likelihood. Move or narrow the priors.');
  });
});
