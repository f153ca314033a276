import { describe, expect, it } from 'vitest';
import { sweepOnHost } from '../../../src/kernels/sweeps/host.js';
import { sliceTask } from '../../../src/kernels/tasks.js';
import { exactPosterior } from '../oracle/enumeration.js';
import { flatPrior } from '../oracle/flat-prior.js';
import { logSum, range, sum } from '../oracle/gaussian.js';
import {
  randomSystem,
  systemOf,
  withInitial,
  withMatrices,
  withSchedule,
  withVaryingMatrices,
} from '../oracle/random-systems.js';
import { allHistories } from '../oracle/textbook-filter.js';
import { textbookParticles } from '../oracle/textbook-particles.js';
import { expectAgreement, expectClose, TOLERANCES } from './expectations.js';
import { drawSamples, drawTask, numbersOf, partOf, passOf, sampleOf, sweepOf, taskFor } from './tasks.js';

const WIDE = 1e6;

const small = (seed, shape = {}) => randomSystem(seed, { states: 2, observables: 1, ...shape });

const alikeAtStart = (system) =>
  withInitial(system, {
    means: system.matrices.map(() => system.initial.means[0]),
    covariances: system.matrices.map(() => system.initial.covariances[0]),
  });

/** These all have one shape, and so compile one program. */
export function particleTests(engine, open) {
  const exact = engine.info.precision === 'float64';

  describe('particle(N), where N covers every path, equals their enumeration', () => {
    it.each([
      { start: 'by regime in period 0', system: small(1), filter: 'particle(16)' },
      { start: 'in period 1', system: small(2, { start: 1 }), filter: 'particle(8)' },
      { start: 'alike in all regimes', system: alikeAtStart(small(3)), filter: 'particle(8)' },
    ])('from a start $start', async ({ system, filter }) => {
      const task = drawTask(system, filter, { samples: 3, length: 3, missing: 0.2 });
      await expectAgreement(engine, task, exactPosterior);
    });

    it('on a single period', async () => {
      await expectAgreement(engine, drawTask(small(4), 'particle(1)', { length: 1 }), exactPosterior);
    });

    it('on a longer sample with one break, which has few paths', async () => {
      const transition = [
        [0.8, 0.2],
        [0, 1],
      ];
      const system = { ...withInitial(small(5), { probabilities: [1, 0] }), transition };
      await expectAgreement(
        engine,
        drawTask(system, 'particle(9)', { samples: 1, length: 8 }),
        exactPosterior,
      );
    });
  });

  if (exact)
    describe('particle(N), where paths are lost,', () => {
      it.each(['particle(1)', 'particle(3)', 'particle(7)'])('is the textbook %s', async (filter) => {
        const task = drawTask(small(6), filter, { samples: 2, length: 5, missing: 0.1 });
        await expectAgreement(engine, task, textbookParticles);
      });

      it('selects among weights that differ by more than a double can hold', async () => {
        const samples = drawSamples(small(7), { samples: 2, length: 5 });
        samples[0].rows[2][0] = 400;
        const task = taskFor(small(7), 'particle(4)', samples, { estimates: ['predicted', 'updated'] });
        await expectAgreement(engine, task, textbookParticles);
      });
    });

  describe("a particle filter's draws", () => {
    const task = drawTask(
      small(8),
      'particle(5)',
      { samples: 19, length: 11 },
      { draws: { seed: 2, first: 4 } },
    );

    it('depend on neither the batch, the lane nor the tape', async () => {
      const together = await engine.filter(task);
      const segmented = await open({ threads: 1, tapeBytes: 1 });
      for (const [from, to] of [
        [1, 2],
        [5, 19],
      ]) {
        const part = sliceTask(task, from, to);
        const apart = await segmented.filter(part);
        for (const sample of range(to - from))
          expect(numbersOf(apart, part, sample)).toEqual(numbersOf(together, task, from + sample));
      }
      await segmented.close();
    });

    it.each([
      { seed: 3, first: 4 },
      { seed: 2, first: 5 },
    ])('differ under %o', async (draws) => {
      const [ours, others] = [await engine.filter(task), await engine.filter({ ...task, draws })];
      expect(
        others.logLikelihoods.filter((value, at) => value !== ours.logLikelihoods[at]).length,
      ).toBeGreaterThan(15);
    });

    if (exact)
      it('are the same in a sweep as on samples that the host draws', async () => {
        const sweep = sweepOf(small(8), [passOf(small(8), 'particle(5)', 11)], { samples: 19 });
        const [[drawn], [given]] = [await engine.sweep(sweep), await sweepOnHost(engine, sweep)];
        expectClose(drawn.squaredErrors, given.squaredErrors, TOLERANCES.float64);
      });
  });
}

