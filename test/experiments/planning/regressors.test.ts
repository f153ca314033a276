import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { filterData, loadModel, runExperiment, simulate } from '../../../src/index.js';
import { csvOf, normals } from '../../estimation/support.js';
import { expectClose, range } from '../../models/support.js';
import { casePath, openCase } from '../../models/regimes/support.js';
import { regimelab } from '../../support/cli.js';
import { cellOf, compute, engine, mean, rowsOf, run, study, text } from '../study.js';

const modelWith = (matrices, regressors = '[]') => `states: [b]
observables: [y]
regressors: ${regressors}
matrices: { T: [[0.8]], R: [[0.3]], g: [[sd]], ${matrices} }
chains:
  s: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { calm: { sd: 0.5 }, wild: { sd: 2 } } }
`;
const x = normals('x', 14);
const FILES = {
  'model.yaml': modelWith('Z: [[x]], c_y: [x(-1)]', '[x]'),
  'plain.yaml': modelWith('Z: [[1]]'),
  'lagged.yaml': modelWith('Z: [[1]], c_y: [0.5 * y(-2)]'),
  'drifting.yaml': modelWith('Z: [[tanh(y(-1))]], c_y: [x]', '[x]'),
  'x.csv': csvOf({ x }),
};
const SMALL = { regressors: 'x.csv', samples: 5, lengths: [8, 12], variables: ['b'] };

describe("an experiment's regressors", () => {
  it('give the RMSE that NumPy finds on samples of its own', async () => {
    const { expected } = await openCase('experiment-with-input');
    const results = await runExperiment(casePath('experiment-with-input', 'config.yaml'), { engine });
    const { value, standardError } = cellOf(results, { estimate: 'updated', variable: 'x' }).rmse;
    expect(Math.abs(value - expected.updatedRmseOfX)).toBeLessThan(
      3 * Math.hypot(standardError, expected.mcse),
    );
  });

  it.each([
    ['model.yaml', 'model.yaml', 1],
    ['plain.yaml', 'model.yaml', 1],
    ['drifting.yaml', 'drifting.yaml', 0],
    ['drifting.yaml', 'lagged.yaml', 0],
    ['model.yaml', 'lagged.yaml', 1],
  ])('give samples of %s the errors that filtering each with %s gives', async (model, believed, first) => {
    const { config, at } = study(
      { ...SMALL, model, burn_in: 0, filter_models: { own: { model: believed } } },
      FILES,
    );
    const [truth, belief] = [model, believed].map((name) => loadModel(at(name)));
    const before = range(Math.max(...belief.lags.map(({ periods }) => periods)), () => 0);
    const errors = [];
    for (const sample of [1, 2, 3, 4, 5]) {
      const drawn = simulate(truth, {
        sample,
        length: 8,
        burnIn: 0,
        regressors: truth.regressors[0] && { x },
      });
      const data = {
        y: [...before, ...drawn.column('y')],
        x: [...before, ...x].slice(first, first + before.length + 8),
      };
      const { states } = (await filterData(belief, data, { engine, filter: 'imm(1)' })).smoothed;
      errors.push(Math.sqrt(mean(states.map(([b], t) => (b - drawn.truth.states[t][0]) ** 2))));
    }
    const cell = cellOf(await runExperiment(config, { engine }), {
      estimate: 'smoothed-posterior',
      length: 8,
    });
    expectClose(cell.rmse.value, mean(errors), 1e-10);
  });

  it("leave a model's samples as they are where a filter model takes lags from the burn-in", async () => {
    const settings = { ...SMALL, regressors: undefined, model: 'plain.yaml' };
    const alone = await run(settings, FILES);
    const beside = await run(
      { ...settings, filter_models: { correct: null, lagged: { model: 'lagged.yaml' } } },
      FILES,
    );
    const values = ({ cells }) =>
      cells.filter((cell) => cell.filterModel === 'correct').map(({ rmse }) => rmse.value);
    expectClose(values(beside), values(alone));
  });

  it('count a sample as failed whose lags the filter model cannot take', async () => {
    const files = { ...FILES, 'root.yaml': modelWith('Z: [[1]], c_y: [sqrt(y(-1) + 3)]') };
    const settings = { model: 'plain.yaml', lengths: [12], filter_models: { root: { model: 'root.yaml' } } };
    const { cells, failures } = await run(settings, files);
    expect(Math.min(cells[0].failed, cells[0].samples)).toBeGreaterThan(0);
    expect(JSON.stringify(failures)).toMatch(
      /sqrt\(y\(-1\) \+ 3\).* is not a finite number .* in period \d+/,
    );
  });

  it('are in a replayed sample, and key shards and baselines by their values', async () => {
    const { config, at } = study(SMALL, FILES);
    expect(rowsOf((await compute('sample', config, 2)).stdout).map((row) => Number(row.x))).toEqual(
      x.slice(1, 13),
    );

    await compute('check', config, '--baseline', at('base'), '--update');
    await compute('run', config, '--shard', '1/2', '--out', at('one'));
    writeFileSync(at('x.csv'), csvOf({ other: x, x }).replaceAll('\n', '\r\n'));
    await compute('run', config, '--shard', '2/2', '--out', at('two'));
    const merge = (second) => regimelab('merge', at('one'), at(second), '--out', at(`with-${second}`));
    expect((await merge('two')).code).toBe(0);
    expect(text(at('with-two', 'results.csv'))).toBe(text(at('base', 'results.csv')));

    writeFileSync(at('x.csv'), csvOf({ x: x.with(3, 1) }));
    await compute('run', config, '--shard', '2/2', '--out', at('other'));
    expect((await merge('other')).code).toBe(2);
    expect((await compute('check', config, '--baseline', at('base'))).stderr).toContain(
      'the regressors are not those',
    );
  });

  it.each([
    [{ regressors: undefined }, /model: this model takes regressors \(x\). Name a file/],
    [{ model: 'plain.yaml' }, /regressors: no model of this experiment has regressors or lags/],
    [
      { lengths: [14] },
      /regressors: the file has 13 periods after the 1 row that lags take, but "lengths" asks for 14/,
    ],
    [{ regressors: 'gap.csv' }, /gap.csv:5: the regressor "x" is missing in period 4/],
    [{ regressors: 'absent.csv' }, /study.yaml:\d+.*absent.csv/],
    [{ scale: 'steady-state' }, /has no steady state/],
  ])('refuse %j', async (settings, message) => {
    const files = { ...FILES, 'gap.csv': csvOf({ x: x.with(3, 'NA') }) };
    await expect(run({ ...SMALL, ...settings }, files)).rejects.toThrow(message);
  });
});
