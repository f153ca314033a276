import { describe, expect, it, vi } from 'vitest';
import { sweepOnHost } from '../../../src/kernels/sweeps/host.js';
import { totalOf } from '../../../src/numerics/pairwise.js';
import { TAIL_START } from '../../../src/numerics/random.js';
import { CancelledError } from '../../../src/runtime/errors.js';
import { createSimulator } from '../../../src/system/simulation/simulate.js';
import { range } from '../oracle/gaussian.js';
import {
  randomSystem,
  systemOf,
  withMatrices,
  withSchedule,
  withVaryingMatrices,
} from '../oracle/random-systems.js';
import { expectClose } from './expectations.js';
import { FILTERS, passOf, sweepOf } from './tasks.js';

const MEASURES = ['logLikelihoods', 'errors', 'squaredErrors', 'hits'];
const EXTRAS = ['joint', 'nis', 'switches'];
const CHAINS = [
  { name: 'mood', regimes: ['calm', 'wild'] },
  { name: 'pace', regimes: ['slow', 'even', 'fast'] },
];

const twoChains = (seed, shape = {}) => ({ ...randomSystem(seed, { regimes: 6, ...shape }), chains: CHAINS });

const everyScore = (length) => ({
  covariances: true,
  nis: true,
  delays: true,
  pooling: {
    stretches: [{ from: 2, to: length }, ...range(length).map((from) => ({ from, to: from + 1 }))],
    vectors: [
      [
        { state: 0, weight: 1 },
        { state: 2, weight: 0.25 },
      ],
    ],
  },
});

