import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { buildModel, ergodicMoments, impulseResponses } from '../../../src/index.js';
import { range } from '../../kernels/oracle/gaussian.js';
import { regimelab } from '../../support/cli.js';
import { scratchFolder } from '../../support/folders.js';
import { expectSame } from '../systems.js';

/** a = μ + 0.5 a(−1) + σ η and y = a + 2 ε, with a chain whose long run is (2/3, 1/3) and whose root is 0.7. */
const definition = {
  states: ['a'],
  observables: ['y'],
  matrices: { c_alpha: ['1e6 + mu'], T: [[0.5]], R: [['sigma']], Z: [[1]], g: [[2]] },
  chains: {
    s: {
      transition: [
        [0.9, 0.1],
        [0.2, 0.8],
      ],
      regimes: { low: { mu: 0, sigma: 1 }, high: { mu: 3, sigma: 2 } },
    },
  },
};
const solve = (content, ...words) =>
  regimelab('solve', join(scratchFolder({ 'model.json': JSON.stringify(content) }), 'model.json'), ...words);

describe('ergodic moments', () => {
  it('are those of an AR(1) and an AR(2) added together', () => {
    const { parts, probabilities, states, observables } = ergodicMoments(buildModel(definition));
    const [byShock, bySwitching] = [2 / 0.75, (2 * 1.35) / (0.75 * 0.65)];
    const total = byShock + bySwitching + 4;
    expect(parts).toEqual(['shock_1', 'switching', 'measurement error']);
    expectSame(probabilities, [2 / 3, 1 / 3]);
    expectSame([states.means, states.covariance, observables.covariance], [2e6 + 2, total - 4, total]);
    expectSame(observables.varianceDecomposition, [byShock / total, bySwitching / total, 4 / total]);
    expectSame(observables.autocorrelations[0][0], (0.5 * byShock + (1.2 / 1.35) * bySwitching) / total);
  });

  it('do not depend on a given start', () => {
    const started = buildModel({
      ...definition,
      initial: { mean: [0], covariance: [[1]], probabilities: [1, 0] },
    });
    expectSame(
      ergodicMoments(started).states.covariance,
      ergodicMoments(buildModel(definition)).states.covariance,
    );
  });

  it('leave out what a unit root drives', async () => {
    const { stdout } = await solve(
      {
        states: ['trend', 'cycle'],
        observables: ['y', 'gap'],
        matrices: {
          T: [
            [1, 0],
            [0, 0.6],
          ],
          R: [
            [1, 0],
            [0, 0.8],
          ],
          Z: [
            [1, 1],
            [0, 2],
          ],
        },
      },
      '--json',
    );
    const { states, observables } = JSON.parse(stdout).moments;
    expect(states.means).toEqual([null, 0]);
    expect(observables.covariance).toEqual([
      [null, null],
      [null, expect.closeTo(4, 9)],
    ]);
    expect(states.varianceDecomposition).toEqual([
      [null, null],
      [0, 1],
    ]);
  });

  it('are absent, with the reason, where nothing is stationary', async () => {
    const walk = { states: ['a'], observables: ['y'], matrices: { T: [[1]], R: [[1]], Z: [[1]] } };
    expect(ergodicMoments(buildModel(walk))).toBeNull();
    expect((await solve(walk)).stdout).toMatch(/no ergodic moments/);
  });

  it('are printed by solve', async () => {
    const { stdout } = await solve(definition);
    expect(stdout).toMatch(/Variance decomposition of the observables[^]*y +21\.85 +45\.38 +32\.77/);
  });
});

describe('generalised responses', () => {
  it('to a switch die out as the chain forgets', async () => {
    const out = join(scratchFolder(), 'responses.csv');
    await solve(definition, '--impulse-responses', out, '--generalised', '--horizon', 6);
    const rows = parse(readFileSync(out), { columns: true });
    const path = rows.filter(({ shock, kind }) => shock === 'switch to high' && kind === 'observable');
    const expected = range(7).map((k) => (3 * (0.7 ** (k + 1) - 0.5 ** (k + 1))) / 0.2);
    expectSame(
      path.map(({ response }) => Number(response)),
      expected,
    );
  });

  it('to a switch are said to be 0 where the regimes share a steady state, and only there', async () => {
    const shared = { ...definition, matrices: { ...definition.matrices, c_alpha: ['1 + 0*mu'] } };
    const notes = async (content) =>
      (await solve(content, '--impulse-responses', join(scratchFolder(), 'out.csv'), '--generalised')).stderr;
    expect(await notes(shared)).toContain('every response to a switch is 0');
    expect(await notes(definition)).not.toContain('switch');
  });

  it('to a shock weigh each way that the regime can go', () => {
    const model = buildModel({
      ...definition,
      matrices: { T: [['mu / 4']], R: [['sigma']], Z: [['sigma']] },
    });
    const responses = impulseResponses(model, { generalised: true, horizon: 2 });
    expect(responses.map(({ switchTo }) => switchTo)).toEqual([undefined, 'high', undefined, 'low']);
    expectSame(responses[0].states, [1, 0.1 * 0.75, 0.1 * 0.8 * 0.75 ** 2]);
    expectSame(responses[0].observables, [1, 2 * 0.1 * 0.75, 2 * 0.1 * 0.8 * 0.75 ** 2]);
  });
});
