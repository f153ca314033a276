import { describe, expect, it } from 'vitest';
import { componentsAt, unpackSymmetric } from '../../../src/kernels/moments.js';
import { givesMixtures } from '../../../src/kernels/outputs.js';
import { flatPrior } from '../oracle/flat-prior.js';
import { range } from '../oracle/gaussian.js';
import { randomSystem, withInitial } from '../oracle/random-systems.js';
import { textbook } from '../oracle/textbook.js';
import { expectAgreement, expectClose, TOLERANCES } from './expectations.js';
import { drawSamples, drawTask, sampleOf, taskFor } from './tasks.js';

const covarianceAt = ({ covariances }, row, size) =>
  unpackSymmetric(covariances, (row * size * (size + 1)) / 2, size).flat();

export function mixtureTests(engine) {
  const tolerance = TOLERANCES[engine.info.precision];
  const system = randomSystem('mixtures');
  const size = system.states.length;
  if (!givesMixtures(engine.info)) {
    it('refuses to give covariances', async () => {
      const task = drawTask(system, 'imm(1)', {}, { covariances: true });
      await expect(engine.filter(task)).rejects.toThrow('gives no covariances');
    });
    return;
  }

  describe('covariances and moments by regime', () => {
    it.each([
      ['imm(1)', true],
      ['gpb(3)', true],
      ['gpb(2)', false],
    ])('agree with the textbook under %s (covariances: %s)', async (filter, covariances) => {
      const task = drawTask(
        system,
        filter,
        { missing: 0.2, length: 5 },
        { covariances, components: system.regimes.length },
      );
      const output = await expectAgreement(engine, task);
      for (const sample of range(task.samples)) {
        const answer = textbook(sampleOf(task, sample));
        task.estimates.forEach((name, index) => {
          const arrays = output.estimates[index];
          answer[name].forEach(({ covariance, within }, period) => {
            const row = sample * task.length + period;
            if (covariances) expectClose(covarianceAt(arrays, row, size), covariance.flat(), tolerance, name);
            const components = componentsAt(arrays, row, task.samples * task.length);
            expect(components).toHaveLength(system.regimes.length);
            for (const own of components) {
              const expected = within(own.regime);
              expectClose(own.means, expected.mean.to1DArray(), tolerance, name);
              expectClose(own.variances, expected.covariance.diag(), tolerance, name);
              if (covariances)
                expectClose(own.covariance.flat(), expected.covariance.to1DArray(), tolerance, name);
            }
          });
        });
      }
    });

    if (engine.info.precision !== 'float64') return;
    it('are those of a flat prior after a diffuse start', async () => {
      const wide = range(size).map((row) => range(size).map((column) => 1e6 * Number(row === column)));
      const diffuse = withInitial(system, {
        covariances: system.regimes.map(() => wide),
        diffuse: range(size),
      });
      const wishes = { covariances: true, estimates: ['smoothed-posterior'] };
      const task = taskFor(diffuse, 'known-regimes', drawSamples(system, { samples: 1, length: 6 }), wishes);
      const [smoothed] = (await engine.filter(task)).estimates;
      flatPrior(sampleOf(task, 0), 1e6).covariances.forEach((covariance, period) =>
        expectClose(covarianceAt(smoothed, period, size), covariance.flat(), tolerance),
      );
    });
  });
}
