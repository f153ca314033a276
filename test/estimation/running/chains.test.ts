import { describe, expect, it } from 'vitest';
import { posteriorWarnings } from '../../../src/estimation/diagnostics/convergence.js';
import { correlated, parameter, peaks, TWO_PEAKS } from '../samplers/densities.js';
import { sampleByGradient } from './analytic.js';

const SHORT = { chains: 4, draws: 100, mostDraws: 400 };
const standard = (count) => Array.from({ length: count }, (_, at) => parameter(`x${at}`, 'normal', 0, 1));
const flat = (name) => parameter(name, 'uniform', 0.5, Math.sqrt(1 / 12), { lower: 0, upper: 1 });

describe('gradient searches, chains and bridge sampling', () => {
  it.each([
    ['two peaks', TWO_PEAKS, TWO_PEAKS.exact.logMarginalLikelihood, TWO_PEAKS.exact.means, 1],
    [
      // The means are those of the order statistics of three normal draws.
      'two orderings',
      {
        parameters: standard(3),
        orderings: [1, 2].map((above) => ({ above, below: above - 1 })),
        logLikelihood: () => 0,
      },
      Math.log(1 / 6),
      [-0.8463, 0, 0.8463],
      1 / 6,
    ],
    [
      // The sum over √2 is a standard normal that is cut off below 1, with a mean of 1.5251.
      'a mode on the edge of rejected values',
      { parameters: standard(3), isRejected: ([x, y]) => x + y < Math.SQRT2, logLikelihood: () => 0 },
      Math.log(0.158655),
      [1.0784, 1.0784, 0],
      0.158655,
    ],
    [
      // This is Dirichlet(9, 4, 1), whose density is highest where the rest of the row is 0.
      'a row of probabilities',
      {
        parameters: [flat('p'), flat('q')],
        transitionRows: [{ members: [0, 1], total: 1 }],
        isRejected: ([p, q]) => p + q > 1,
        logLikelihood: ([p, q]) => 8 * Math.log(p) + 3 * Math.log(q),
        slopes: ([p, q]) => [8 / p, 3 / q],
      },
      Math.log((40320 * 6) / 6227020800),
      [9 / 14, 4 / 14],
      0.5,
    ],
  ])('give the exact answers for %s', async (_, target, logMarginalLikelihood, means, admissible) => {
    const found = await sampleByGradient(target, SHORT);
    expect(found.disagreements).toEqual([]);
    expect(found.logMarginalLikelihood.value).toBeCloseTo(logMarginalLikelihood, 1);
    expect(found.admissiblePriorMass.value / admissible).toBeCloseTo(1, 0.8);
    for (const [axis, { mean, sd }] of found.parameters.entries())
      expect(Math.abs(mean - means[axis]) / sd).toBeLessThan(0.15);
    expect(found.modes.map(({ mass }) => mass.value)).toEqual(
      (target.exact?.masses ?? [1]).map((mass) => expect.closeTo(mass, 2)),
    );
  });

  it('count no mass twice where a low mode lies in the tail of a high one', async () => {
    const target = peaks([
      { weight: 0.98, centre: [0], sd: 0.1 },
      { weight: 0.02, centre: [0.42], sd: 0.1 },
    ]);
    const found = await sampleByGradient(target, SHORT);
    expect(found.searches.some(({ search }) => search.modes.length === 2)).toBe(true);
    expect(found.disagreements).toEqual([]);
    expect(found.logMarginalLikelihood.value).toBeCloseTo(target.exact.logMarginalLikelihood, 1.7);
  });

  it('hold for correlated parameters of unlike precision', async () => {
    const target = correlated(8);
    const { logMarginalLikelihood } = await sampleByGradient(target, SHORT);
    expect(logMarginalLikelihood.value).toBeCloseTo(target.exact.logMarginalLikelihood, 1);
  });

  it('say that chains have not mixed, and what to do', async () => {
    // The chains creep along a thin ring, and each stays on its own arc of it.
    const ring = {
      parameters: standard(2),
      logLikelihood: ([x, y]) => -((Math.hypot(x, y) - 1) ** 2) / 2e-8 - 3 * x,
    };
    const found = await sampleByGradient(ring, {
      chains: 2,
      draws: 20,
      mostDraws: 20,
      search: { climbs: 2, hops: 0 },
    });
    expect(Math.max(...found.parameters.map(({ rHat }) => rHat))).toBeGreaterThan(1.2);
    const [warning] = posteriorWarnings({ ...found, converged: false }, 0);
    expect(warning).toMatch(
      /^The posterior has not converged.*have not mixed, with an R-hat of up to \d.*worth as few as/,
    );
  });

  it('say that a heavy mode was found by one search only', async () => {
    const starts = [-1, -1, -1, 1].map((side) => [side, -side / 2]);
    const found = await sampleByGradient(TWO_PEAKS, { ...SHORT, search: { climbs: 1, hops: 0 }, starts });
    expect(found.modes.map(({ chains }) => chains.searches)).toContain(1);
    expect(found.disagreements.join()).toMatch(/\d+% of the mass is in modes that only one search found/);
    expect(posteriorWarnings({ ...found, converged: false }, 0)[0]).toContain('a larger search.searches');
  });
});
