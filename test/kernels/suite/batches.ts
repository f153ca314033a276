import { describe, expect, it } from 'vitest';
import { CancelledError } from '../../../src/runtime/errors.js';
import { range } from '../oracle/gaussian.js';
import { drawSample, randomSystem, withSchedule } from '../oracle/random-systems.js';
import { expectAgreement, expectClose } from './expectations.js';
import { drawSamples, drawTask, FILTERS, numbersOf, taskFor } from './tasks.js';

/** About a hundred roundings of float32. */
const ROUNDING = 1e-5;

/** `open(options)` opens another engine of the same kind. */
export function batchTests(engine, open) {
  // Native TensorFlow rounds an entry by where it lies in its tensor, so there the last digits depend on the batch.
  const keepsDigits = engine.info.name !== 'tensor' || engine.info.device.includes('WebAssembly');
  const same = keepsDigits ? 'the same digits' : 'the same numbers but for rounding';
  const expectSame = (actual, expected) =>
    keepsDigits ? expect(actual).toEqual(expected) : expectClose(actual, expected, ROUNDING);

  async function withEngine(options, work) {
    const other = await open(options);
    try {
      await work(other);
    } finally {
      await other.close();
    }
  }

  describe.each(FILTERS)('a batch under %s', (filter) => {
    it('may have a system and a schedule for each sample', async () => {
      const systems = range(5).map((seed) => withSchedule(randomSystem(seed), seed, 6));
      const samples = systems.map((system, seed) => drawSample(system, seed, 6));
      await expectAgreement(engine, taskFor(systems, filter, samples));
    });

    it('may share its observations between systems', async () => {
      const systems = range(5).map((seed) => randomSystem(seed));
      const sample = drawSample(systems[0], 1, 6, 0.2);
      const observations = Float64Array.from(sample.rows.flat());
      await expectAgreement(engine, taskFor(systems, filter, Array(5).fill(sample), { observations }));
    });

    it(`gives a sample ${same} alone, and in any company`, async () => {
      const system = randomSystem(1);
      const samples = [...drawSamples(system, { samples: 10 }), drawSample(system, 1, 8, 0.4)];
      const numbersAt = async (chosen, position) => {
        const task = taskFor(
          system,
          filter,
          chosen.map((index) => samples[index]),
        );
        return numbersOf(await engine.filter(task), task, position);
      };
      const alone = await numbersAt([9], 0);
      expectSame(await numbersAt(range(11), 9), alone);
      expectSame(await numbersAt([9, 3, 2], 0), alone);
    });
  });

  describe('a batch', () => {
    it.each([3, 8])(
      'leaves the first %i periods out of the likelihood, but not the contributions',
      async (skip) => {
        await expectAgreement(engine, drawTask(randomSystem(2), 'imm(1)', {}, { skip }));
      },
    );

    it('gives the same digits on one and two threads', async () => {
      const task = drawTask(randomSystem(3), 'gpb(2)', { samples: 37, length: 10, missing: 0.1 });
      const expected = await engine.filter(task);
      await withEngine({ threads: 2 }, async (other) => expect(await other.filter(task)).toEqual(expected));
    });

    it.each([1, 5_000, 30_000])(`gives ${same} when the smoother may keep %i bytes`, async (tapeBytes) => {
      await withEngine({ threads: 1, tapeBytes }, async (other) => {
        for (const [index, filter] of FILTERS.entries()) {
          const system = withSchedule(randomSystem(4, { start: index % 2 }), 4, 19);
          const task = drawTask(system, filter, { length: 19, missing: 0.1 });
          const [actual, expected] = [await other.filter(task), await engine.filter(task)];
          expect(actual.failures).toEqual(expected.failures);
          for (const sample of range(task.samples))
            expectSame(numbersOf(actual, task, sample), numbersOf(expected, task, sample));
        }
      });
    });

    it('is not disturbed by calls that overlap with it, and leaves its task as it was', async () => {
      const tasks = FILTERS.map((filter, seed) => drawTask(randomSystem(seed), filter, { length: 5 + seed }));
      const copies = structuredClone(tasks);
      const inTurn = [];
      for (const task of tasks) inTurn.push(await engine.filter(task));
      expect(await Promise.all(tasks.map((task) => engine.filter(task)))).toEqual(inTurn);
      expect(tasks).toEqual(copies);
    });
  });

  describe('cancelling', () => {
    it('refuses a task whose signal has already fired', async () => {
      const task = drawTask(randomSystem(5), 'imm(1)', {}, { signal: AbortSignal.abort() });
      await expect(engine.filter(task)).rejects.toThrow(CancelledError);
    });

    it('stops a long task from the event loop, and leaves the engine usable', async () => {
      const system = randomSystem(6);
      const controller = new AbortController();
      const task = drawTask(system, 'gpb(5)', { samples: 1, length: 100 }, { signal: controller.signal });
      const running = engine.filter({ ...task, samples: 1000 });
      setTimeout(() => controller.abort(), 1);
      await expect(running).rejects.toThrow(CancelledError);
      await expectAgreement(engine, drawTask(system, 'imm(1)'));
    });

    it('stops in the middle of one long sample', async () => {
      const controller = new AbortController();
      const task = drawTask(
        randomSystem(6),
        'gpb(8)',
        { samples: 1, length: 1 },
        { signal: controller.signal },
      );
      // To the end, this would take longer than a test may.
      const length = 400_000;
      const observations = new Float64Array(length * task.observations.length).fill(0.1);
      const running = engine.filter({ ...task, length, observations, estimates: [] });
      setTimeout(() => controller.abort(), 20);
      await expect(running).rejects.toThrow(CancelledError);
    });
  });

  it('can be closed twice and with work in hand, and then takes no more', async () => {
    const own = await open({ threads: 2 });
    const task = drawTask(randomSystem(5), 'imm(1)');
    const running = expect(own.filter(task)).rejects.toThrow('The engine has been closed.');
    await Promise.all([own.close(), own.close(), running]);
    await expect(own.filter(task)).rejects.toThrow('The engine has been closed.');
  });

  it('takes hundreds of calls at once', async () => {
    const task = drawTask(randomSystem(5), 'imm(1)', { samples: 1, length: 1 });
    const outputs = await Promise.all(Array.from({ length: 300 }, () => engine.filter(task)));
    expect(new Set(outputs.map((output) => output.logLikelihoods[0])).size).toBe(1);
  });
}
