import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseOwnCsv } from '../../src/runtime/files/csv.js';
import { regimelab } from '../support/cli.js';
import { scratchFolder } from '../support/folders.js';
import { expectClose, modelFile } from './support.js';

const SWITCHING_AR = `
states: ["=1+1"]
observables: ["@y"]
matrices: { T: [[rho]], R: [[2]], Z: [[10]], c_alpha: [1] }
chains: { c: { transition: [[0.5, 0.5], [0.5, 0.5]], regimes: { "-a": { rho: 0.5 }, b: { rho: 0 } } } }
`;
const RANDOM_WALK = {
  'm.mod': 'var x; varexo e; model(linear); x = x(-1) + e; end; shocks; var e = 1; end; varobs x;',
};

async function simulateAndFilter(model, ...flags) {
  const simulated = await regimelab('simulate', model, ...flags);
  const data = join(scratchFolder({ 'sample.csv': simulated.stdout }), 'sample.csv');
  const filtered = await regimelab('filter', model, data, '--json', '--engine', 'wasm', '--threads', 1);
  expect(filtered.code, simulated.stderr + filtered.stderr).toBe(0);
  const [header, ...rows] = parseOwnCsv(simulated.stdout, 'sample.csv');
  return { header, rows, result: JSON.parse(filtered.stdout) };
}

describe('regimelab solve', () => {
  it('prints the solution by regime as JSON', async () => {
    const { spectralRadius, moments, ...rest } = JSON.parse(
      (await regimelab('solve', modelFile(SWITCHING_AR), '--json')).stdout,
    );
    expectClose(spectralRadius, 0.125);
    expectClose(moments.observables.autocorrelations[0][0], 0.25);
    expect(rest).toEqual({
      variables: ['=1+1'],
      shocks: ['shock_1'],
      regimes: ['-a', 'b'],
      steadyState: [[2], [1]],
      c_alpha: [[1], [1]],
      T: [[[0.5]], [[0]]],
      R: [[[2]], [[2]]],
      observables: expect.any(Array),
      c_y: [[0], [0]],
      Z: [[[10]], [[10]]],
      g: [[[]], [[]]],
      transition: [
        [0.5, 0.5],
        [0.5, 0.5],
      ],
    });
  });

  it('prints a summary', async () => {
    const { stdout, code } = await regimelab('solve', 'examples/new-keynesian');
    expect(code).toBe(0);
    expect(stdout).toContain('5 variables, 3 shocks, 2 observables, 4 regimes');
    expect(stdout).toMatch(/dovish +0.10* +0.90* +0.33333 +10.000/);
    expect(stdout).not.toMatch(/NaN|undefined/);
  });

  it('writes impulse responses, but not over the model', async () => {
    const path = modelFile(SWITCHING_AR);
    const output = join(dirname(path), 'responses.csv');
    await regimelab('solve', path, '--impulse-responses', output, '--horizon', 1);
    expect(readFileSync(output, 'utf8').split('\n').slice(0, 7)).toEqual([
      'regime,shock,kind,variable,horizon,response',
      "'-a,shock_1,state,'=1+1,0,2",
      "'-a,shock_1,state,'=1+1,1,1",
      "'-a,shock_1,observable,'@y,0,20",
      "'-a,shock_1,observable,'@y,1,10",
      "b,shock_1,state,'=1+1,0,2",
      "b,shock_1,state,'=1+1,1,0",
    ]);
    expect((await regimelab('solve', path, '--impulse-responses', path)).code).toBe(2);
    expect(readFileSync(path, 'utf8')).toBe(SWITCHING_AR);
  });

  it('solves a bare .mod file with a unit root, with a warning', async () => {
    const { code, stdout, stderr } = await regimelab(
      'solve',
      join(scratchFolder(RANDOM_WALK), 'm.mod'),
      '--json',
    );
    expect(code).toBe(0);
    expectClose(JSON.parse(stdout).T, [[[1]]]);
    expect(stderr).toMatch(/^warning: .*unit root/);
  });

  it('exits with 2 and one line for a faulty model', async () => {
    const { code, stdout, stderr } = await regimelab(
      'solve',
      modelFile(SWITCHING_AR.replace('0.5 }', '2 }')),
    );
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^regimelab: .*model.yaml:4:13: the system is not mean-square stable.*\n$/);
  });
});

describe('regimelab simulate', () => {
  it('prints what filter reads back, awkward names included', async () => {
    const { header, rows, result } = await simulateAndFilter(modelFile(SWITCHING_AR), '--length', 20);
    expect(header).toEqual(['period', '@y', '=1+1', 'c']);
    // Without measurement noise, the observable reveals the state.
    expectClose(
      result.updated.states.flat(),
      rows.map((row) => Number(row[2])),
      1e-9,
    );
  });

  it('gives a series that is observed with noise a second column for its state', async () => {
    const path = modelFile(
      'states: [y]\nobservables: [y]\nmatrices: { T: [[0.5]], R: [[1]], Z: [[1]], g: [[1]] }',
    );
    expect((await simulateAndFilter(path, '--length', 3)).header).toEqual(['period', 'y', 'y_state']);
  });

  it('takes regressors from a file, and passes them on', async () => {
    const path = modelFile('observables: [y]\nregressors: [z]\nmatrices: { c_y: [100 * z], g: [[0.01]] }', {
      'z.csv': 'z\n1\n2\n3\n',
    });
    expect((await regimelab('simulate', path)).stderr).toContain('--regressors');
    const { rows } = await simulateAndFilter(path, '--regressors', join(dirname(path), 'z.csv'));
    expectClose(
      rows.map((row) => row.map(Number)),
      [
        [1, 100, 1],
        [2, 200, 2],
        [3, 300, 3],
      ],
      0.05,
    );
  });

  it('depends on the seed alone', async () => {
    const run = async (seed) =>
      (await regimelab('simulate', 'examples/tracker', '--length', 5, '--seed', seed)).stdout;
    expect(await run(1)).toBe(await run(1));
    expect(await run(1)).not.toBe(await run(2));
  });

  it('refuses a billion periods, and prints nothing of a sample that overflows', async () => {
    expect(await regimelab('simulate', 'examples/tracker', '--length', 1e9)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('10000000'),
    });
    const path = modelFile(
      'states: [x]\nobservables: [y]\nmatrices: { T: [[1e100]] }\ninitial: { mean: [1], covariance: [[0]] }',
    );
    expect(await regimelab('simulate', path)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('in period 4'),
    });
  });
});
