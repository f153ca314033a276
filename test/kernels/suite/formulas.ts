// Models that depend on the state, on any fused engine.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { buildModel, filterData, loadData, loadModel } from '../../../src/index.js';
import { sweepOnHost } from '../../../src/kernels/sweeps/host.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';
import { range } from '../oracle/gaussian.js';
import { expectClose } from './expectations.js';
import { passOf, sweepOf } from './tasks.js';

const CASES = ['radar', 'pendulum', 'leverage', 'reacting-policy'];

/** The cases in the reference folder, whose answers are from numpy and filterpy. */
export function referenceCases(engine) {
  const tolerance = { float64: 1e-8, float32: 3e-3 }[engine.info.precision];
  describeWith(reference, 'the answers from numpy', () => {
    it.each(CASES)('agrees on %s', async (name) => {
      const path = (file) => referencePath('inputs', 'state-dependent', name, file);
      const [model, data] = [loadModel(path('model.yaml')), await loadData(path('data.csv'))];
      const run = (filter) => filterData(model, data, { filter, engine, fitted: false });
      const { exact, ...answers } = JSON.parse(readFileSync(path('expected.json'), 'utf8'));
      for (const [filter, answer] of Object.entries(
        answers.logLikelihood ? { 'gpb(2)': answers } : answers,
      )) {
        const { logLikelihood, updated, smoothed } = await run(filter);
        const found = {
          logLikelihood,
          lastUpdatedState: updated.states.at(-1),
          smoothedStates: smoothed.states,
          updatedProbability: updated.probabilities.map((row) => row.at(-1)),
          responseToRealRate: model.solve().system.matrices.map(({ R }) => R[0][0] / R.at(1)?.[0]),
        };
        for (const [key, value] of Object.entries(answer))
          expectClose(
            [found[key.replace(/Of.*/, '')]].flat(2),
            [value].flat(2),
            tolerance,
            `${filter} ${key}`,
          );
      }
      if (exact)
        expect(Math.abs((await run('imm-ckf(1)')).logLikelihood - exact.logLikelihood)).toBeLessThan(0.6);
    });
  });
}

/** Two chains, one of which depends on the state. `floor` moves the edge of the measurement's domain. */
const beacon = (floor) =>
  buildModel({
    states: ['x', 'y'],
    observables: ['distance', 'bearing'],
    angles: ['bearing'],
    parameters: { floor, risk: 'logistic(x(-1) + 2)' },
    dynamics: { x: '-1 + 0.6 * x(-1) + 0.3 * sin(y(-1))', y: 'pull * y(-1)' },
    measurements: { distance: 'sqrt(x^2 + y^2 - floor)', bearing: 'atan2(y, x)' },
    matrices: {
      R: [
        ['sd', 0],
        [0.1, 0.3],
      ],
      g: [
        [0.2, 0],
        [0, 0.1],
      ],
    },
    chains: {
      mood: {
        transition: [
          ['1 - risk', 'risk'],
          [0.4, 0.6],
        ],
        regimes: { calm: { sd: 0.2 }, wild: { sd: 0.4 } },
      },
      pace: {
        transition: [
          [0.8, 0.2],
          [0.3, 0.7],
        ],
        regimes: { slow: { pull: 0 }, fast: { pull: 0.7, dynamics: { x: '-2 - tanh(y(-1))' } } },
      },
    },
    initial: {
      mean: [-2.5, 0],
      covariance: [
        [0.1, 0],
        [0, 0.1],
      ],
    },
  }).solve().system;

export function formulaSweeps(engine) {
  const tolerance = { float64: 1e-9, float32: 2e-3 }[engine.info.precision];
  const passes = (system) =>
    ['imm-ukf(1)', 'known-regimes'].map((filter) => passOf(system, filter, 12, { nis: true }));

  it('draws and scores in the kernel as the host does, and loses the same samples to a domain', async () => {
    const task = sweepOf(beacon(1.5), passes(beacon(-1)), { samples: 24 });
    const outputs = await engine.sweep(task);
    (await sweepOnHost(engine, task)).forEach((expected, pass) => {
      const { losses } = outputs[pass];
      expect(losses).toEqual(expected.losses);
      expect(losses.size).toBeGreaterThan(2);
      expect(losses.size).toBeLessThan(20);
      expect([...losses.values()][0].reason).toMatch(
        /measurement of "distance" has no finite value .* in period \d+/,
      );
      for (const measure of ['logLikelihoods', 'errors', 'squaredErrors', 'nis']) {
        const width = expected[measure].length / task.samples;
        const kept = (values) => [...values].filter((_, at) => !losses.has(Math.floor(at / width)));
        expectClose(kept(outputs[pass][measure]), kept(expected[measure]), tolerance, measure);
      }
    });
  });

  it("fails the samples that leave the filter's domain, and changes no digit of the others", async () => {
    const sweep = async (first, samples) =>
      (await engine.sweep(sweepOf(beacon(-1), passes(beacon(1.3)).slice(0, 1), { first, samples })))[0];
    const { failures, logLikelihoods } = await sweep(0, 24);
    expect(failures[0]).toMatchObject({ cause: 'domain', formula: 'the measurement of "distance"' });
    const sound = range(24).filter((sample) => !failures.some((failure) => failure.sample === sample));
    expect(sound.length).toBeGreaterThan(2);
    for (const sample of sound.slice(0, 3))
      expect((await sweep(sample, 1)).logLikelihoods[0]).toBe(logLikelihoods[sample]);
  });
}
