import { expect, it } from 'vitest';
import { regimelab } from '../support/cli.js';
import { compute, run, study } from './study.js';

const scalar = ({ unit = 1, level = 0, rho = 1.1 }) => `states: [a]
observables: [y]
matrices: { T: [[rho]], R: [[${unit}]], Z: [[1]], g: [[${unit}]], c_y: [${level}] }
initial: { mean: [0], covariance: [[${unit ** 2}]] }
chains: { c: { transition: [[0.98, 0.02], [0.01, 0.99]], regimes: { calm: { rho: 0.5 }, bubble: { rho: ${rho} } } } }
`;
const SETTINGS = { samples: 20, lengths: [1000], variables: ['a'] };

it('counts the samples that lost their precision as failed, in any units', async () => {
  const counts = new Set();
  for (const unit of [1e-6, 1, 1e8]) {
    const { cells, failures } = await run(SETTINGS, { 'model.yaml': scalar({ unit }) });
    // The observation itself is an estimate with an RMSE of one unit.
    for (const { rmse } of cells) expect(rmse.value / unit).toBeLessThan(1);
    expect(failures[0].examples[0].reason).toContain('lost its precision');
    counts.add(failures[0].count);
  }
  expect(counts.size).toBe(1);
});

it('keeps a stationary sample with a large level', async () => {
  expect((await run(SETTINGS, { 'model.yaml': scalar({ level: 1e13, rho: 0.9 }) })).failures).toEqual([]);
});

it('is warned of by simulate', async () => {
  const { at } = study({}, { 'model.yaml': scalar({}).replace('rho: 0.5', 'rho: 1.1') });
  const warnings = async (length) =>
    (await regimelab('simulate', at('model.yaml'), '--length', length)).stderr;
  expect(await warnings(100)).not.toContain('precision');
  expect(await warnings(500)).toContain('lost its precision');
});

it('check does not pass where every sample fails, as in its baseline', async () => {
  const model = 'states: [a]\nobservables: [y1, y2]\nmatrices: { T: [[0.5]], R: [[1]], Z: [[1], [0.7]] }';
  const { config, at } = study({}, { 'model.yaml': model });
  await compute('run', config, '--out', at('base'));
  const { code, stdout, stderr } = await compute('check', config, '--baseline', at('base'));
  expect([code, stderr]).toEqual([1, expect.stringContaining('every sample failed')]);
  expect(stdout).not.toContain('passed');
});
