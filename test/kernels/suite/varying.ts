import { describe, expect, it } from 'vitest';
import { enumeration, exactPosterior } from '../oracle/enumeration.js';
import { flatPrior } from '../oracle/flat-prior.js';
import { range } from '../oracle/gaussian.js';
import { jointGaussian } from '../oracle/joint-gaussian.js';
import {
  createRandom,
  drawSample,
  randomSystem,
  systemOf,
  withSchedule,
  withVaryingMatrices,
} from '../oracle/random-systems.js';
import { expectAgreement, expectClose, TOLERANCES } from './expectations.js';
import { drawTask, FILTERS, taskFor } from './tasks.js';

const varying = (seed, shape = {}, length = 8, names = undefined) =>
  withVaryingMatrices(randomSystem(seed, shape), seed, length, names);

/** y = β₀ + β₁ x + ε with drifting coefficients, about which nothing is known. */
function driftingRegression(x, period) {
  const R = [
    [0.3, 0],
    [0, 0.1 / Math.max(...x.map(Math.abs))],
  ];
  const diagonal = (value) => range(2).map((i) => range(2).map((j) => (i === j ? value : 0)));
  return systemOf({
    matrices: [{ c_y: [0], Z: [[1, x[0]]], g: [[1]], c_alpha: [0, 0], T: diagonal(1), R }],
    initial: { period, means: [[0, 0]], covariances: [diagonal(1e6)], probabilities: [1], diffuse: [0, 1] },
    schedule: { entries: [{ regime: 0, matrix: 'Z', row: 0, column: 1, values: x }] },
  });
}

export function varyingTests(engine) {
  if (engine.info.name === 'tensor') {
    return it('refuses matrices that vary by period', async () => {
      await expect(engine.filter(drawTask(varying(1), 'imm(1)'))).rejects.toThrow(/vary.*--engine wasm/);
    });
  }

  // What the host decides is the same on every engine, and each of these cases compiles a program.
  const onHost = engine.info.name === 'wasm';

  describe('matrices that vary by period', () => {
    it.each([...FILTERS, 'imm(3)'])('agree with the textbook under %s', async (filter) => {
      for (const start of [0, 1]) {
        const system = withVaryingMatrices(withSchedule(randomSystem(1, { start }), 1, 8), 1, 8);
        await expectAgreement(engine, drawTask(system, filter, { missing: 0.2 }));
      }
    });

    it.each(['Z', 'g', 'T', 'R'])('may be %s alone, in a schedule longer than the sample', async (name) => {
      await expectAgreement(engine, drawTask(varying(2, {}, 11, [name]), 'imm(1)'));
    });

    if (onHost)
      it('may be 0 in the first period and not later', async () => {
        const system = varying(3, { patterns: { T: ['x00', '0x0', '000'], Z: ['x00', 'x00'] } });
        const values = range(8).map((period) => period / 10);
        const entries = ['T', 'Z'].map((matrix, at) => ({
          regime: 1,
          matrix,
          row: 1,
          column: 2 - at,
          values,
        }));
        await expectAgreement(
          engine,
          drawTask({ ...system, schedule: { entries } }, 'gpb(2)', {}, { states: [0] }),
        );
      });

    it('may differ between samples, and be constant in some', async () => {
      const systems = range(9).map((seed) =>
        seed % 4 === 0 ? withSchedule(randomSystem(seed), seed, 8) : varying(seed),
      );
      const samples = systems.map((system, seed) => drawSample(system, seed, 8, 0.2));
      await expectAgreement(engine, taskFor(systems, 'imm(1)', samples));
    });

    it('agree with the enumeration of all paths, and with the joint Gaussian', async () => {
      await expectAgreement(engine, drawTask(varying(4), 'gpb(4)', { length: 3 }), enumeration);
      await expectAgreement(engine, drawTask(varying(5), 'known-regimes', { missing: 0.2 }), jointGaussian);
      await expectAgreement(engine, drawTask(varying(6), 'imm(1)', { length: 1 }));
    });

    if (onHost)
      it('are followed by a particle filter that covers every path', async () => {
        await expectAgreement(engine, drawTask(varying(4), 'particle(16)', { length: 3 }), exactPosterior);
      });

    const draws = createRandom('regressor').vector(9);
    if (onHost)
      it.each([
        ['of any size', draws],
        ['in small units', draws.map((x) => 50 * x)],
        ['that is 0 at first', draws.map((x, period) => (period < 5 ? 0 : 50 * x))],
      ])('start exactly diffuse with a regressor %s', async (_, x) => {
        for (const period of [0, 1]) {
          const system = driftingRegression(x, period);
          const sample = drawSample(system, 1, x.length);
          const { logLikelihoods, estimates } = await engine.filter(
            taskFor(system, 'known-regimes', [sample]),
          );
          const expected = flatPrior({ system, ...sample }, 1e6);
          const tolerance = TOLERANCES[engine.info.precision];
          expectClose(logLikelihoods, [expected.logLikelihood], tolerance, 'likelihood');
          for (const part of ['means', 'variances'])
            expectClose(estimates[3][part], expected[part], tolerance, part);
        }
      });

    if (onHost)
      it('fail in the period that has no noise left', async () => {
        const system = varying(7, { observables: 1 });
        const values = range(8).map((period) => Number(period !== 5));
        const entries = [0, 1].flatMap((regime) => [
          { regime, matrix: 'g', row: 0, column: 0, values },
          ...range(3).map((column) => ({ regime, matrix: 'Z', row: 0, column, values })),
        ]);
        const { failures } = await engine.filter(
          drawTask({ ...system, schedule: { entries } }, 'imm(1)', { samples: 1 }),
        );
        expect(failures).toEqual([{ cause: 'singular', sample: 0, period: 5, observable: 0 }]);
      });
  });
}