/** For an engine that draws samples itself. `shapes` adds tests that each compile programs of their own. */
export function sweepTests(engine, open, { shapes = true } = {}) {
  const tolerance = { float64: 1e-11, float32: 1e-4 }[engine.info.precision];

  async function expectAsOnHost(task) {
    const score = vi.spyOn(engine, 'score');
    const outputs = await engine.sweep(task);
    const scoredOnHost = score.mock.calls.length;
    score.mockRestore();
    expect(scoredOnHost).toBe(0);

    (await sweepOnHost(engine, task)).forEach((expected, pass) => {
      const { failures, losses } = outputs[pass];
      expect(failures).toEqual(expected.failures);
      expect(losses).toEqual(
        new Map(
          [...expected.losses].map(([sample, loss]) => [sample, { ...loss, value: expect.any(Number) }]),
        ),
      );
      for (const [sample, { value }] of expected.losses)
        expectClose([losses.get(sample).value], [value], 1e-9);
      if (task.passes[pass].pooling)
        expectClose(
          totalOf(outputs[pass].pooled),
          totalOf(expected.pooled),
          1000 * tolerance,
          `pass ${pass}, pooled`,
        );
      for (const measure of [...MEASURES, ...EXTRAS.filter((name) => expected[name])]) {
        const width = expected[measure].length / task.samples;
        const comparable = (values) =>
          [...values].map((value, at) =>
            losses.has(Math.floor(at / width)) ? 0 : Number.isNaN(value) ? -99 : value,
          );
        expectClose(
          comparable(outputs[pass][measure]),
          comparable(expected[measure]),
          measure === 'joint' ? 1000 * tolerance : tolerance,
          `pass ${pass}, ${measure}`,
          width,
        );
      }
    });
    return outputs;
  }

  describe('a sweep', () => {
    if (shapes)
      it('filters with matrices that vary by period', async () => {
        const truth = withSchedule(randomSystem(1), 1, 9);
        await expectAsOnHost(sweepOf(truth, [passOf(withVaryingMatrices(truth, 1, 9), 'imm(1)', 9)]));
      });

    it("draws the host's normals, with the ziggurat's rejections and both its tails", async () => {
      const system = systemOf({
        matrices: [{ c_y: [0], Z: [[1]], g: [[1]], c_alpha: [0], T: [[0]], R: [[1]] }],
        initial: { period: 0, means: [[0]], covariances: [[[1]]], probabilities: [1] },
      });
      // The prediction is 0, so its error in a period is minus that period's shock.
      const length = 2000;
      const windows = range(length).map((from) => ({ from, to: from + 1 }));
      const pass = passOf(system, 'imm(1)', length, { estimates: ['predicted'], variances: false, windows });
      const task = sweepOf(system, [pass], { samples: 24 });
      const [{ errors }] = await engine.sweep(task);

      const simulate = createSimulator(system);
      const shocks = range(task.samples).flatMap((at) => [
        ...simulate({ ...task.source, sample: task.first + at }).states,
      ]);
      expect(shocks.some((shock) => shock > TAIL_START) && shocks.some((shock) => shock < -TAIL_START)).toBe(
        true,
      );
      const inBody = (values) => values.filter((value) => Math.abs(value) < TAIL_START);
      const drawn = [...errors].map((error) => -error);
      expectClose(drawn, shocks, 1e-15);
      expect(inBody(drawn)).toEqual(inBody(shocks));
    });

    it.each([0, 1])(
      'scores every filter and length as the host does, from a start in period %i',
      async (start) => {
        const system = twoChains(1, { start });
        const passes = [...FILTERS.map((filter) => passOf(system, filter, 150)), passOf(system, 'imm(1)', 9)];
        await expectAsOnHost(sweepOf(system, passes, { burnIn: start === 0 ? 140 : 0 }));
      },
    );

    it('scores in levels what is in logs in the truth, in the filter model or in both', async () => {
      const [plain, inLogs] = [undefined, [0, 1]].map((states) => ({
        ...twoChains(1),
        logs: states && { states, observables: [] },
      }));
      const mixed = { ...plain, logs: { states: [1, 2], observables: [] } };
      const passes = [plain, inLogs, mixed].map((system) => passOf(system, 'imm(1)', 30));
      const [levels, logs] = await expectAsOnHost(sweepOf(inLogs, passes));
      expect(logs.errors).not.toEqual(levels.errors);
    });

    it('gives the same digits on more threads, in other batches, with fewer passes and with a short tape', async () => {
      const system = twoChains(1);
      const passes = FILTERS.map((filter) => passOf(system, filter, 12));
      const whole = await engine.sweep(sweepOf(system, passes, { first: 0, samples: 37 }));
      const other = await open({ threads: 3, tapeBytes: 0 });
      try {
        for (const [first, samples] of [
          [1, 35],
          [20, 3],
          [36, 1],
        ]) {
          const part = await other.sweep({
            ...sweepOf(system, passes.slice(1), { first, samples }),
            timed: first === 20,
          });
          part.forEach((output, pass) => {
            expect(output.seconds).toBeGreaterThan(0);
            for (const measure of MEASURES) {
              const width = output[measure].length / samples;
              expect(output[measure]).toEqual(
                whole[pass + 1][measure].slice(first * width, (first + samples) * width),
              );
            }
          });
        }
      } finally {
        await other.close();
      }
    });

    it('reports the samples that lose their precision or overflow, as the host does', async () => {
      const explosive = (factor) =>
        withMatrices(twoChains(1), ({ T }) => ({
          T: T.map((row, i) => row.map((x, j) => (i === j ? factor : x / 100))),
        }));
      const system = explosive(3);
      const [long, short] = await expectAsOnHost(
        sweepOf(
          system,
          [40, 3].map((length) => passOf(system, 'imm(1)', length)),
          { burnIn: 0 },
        ),
      );
      expect([long.losses.size, short.losses.size]).toEqual([5, 0]);

      const [{ failures }] = await engine.sweep(
        sweepOf(explosive(1e20), [passOf(twoChains(1), 'imm(1)', 12)], { burnIn: 0 }),
      );
      expect(failures).toEqual(range(5).map((sample) => ({ cause: 'overflow', sample })));
    });

    it('tells of its progress, and stops when it is cancelled', async () => {
      const system = twoChains(1);
      const task = sweepOf(
        system,
        ['imm(1)', 'gpb(1)'].map((filter) => passOf(system, filter, 5)),
        { samples: 21 },
      );
      const scored = [0, 0];
      await engine.sweep({ ...task, onScored: (pass, samples) => (scored[pass] += samples) });
      expect(scored).toEqual([21, 21]);

      const stop = new AbortController();
      await expect(
        engine.sweep({ ...task, signal: stop.signal, onScored: () => stop.abort() }),
      ).rejects.toThrow(CancelledError);
    });

    if (!shapes) return;

    it('holds regimes, draws heavy tails, and takes every further score as the host does', async () => {
      for (const start of [0, 1]) {
        const system = twoChains(1, { start });
        const passes = FILTERS.map((filter) => passOf(system, filter, 140, everyScore(140)));
        const task = sweepOf(system, [...passes, passOf(system, 'imm(1)', 9)], {
          samples: 37,
          burnIn: start === 0 ? 7 : 0,
        });
        const held = range(100).map((period) => [
          period < 60 ? 1 - (period % 7 > 3) : undefined,
          period % 3 ? undefined : 2,
        ]);
        const source = { ...task.source, held, tails: { shocks: 2.5, measurement: 7 } };
        const [{ switches, pooled }] = await expectAsOnHost({ ...task, source });
        expect(Math.min(...switches.subarray(0, 3))).toBeGreaterThan(0);
        expect(totalOf(pooled)[0]).toBe(37);
      }
    });

    it('takes the NEES of a singular covariance, and pools only the samples that count', async () => {
      const system = twoChains(5, { states: 4, shocks: 1, noises: 1, observables: 2 });
      const [{ joint }] = await expectAsOnHost(
        sweepOf(system, [passOf(system, 'known-regimes', 20, everyScore(20))]),
      );
      expect(joint[4]).toBeLessThan(4);

      const explosive = withMatrices(twoChains(1), ({ T }) => ({
        T: T.map((row, i) => row.map((x, j) => (i === j ? 3 : x / 100))),
      }));
      const pass = passOf(explosive, 'imm(1)', 40, everyScore(40));
      const [{ pooled }] = await engine.sweep(sweepOf(explosive, [pass], { burnIn: 0 }));
      expect(new Set(totalOf(pooled))).toEqual(new Set([0]));
    });

    it('follows regressors in the intercepts and the transition matrix', async () => {
      const system = withSchedule(twoChains(2), 2, 140);
      const filters = ['imm(1)', 'known-regimes'];
      await expectAsOnHost(
        sweepOf(
          system,
          filters.map((filter) => passOf(system, filter, 140)),
        ),
      );
    });

    it('serves a filter model with fewer observables, states and regimes, in another order', async () => {
      const patterns = { T: ['x00', 'x0x', '00x'], R: ['xx', '0x', 'x0'], Z: ['x00', '0x0', 'xxx'] };
      const truth = twoChains(3, { observables: 3, shocks: 2, noises: 0, patterns });
      const origin = {
        period: 0,
        means: truth.initial.means,
        probabilities: [0, 0.5, 0, 0.2, 0, 0.3],
        burnIn: false,
      };
      const believed = randomSystem(4, { regimes: 3, states: 2 });
      const alignment = {
        observables: [2, 0],
        states: [{ believed: 1, recorded: 0 }],
        chains: [{ index: 1, regimeOf: [2, 0, 1] }],
        regimeOf: [1, 2, 0, 1, 2, 0],
        variances: false,
      };
      const passes = ['gpb(2)', 'known-regimes'].map((filter) => passOf(believed, filter, 20, alignment));
      const task = sweepOf({ ...truth, origin }, passes);
      await expectAsOnHost({ ...task, source: { ...task.source, states: [2, 1] } });
    });

    it('names the period in which a sample is singular', async () => {
      const regime = (noise) => ({ c_y: [0], Z: [[1]], g: [[]], c_alpha: [0], T: [[0.5]], R: [[noise]] });
      const system = systemOf({
        matrices: [regime(1), regime(0)],
        transition: [
          [0.95, 0.05],
          [0.9, 0.1],
        ],
        initial: { period: 0, means: [[0], [0]], covariances: [[[1]], [[1]]], probabilities: [1, 0] },
      });
      const [{ failures }] = await expectAsOnHost(
        sweepOf(system, [passOf(system, 'known-regimes', 15)], { samples: 20 }),
      );
      expect(failures.length).toBeGreaterThan(2);
      expect(failures.length).toBeLessThan(18);
    });
  });
}
