import { describe, expect, it } from 'vitest';
import { describeFailure } from '../../../src/kernels/failures.js';
import { flatPrior } from '../oracle/flat-prior.js';
import { range } from '../oracle/gaussian.js';
import { drawSample, randomSystem, systemOf, withInitial, withMatrices } from '../oracle/random-systems.js';
import { expectClose, TOLERANCES } from './expectations.js';
import { drawTask, FILTERS, taskFor } from './tasks.js';

/** The regimes share their dynamics, as a tracker's do. */
function diffuseSystem(seed, start, variance = 1e6) {
  const system = randomSystem(seed, { start });
  const [{ T, Z }] = system.matrices;
  const covariance = range(3).map((i) => range(3).map((j) => (i === j ? variance : 0)));
  const mixing = T.map((row, i) => row.map((value, j) => value + Number(i === j) * (1 - i) * 0.7));
  return withInitial(
    withMatrices(system, () => ({ T: mixing, Z })),
    { covariances: [covariance, covariance], diffuse: range(3) },
  );
}

const times = (matrix, rows, columns?) =>
  matrix.map((row, i) => row.map((value, j) => value * rows[i] * (columns?.[j] ?? 1)));

/** The same model, with its states multiplied by `a` and its observables by `y`. A diffuse start stays as it is. */
function inUnits(system, a, y) {
  const inverse = a.map((unit) => 1 / unit);
  const { means, covariances, diffuse } = system.initial;
  const scaled = withMatrices(system, ({ c_y, Z, g, c_alpha, T, R }) => ({
    c_y: c_y.map((value, i) => value * y[i]),
    Z: times(Z, y, inverse),
    g: times(g, y),
    c_alpha: c_alpha.map((value, i) => value * a[i]),
    T: times(T, a, inverse),
    R: times(R, a),
  }));
  return withInitial(scaled, {
    means: means.map((mean) => mean.map((value, i) => value * a[i])),
    covariances: diffuse ? covariances : covariances.map((P) => times(P, a, a)),
  });
}

