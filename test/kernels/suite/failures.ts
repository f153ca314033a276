import { describe, expect, it } from 'vitest';
import { randomSystem, withInitial, withMatrices } from '../oracle/random-systems.js';
import { expectAgreement } from './expectations.js';
import { drawSamples, drawTask, FILTERS, numbersOf, taskFor } from './tasks.js';

const zeros = (rows) => rows.map((row) => row.map(() => 0));

/** In the given regimes, the second observable is 0.3 times the first, noise included. */
const collinear = (system, regimes) =>
  withMatrices(system, ({ Z, g }, regime) => {
    const repeat = ([first]) => [first, first.map((entry) => 0.3 * entry)];
    return regimes.includes(regime) ? { Z: repeat(Z), g: repeat(g) } : {};
  });

const singular = (sample, period, observable) => ({ cause: 'singular', sample, period, observable });

export function failureTests(engine) {
  describe('a singular innovation covariance', () => {
    it.each(FILTERS)(
      'fails only the samples that meet it, naming period and observable: %s',
      async (filter) => {
        const system = collinear(randomSystem(1), [0, 1]);
        const samples = drawSamples(system);
        const firstFullRow = [5, Infinity, 0];
        samples.forEach(({ rows }, sample) =>
          rows.slice(0, firstFullRow[sample]).forEach((row, t) => (row[t % 2] = NaN)),
        );
        const { failures } = await expectAgreement(engine, taskFor(system, filter, samples));
        expect(failures).toEqual([singular(0, 5, 1), singular(2, 0, 1)]);
      },
    );

    it('arises from more observables than shocks, once the start is forgotten', async () => {
      const system = randomSystem(2, { regimes: 1, states: 2, shocks: 1, noises: 0 });
      const { failures } = await engine.filter(drawTask(system, 'imm(1)', { samples: 1 }));
      expect(failures).toEqual([singular(0, 1, 1)]);
    });

    it('arises from no noise at all', async () => {
      const noisy = randomSystem(3);
      const silent = withMatrices(noisy, ({ R, g }) => ({ R: zeros(R), g: zeros(g) }));
      const certain = withInitial(silent, {
        covariances: noisy.initial.covariances.map(zeros),
        probabilities: [1, 0],
      });
      const task = taskFor([noisy, certain], 'imm(1)', drawSamples(noisy, { samples: 2 }));
      expect((await expectAgreement(engine, task)).failures).toEqual([singular(1, 0, 0)]);
    });

    it.each(FILTERS)('is harmless in a regime that cannot be reached: %s', async (filter) => {
      // prettier-ignore
      const transition = [[1, 0], [0.5, 0.5]];
      const system = withInitial(
        { ...collinear(randomSystem(4), [1]), transition },
        { probabilities: [1, 0] },
      );
      expect((await expectAgreement(engine, drawTask(system, filter))).failures).toEqual([]);
    });

    it.each(['imm(1)', 'gpb(1)', 'gpb(2)'])(
      'fails in the period when its regime can be reached: %s',
      async (filter) => {
        // prettier-ignore
        const transition = [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]];
        const chain = { ...collinear(randomSystem(5, { regimes: 3, start: 1 }), [2]), transition };
        const task = drawTask(withInitial(chain, { probabilities: [1, 0, 0] }), filter, { samples: 1 });
        expect((await expectAgreement(engine, task)).failures).toEqual([singular(0, 2, 1)]);
      },
    );
  });

  it.each(['imm(1)', 'gpb(2)'])(
    'smooths beside an explosive regime that cannot be reached: %s',
    async (filter) => {
      // That regime's r would grow a hundredfold with each period back, and overflow.
      const T = [
        [100, 0, 0],
        [0, 100, 0],
        [0, 0, 100],
      ];
      const exploding = withMatrices(randomSystem(7), (_, regime) => (regime === 1 ? { T } : {}));
      const system = withInitial(
        {
          ...exploding,
          transition: [
            [1, 0],
            [0.5, 0.5],
          ],
        },
        { probabilities: [1, 0] },
      );
      await expectAgreement(engine, drawTask(system, filter, { samples: 1, length: 200 }));
    },
  );

  describe('an overflow', () => {
    it.each(FILTERS)('fails its sample and leaves the others as they were: %s', async (filter) => {
      const system = randomSystem(6);
      const samples = drawSamples(system);
      const task = taskFor(system, filter, samples);
      const clean = await engine.filter(task);
      samples[1].rows[3][0] = 1e200;
      const output = await engine.filter(taskFor(system, filter, samples));

      expect(output.failures).toEqual([{ cause: 'overflow', sample: 1 }]);
      expect(output.logLikelihoods[1]).toBeNaN();
      for (const sample of [0, 2])
        expect(numbersOf(output, task, sample)).toEqual(numbersOf(clean, task, sample));
    });
  });
}