/** Bayes' rule over all paths, with the start estimated by generalised least squares along each. */
function enumerateFlat({ system, rows }) {
  const paths = allHistories(system.regimes.length, rows.length).map((path) => {
    const moves = path.slice(1).map((to, period) => Math.log(system.transition[path[period]][to]));
    const given = flatPrior({ system, rows, path }, WIDE);
    return {
      ...given,
      logJoint: given.logLikelihood + Math.log(system.initial.probabilities[path[0]]) + sum(moves),
    };
  });
  const logLikelihood = logSum(paths.map(({ logJoint }) => logJoint));
  const average = (valueOf) =>
    sum(paths.map((path) => Math.exp(path.logJoint - logLikelihood) * valueOf(path)));
  const means = paths[0].means.map((_, at) => average((path) => path.means[at]));
  const variances = means.map((mean, at) =>
    average((path) => path.variances[at] + (path.means[at] - mean) ** 2),
  );
  return { logLikelihood, means, variances };
}

export function diffuseParticleTests(engine) {
  const wide = [
    [WIDE, 0],
    [0, WIDE],
  ];
  const diffuse = (system) =>
    withInitial(system, {
      means: [
        [0, 0],
        [0, 0],
      ],
      covariances: [wide, wide],
      diffuse: [0, 1],
    });
  const estimates = ['smoothed-posterior'];

  it('particle(32) equals the enumeration from a diffuse start, which lasts longer in some samples', async () => {
    const samples = drawSamples(small(20, { start: 1 }), { samples: 3, length: 5 });
    samples[1].rows[0][0] = samples[1].rows[2][0] = NaN;
    const task = taskFor(diffuse(small(20, { start: 1 })), 'particle(32)', samples, { estimates });
    const output = await engine.filter(task);
    for (const sample of range(task.samples)) {
      const { logLikelihood, ...moments } = enumerateFlat(sampleOf(task, sample));
      expectClose([output.logLikelihoods[sample]], [logLikelihood], TOLERANCES.float64);
      for (const [name, expected] of Object.entries(moments))
        expectClose(partOf(output.estimates[0][name], task, sample), expected, TOLERANCES.float64, name);
    }
  });

  it('particle(32) smooths a diffuse trend that is seen without noise, as a covering order does', async () => {
    const trend = withMatrices(small(21, { start: 1 }), (_, regime) => ({
      Z: [[1, 0]],
      g: [[0]],
      T: [
        [1, 1],
        [0, 1],
      ],
      R: [
        [0, 0],
        [0, 1 + regime],
      ],
    }));
    const smooth = (filter) =>
      engine.filter(taskFor(diffuse(trend), filter, drawSamples(trend, { length: 5 }), { estimates }));
    const [[actual], [expected]] = [
      (await smooth('particle(32)')).estimates,
      (await smooth('gpb(5)')).estimates,
    ];
    for (const name of ['means', 'probabilities'])
      expectClose(actual[name], expected[name], TOLERANCES.float64, name);
  });
}

const noMeasurementError = (system) =>
  withMatrices(system, ({ g }) => ({ g: g.map((row) => row.map(() => 0)) }));

/** Each compiles a program of its own. */
export const PARTICLE_SHAPES = {
  'three regimes and regressors': withSchedule(small(10, { regimes: 3, start: 1 }), 10, 3),
  'matrices that vary with the period': withVaryingMatrices(small(17), 17, 3),
  'one regime': small(11, { regimes: 1 }),
  'no lagged state': small(12, { patterns: { T: ['00', '00'] } }),
  'fewer shocks than states, and no measurement error': noMeasurementError(
    randomSystem(13, { states: 4, shocks: 2 }),
  ),
  'a state that an observable reveals': noMeasurementError(
    randomSystem(14, { patterns: { Z: ['100', 'xxx'] } }),
  ),
  'an observable with no noise of its own': noMeasurementError(
    randomSystem(15, { observables: 1, patterns: { Z: ['1x0'], R: ['000', '000', 'xxx'] } }),
  ),
  'more states than are unrolled': randomSystem(16, { states: 8, observables: 7, start: 1 }),
};

export function particleShapeTests(engine, names = Object.keys(PARTICLE_SHAPES)) {
  it.each(names)('particle(27) equals the enumeration with %s', async (name) => {
    const missing = name.includes('reveals') ? 0 : 0.15;
    const task = drawTask(PARTICLE_SHAPES[name], 'particle(27)', { samples: 2, length: 3, missing });
    await expectAgreement(engine, task, exactPosterior);
  });
}

/** y_t = e_t + 2 e_{t-1}: later observations tell of e_t ever more exactly, so a plain information filter overflows. */
export function nonInvertibleTest(engine) {
  it('particle(N) is the Kalman smoother where information grows without bound', async () => {
    const system = systemOf({
      matrices: [
        {
          c_y: [0],
          Z: [[1, 2]],
          g: [[0]],
          c_alpha: [0, 0],
          T: [
            [0, 0],
            [1, 0],
          ],
          R: [[1], [0]],
        },
      ],
      initial: {
        period: 0,
        means: [[0, 0]],
        covariances: [
          [
            [1, 0],
            [0, 1],
          ],
        ],
        probabilities: [1],
      },
    });
    const [ours, kalman] = ['particle(2)', 'imm(1)'].map((filter) =>
      drawTask(system, filter, { samples: 1, length: 800 }),
    );
    const [actual, expected] = [await engine.filter(ours), await engine.filter(kalman)];
    expectClose(
      numbersOf(actual, ours, 0),
      numbersOf(expected, kalman, 0),
      TOLERANCES[engine.info.precision],
    );
  });
}
