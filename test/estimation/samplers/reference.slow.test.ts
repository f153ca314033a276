import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { estimate } from '../../../src/estimation/estimate.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';

const pathIn = (name, file) => referencePath('inputs', 'posterior', name, file);

describeWith(reference, 'the posterior, against exact answers', () => {
  // The costly two meet the same limits with fewer particles than the default.
  it.each([
    ['two-means', {}],
    ['unequal-modes', {}],
    ['hamilton', { particles: 800 }],
    ['small-nk', { particles: 1500 }],
  ])('%s %j', async (name, options) => {
    const expected = JSON.parse(readFileSync(pathIn(name, 'expected.json'), 'utf8'));
    const { posterior } = await estimate(pathIn(name, 'estimate.yaml'), {
      posterior: true,
      threads: 1,
      ...options,
    });
    const { logMarginalLikelihood, admissiblePriorMass, modes, parameters } = posterior;
    expect(posterior.disagreements).toEqual([]);
    expect(Math.abs(logMarginalLikelihood.value - expected.logMarginalLikelihood.value)).toBeLessThan(0.1);
    expect(admissiblePriorMass.value).toBeCloseTo(expected.admissiblePriorMass ?? 1, 2);

    const masses = expected.modes?.map(({ mass }) => mass.value) ?? [1];
    expect(modes).toHaveLength(masses.length);
    for (const [at, mass] of masses.entries())
      expect(Math.abs(modes[at].mass.value - mass)).toBeLessThan(0.03);

    for (const parameter of parameters) {
      const exact = expected.parameters[parameter.name];
      const gap = (key) => Math.abs(parameter[key] - exact[key].value) / exact.sd.value;
      expect(gap('mean'), parameter.name).toBeLessThan(0.08);
      expect(Math.max(gap('sd'), gap('q05'), gap('q95')), parameter.name).toBeLessThan(0.15);
    }
  });
});
