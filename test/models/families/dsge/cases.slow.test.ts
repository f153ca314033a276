import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadModel } from '../../../../src/models/load.js';
import { regimelab } from '../../../support/cli.js';
import { describeWith, reference, referencePath } from '../../../support/requirements.js';
import { expectClose, impulseResponses } from './support.js';

const readJson = (...parts) => JSON.parse(readFileSync(referencePath('inputs', ...parts), 'utf8'));

describeWith(reference, 'models that other programs have solved', () => {
  it.each(readdirSync(referencePath('inputs', 'solver')))('include %s', async (name) => {
    const expected = readJson('solver', name, 'expected.json');
    const path = referencePath('inputs', 'solver', name, 'model.yaml');
    const { stdout, stderr } = await regimelab('solve', path, '--json');
    const solution = JSON.parse(stdout);
    for (const key of ['c_alpha', 'T', 'R', 'spectralRadius'])
      expectClose(solution[key], expected[key], expected.tolerance);
    expect(solution.stableSolutions).toBe(1 + expected.otherStableSolutions.length);
    expect(solution.atErgodicMean).toEqual(expected.atErgodicMean ?? []);
    expect(stderr.includes(expected.forwardRadius.toFixed(4))).toBe(expected.verdict === 'indeterminate');
  });

  it.each(['false_singular', 'repeated_unit_root'])('include %s', (name) => {
    const { variables, irfCovariance } = readJson('dynare', `${name}.expected.json`);
    const { system } = loadModel(referencePath('inputs', 'dynare', `${name}.mod`)).solve({
      purpose: 'simulation',
    });
    for (const [horizon, covariance] of Object.entries(irfCovariance)) {
      const response = impulseResponses(system.matrices[0], variables.length, Number(horizon) + 1).at(-1);
      const ours = response.map(([row]) => response.map(([column]) => row * column));
      expectClose(ours, covariance, 1e-8);
    }
  });
});
