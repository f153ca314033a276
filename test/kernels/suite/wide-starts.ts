import { describe, expect, it } from 'vitest';
import { range } from '../oracle/gaussian.js';
import { drawSample, randomSystem, withInitial, withMatrices } from '../oracle/random-systems.js';
import { textbook } from '../oracle/textbook.js';
import { expectAgreement, TOLERANCES } from './expectations.js';
import { drawTask, FILTERS, numbersOf, taskFor } from './tasks.js';

/** The variances are a million times the noise. The regimes share their dynamics, as a tracker's do. */
export function approximatelyDiffuse(seed, start) {
  const system = randomSystem(seed, { start });
  const [{ T, Z }] = system.matrices;
  const covariance = range(3).map((i) => range(3).map((j) => (i === j ? 1e6 : 0)));
  return withInitial(
    withMatrices(system, () => ({ T, Z })),
    { covariances: [covariance, covariance] },
  );
}

export function wideStartTests(engine) {
  // The textbook itself keeps only seven or eight digits after such a start, and fewer when it smooths.
  const tolerance = Math.max(1e-6, TOLERANCES[engine.info.precision]);
  const filtering = { estimates: ['predicted', 'updated'] };

  describe('an approximately diffuse start', () => {
    // In float32 the fused engines lose digits here, which their check against float64 is there to find.
    const keepsDigits = engine.info.precision === 'float64' || engine.info.name === 'tensor';
    if (keepsDigits)
      it.each(FILTERS)('does not drown the noise under %s', async (filter) => {
        for (const start of [0, 1]) {
          const task = drawTask(approximatelyDiffuse(1, start), filter, { missing: 0.2 }, filtering);
          await expectAgreement(engine, task, textbook, tolerance);
        }
      });

    it('in one sample changes no digit of another', async () => {
      const systems = [randomSystem(2), randomSystem(3)];
      const samples = systems.map((system, seed) => drawSample(system, seed, 8));
      const [usual, mixed] = [systems, [systems[0], approximatelyDiffuse(3, 0)]].map((own) =>
        taskFor(own, 'imm(1)', samples),
      );
      expect(numbersOf(await engine.filter(mixed), mixed, 0)).toEqual(
        numbersOf(await engine.filter(usual), usual, 0),
      );
    });
  });
}
