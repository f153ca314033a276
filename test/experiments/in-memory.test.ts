import { describe, expect, it } from 'vitest';
import { buildModel, filterData, loadModel, runExperiment, simulate } from '../../src/index.js';
import { csvOf, normals } from '../estimation/support.js';
import { cellOf, engine, mean, study } from './study.js';

const definition = (slope) => ({
  states: ['b'],
  observables: ['y'],
  regressors: ['x'],
  parameters: { rho: 0.8 },
  matrices: { T: [['rho']], R: [[0.3]], Z: [[`${slope} * x`]], g: [[0.5]] },
});
const x = normals('x', 12);
const SMALL = { samples: 4, lengths: [12], burn_in: 20, figures: [] };

describe('an experiment from memory', () => {
  it('gives what the same models and regressors give from files', async () => {
    const { config } = study(
      {
        ...SMALL,
        regressors: 'x.csv',
        parameters: { rho: 0.5 },
        filter_models: { correct: {}, other: { model: 'other.json' } },
      },
      {
        'model.yaml': JSON.stringify(definition(1)),
        'other.json': JSON.stringify(definition(2)),
        'x.csv': csvOf({ x }),
      },
    );
    const { cells, manifest } = await runExperiment(
      {
        ...SMALL,
        model: buildModel(definition(1)).with({ parameters: { rho: 0.5 } }),
        regressors: { x },
        filter_models: { correct: {}, other: { model: buildModel(definition(2)) } },
      },
      { engine },
    );
    expect(cells).toEqual((await runExperiment(config, { engine })).cells);
    expect(manifest.model.files.map(({ text }) => JSON.parse(text))).toEqual([1, 2].map(definition));
    expect(manifest.model.changes.parameters).toEqual({ rho: 0.5 });
    expect(JSON.parse(JSON.stringify(manifest))).toEqual(manifest);
  });

  it('lets a setting replace the model', async () => {
    const config = { ...SMALL, model: loadModel('examples/lam-gnp') };
    const { cells } = await runExperiment(config, { engine, set: ['model=examples/tracker'] });
    expect(cells[0].variable).toBe('x');
  });

  it.each([
    [{ z: x }, 'regressors: unknown column "x"'],
    [{ x: x.slice(1) }, 'regressors: the data have 11 periods, but "lengths" asks for 12'],
    [{ x: x.with(2, NaN) }, /"x".*period 3/],
  ])('refuses bad regressors (%#)', async (regressors, message) => {
    const config = { ...SMALL, model: buildModel(definition(1)), regressors };
    await expect(runExperiment(config, { engine })).rejects.toThrow(message);
  });
});

describe('an experiment on an autoregression', () => {
  it.each([
    ['mean', 'gpb(2)'],
    ['intercept', 'imm(1)'],
  ])('with a switching %s takes the exact filter, %s', async (switching, filter) => {
    const model = buildModel({
      observables: ['y'],
      autoregression: { lags: 1, switching: [switching] },
      parameters: { [`${switching}_1`]: -1, [`${switching}_2`]: 1, lag1: 0.5, sd: 1, p_1_2: 0.1, p_2_1: 0.2 },
    });
    const results = await runExperiment({ ...SMALL, model, burn_in: 0 }, { engine });
    expect(results.manifest.config.filters).toEqual([filter]);

    const errors = [];
    for (const sample of [1, 2, 3, 4]) {
      const drawn = simulate(model, { sample, length: 12, burnIn: 0 });
      const { updated } = await filterData(model, { y: [0, ...drawn.column('y')] }, { engine });
      const squares = updated.probabilities.map(([, second], t) => (second - drawn.truth.regimes[t]) ** 2);
      errors.push(Math.sqrt(mean(squares)));
    }
    const { rmse } = cellOf(results, { filter, estimate: 'updated', variable: 'regime' });
    expect(rmse.value).toBeCloseTo(mean(errors), 10);
  });
});