export function unitTests(engine) {
  const exact = engine.info.precision === 'float64';
  const tolerance = Math.max(1e-6, TOLERANCES[engine.info.precision]);
  const UNITS = [
    [
      [1e-6, 1e-6, 1e-6],
      [1e-6, 1e-6],
    ],
    [
      [1e8, 1e8, 1e8],
      [1e8, 1e8],
    ],
    [
      [1e8, 1e-6, 3],
      [1e-6, 1e8],
    ],
    [
      [1e-6, 700, 1e8],
      [1e5, 0.02],
    ],
  ];

  describe('a change of units', () => {
    it.each(exact ? ['known', 'diffuse'] : ['known'])(
      'rescales the results after a %s start',
      async (kind) => {
        for (const seed of range(8)) {
          const diffuse = kind === 'diffuse';
          const system = diffuse ? diffuseSystem(seed, seed % 2) : randomSystem(seed, { start: seed % 2 });
          const sample = drawSample(randomSystem(seed), seed, 8);
          const filter = FILTERS[Math.floor(seed / 2)];
          const usual = await engine.filter(taskFor(system, filter, [sample]));
          for (const [a, y] of UNITS) {
            const rows = sample.rows.map((row) => row.map((value, i) => value * y[i]));
            const output = await engine.filter(taskFor(inUnits(system, a, y), filter, [{ ...sample, rows }]));
            const jacobian = 8 * Math.log(y[0] * y[1]) - (diffuse ? Math.log(a[0] * a[1] * a[2]) : 0);
            expectClose(
              [output.logLikelihoods[0] + jacobian],
              [...usual.logLikelihoods],
              tolerance,
              'likelihood',
            );
            output.estimates.forEach((estimate, index) => {
              // Two observables need two periods to tell of three diffuse states. Until then, merging histories
              // depends on the ratios of the diffuse variances.
              const smoothed = a[0] === a[1] || filter === 'known-regimes' ? 0 : 3;
              const from = diffuse ? [6, 3, smoothed, smoothed][index] : 0;
              for (const [part, power] of [
                ['means', 1],
                ['variances', 2],
                ['probabilities', 0],
              ]) {
                const back = [...estimate[part]].map((value, at) => value / a[at % 3] ** power);
                expectClose(
                  back.slice(from),
                  [...usual.estimates[index][part]].slice(from),
                  tolerance,
                  `${seed} ${index} ${part}`,
                );
              }
            });
          }
        }
      },
    );

    it('does not call a measurement error that rounding loses absent', async () => {
      const system = withMatrices(randomSystem(1), ({ Z }) => ({
        Z: [Z[0], Z[0]],
        g: [
          [1e-9, 0],
          [0, 1e-9],
        ],
      }));
      const { failures } = await engine.filter(drawTask(system, 'imm(1)'));
      expect(describeFailure(failures[0], ['y1', 'y2'])).toContain(
        `"y2" is too small for ${engine.info.precision}`,
      );
    });
  });

  if (engine.info.name === 'tensor')
    it('refuses a diffuse start that is out of its range', async () => {
      const sample = drawSample(randomSystem(1), 1, 4);
      const task = (unit) =>
        taskFor(inUnits(diffuseSystem(1, 0), [unit, unit, unit], [unit, unit]), 'imm(1)', [sample]);
      for (const unit of [1e-6, 1e8])
        await expect(engine.filter(task(unit))).rejects.toThrow('--engine wasm');
      expect((await engine.filter(task(1))).failures).toEqual([]);
    });

  if (exact)
    describe('the exact diffuse start', () => {
      it.each(range(8))('is generalised least squares along a known path: system %i', async (seed) => {
        const noisy = randomSystem(seed, { start: seed % 2 });
        const system = withInitial(noisy, diffuseSystem(seed, seed % 2).initial);
        const sample = drawSample(noisy, seed, 6, 0.2);
        const { logLikelihoods, estimates } = await engine.filter(taskFor(system, 'known-regimes', [sample]));
        const expected = flatPrior({ system, ...sample }, 1e6);
        expectClose(logLikelihoods, [expected.logLikelihood], tolerance, 'likelihood');
        for (const part of ['means', 'variances'])
          expectClose(estimates[3][part], expected[part], tolerance, part);
      });

      it.each(FILTERS)('is the limit of a large variance under %s', async (filter) => {
        for (const start of [0, 1]) {
          const samples = [drawSample(randomSystem(1), start, 8, 0.2)];
          const system = diffuseSystem(1, start, 1e9);
          const task = taskFor(system, filter, samples, { diffuseness: true });
          const exact = await engine.filter(task);
          const wide = await engine.filter(
            taskFor(withInitial(system, { diffuse: undefined }), filter, samples),
          );
          expectClose(exact.contributions, [...wide.contributions], 1e-4);
          // Where histories merge, a smoother's approximation is made given the diffuse states, and so is another one.
          const merges = filter !== 'known-regimes';
          exact.estimates.forEach(({ means, probabilities, unknown }, at) => {
            const expected = wide.estimates[at];
            expectClose(probabilities, [...expected.probabilities], 1e-4);
            if (merges && task.estimates[at].startsWith('smoothed')) return;
            const known = (values) => [...values].filter((_, cell) => !merges || !unknown[cell]);
            expect(known(means).length).toBeGreaterThan(11);
            expectClose(known(means), known(expected.means), 1e-4);
          });
        }
      });

      it('is not moved by data far from zero', async () => {
        const matrices = {
          c_y: [0],
          Z: [[1, 0]],
          g: [[1]],
          c_alpha: [0, 0],
          T: [
            [1, 1],
            [0, 1],
          ],
          R: [
            [1, 0],
            [0, 0.1],
          ],
        };
        const initial = {
          period: 0,
          means: [[0, 0]],
          covariances: [
            [
              [1e6, 0],
              [0, 1e6],
            ],
          ],
          probabilities: [1],
          diffuse: [0, 1],
        };
        const [near, far] = await Promise.all(
          [0, 2 ** 28].map((level) => {
            const rows = [0.5, 2, -1, 0.25, 3].map((value) => [level + value]);
            return engine.filter(taskFor(systemOf({ matrices: [matrices], initial }), 'imm(1)', [{ rows }]));
          }),
        );
        expectClose(far.logLikelihoods, [...near.logLikelihoods], tolerance);
        expectClose(
          far.estimates[3].means.map((mean, at) => mean - (at % 2 ? 0 : 2 ** 28)),
          [...near.estimates[3].means],
          tolerance,
        );
      });
    });
}
