import { describe, expect, it } from 'vitest';
import { findDisagreements } from '../../../src/estimation/diagnostics/convergence.js';
import { mean } from '../support.js';
import { correlated, peaks, sample, TWO_PEAKS } from './densities.js';

describe("the sampler's standard errors", () => {
  it('are as large as its errors, over twenty seeds', async () => {
    const { exact } = TWO_PEAKS;
    const errors = { marginal: [], mass: [], mean: [] };
    for (let seed = 1; seed <= 20; seed++) {
      const { logMarginalLikelihood, modes, parameters } = await sample(TWO_PEAKS, { seed, particles: 1000 });
      errors.marginal.push(
        (logMarginalLikelihood.value - exact.logMarginalLikelihood) / logMarginalLikelihood.standardError,
      );
      errors.mass.push((modes[0].mass.value - exact.masses[0]) / modes[0].mass.standardError);
      errors.mean.push((parameters[1].mean - exact.means[1]) / parameters[1].mcse);
    }
    for (const [name, scores] of Object.entries(errors)) {
      // Twenty standard normals have a root mean square in this range 999 times in 1,000.
      const size = Math.sqrt(mean(scores.map((score) => score ** 2)));
      expect(size, name).toBeGreaterThan(0.52);
      expect(size, name).toBeLessThan(1.54);
    }
  });

  const opposite = (size) =>
    peaks([0.7, 0.3].map((weight, at) => ({ weight, centre: Array(size).fill(at - 0.5), sd: 0.1 })));

  it('keep two distant modes of thirteen parameters apart', async () => {
    const density = opposite(13);
    const figures = await sample(density, {});
    expect(figures.logMarginalLikelihood.value).toBeCloseTo(density.exact.logMarginalLikelihood, 1);
    expect(figures.modes.map(({ mass }) => mass.value)).toEqual(
      [0.7, 0.3].map((mass) => expect.closeTo(mass, 1.4)),
    );
    expect(findDisagreements(figures)).toEqual([]);
  });

  it('hold for thirty correlated parameters of unlike precision', async () => {
    const density = correlated(30);
    const { logMarginalLikelihood, source } = await sample(density, { runs: 2 });
    expect(source).toBe('importance');
    expect(Math.abs(logMarginalLikelihood.value - density.exact.logMarginalLikelihood)).toBeLessThan(0.1);
  });

  it('show up a population that is too small', async () => {
    const figures = await sample(opposite(13), { particles: 100, steps: 2 });
    expect(findDisagreements(figures).join()).toMatch(
      /log marginal likelihoods run from .* differ on the mean of x0/,
    );
  });
});
