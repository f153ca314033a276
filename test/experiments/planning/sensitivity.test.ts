import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../../src/experiments/config/read.js';
import { requestFor } from '../../../src/experiments/computing/scoring.js';
import { planExperiment } from '../../../src/experiments/planning/plan.js';
import { readResults } from '../../../src/experiments/storage/results-folder.js';
import { SweepPlanner } from '../../../src/kernels/fused/sampling/plan.js';
import { briefDocument } from '../../../src/reports/builders/experiments/report.js';
import { regimelab } from '../../support/cli.js';
import { cellOf, compute, run, study, text } from '../study.js';

const believing = (noise) => ({ filter_models: { belief: { parameters: { noise } } } });
const planOf = (settings, overrides?) => planExperiment(loadConfig(study(settings).config, overrides));
const valuesOf = (noise, overrides?) =>
  planOf(believing(noise), overrides).passes.map(({ models }) => models.believed.parameters.noise);
const briefOf = (results) =>
  briefDocument(results)
    .blocks.flatMap((block) => block.text ?? [])
    .join('\n');

describe('the values of a sweep', () => {
  it('rise, and gain the true one where it lies between them', () => {
    expect(valuesOf([2, 0.5, 1])).toEqual([0.5, 0.7, 1, 2]);
    expect(valuesOf([1, 2])).toEqual([1, 2]);
    expect(valuesOf({ from: 0.9, to: 0.5, steps: 4 })).toEqual([0.5, 0.6, 0.7, 0.8, 0.9]);
    expect(valuesOf({ from: 1, to: 100, steps: 4, spacing: 'log' })).toEqual([1, 3.16, 10, 31.6, 100]);
    const set = ['filter_models.belief.parameters.noise.steps=2'];
    expect(valuesOf({ from: 1, to: 3 }, { set })).toEqual([1, 2, 3]);
  });

  it.each([
    [believing([1, 2, 1]), 'filter_models.belief.parameters.noise: the value 1 comes twice'],
    [believing({ from: 1, to: 1 }), '"from" and "to" are the same'],
    [believing({ from: 0, to: 1, spacing: 'log' }), 'must be above 0'],
    [believing({ from: 0, too: 1 }), 'Did you mean "to"?'],
    [{ calibrations: { both: { noise: [1, 2], rho: [0, 0.5] } } }, 'this has several (noise, rho)'],
    [{ calibrations: { far: { rho: [0.5, 1.5] } } }, 'calibrations.far: with rho = 1.5: '],
    [{ calibrations: { a: { rho: [0.5] }, 'a:rho=0.5': {} } }, 'also names a value of a sweep'],
    [{ figures: [{ kind: 'rmse-by-parameter' }] }, 'has a swept parameter'],
  ])('are refused with the cause: %j', (settings, message) => {
    expect(() => planOf(settings)).toThrow(message);
  });

  it('share one kernel, and one program that draws', () => {
    const plan = planOf({
      ...believing({ from: 0.1, to: 2 }),
      calibrations: { c: { rho: [0.2, 0.5, 0.9] } },
    });
    const device = {
      precision: 'float64',
      lanes: 2,
      sharing: true,
      broadcasts: true,
      tapeBytes: 1e9,
      packBytes: 1e9,
    };
    const shapes = plan.passes.map((pass) => {
      const task = { source: pass.calibration.source, passes: [requestFor(plan, pass, [])] };
      const { draws, passes } = new SweepPlanner().plan(task, device);
      return JSON.stringify([draws.shape, passes[0].filter.shape]);
    });
    expect([shapes.length, new Set(shapes).size]).toEqual([30, 1]);
  });

  it('are chosen in "where" all together or one by one', () => {
    const tables = [['belief'], ['belief:noise=2']].map((filter_model) => ({
      where: { filter_model, estimate: 'updated' },
    }));
    const { design } = planOf({ ...believing([1, 2]), labels: { belief: 'Ours' }, tables });
    expect(design.tables[0].columns.map(({ label }) => label)).toEqual([
      'Ours (noise = 1)',
      'Ours (noise = 2)',
    ]);
    expect(design.tables[1].columns).toHaveLength(1);
  });
});

describe('a sweep of what the filter believes', () => {
  it('gives the cells of the same models written out, a figure that marks the truth, and a verdict', async () => {
    const figures = [{ kind: 'rmse-by-length' }];
    const results = await run({ ...believing([0.01, 0.65, 0.75, 8]), figures });
    const written = await run({ filter_models: { low: { parameters: { noise: 0.01 } }, correct: {} } });
    const key = { variable: 'level', estimate: 'updated' };
    const [low, correct] = ['low', 'correct'].map(
      (filterModel) => cellOf(written, { ...key, filterModel }).rmse,
    );
    expect(cellOf(results, { ...key, filterModel: 'belief:noise=0.01' }).rmse).toEqual(low);

    const [panel] = results.figures[1].panels;
    expect(panel).toMatchObject({
      title: 'level',
      xLabel: 'believed noise',
      mark: { name: 'true value', x: 0.7 },
    });
    const [{ x, y, standardErrors }] = panel.series;
    expect([x[2], y[2], standardErrors[2]]).toEqual([0.7, correct.value, correct.standardError]);
    expect(results.tables.at(-1).rows[0].entries[0].value).toBeCloseTo(low.value / Math.min(...y), 12);
    expect(briefOf(results)).toMatch(
      /true value 0.7.*within 5% of its lowest from 0.65 to 0.75. Beyond that: at 0.01, \+\d.*; at 8, \+\d/,
    );
  });

  it('can be sharded, checked and replayed', async () => {
    const { config, at } = study({ ...believing([0.5, 1]), figures: undefined, samples: 6 });
    await compute('run', config, '--out', at('whole'));
    for (const shard of [1, 2])
      await compute('run', config, '--shard', `${shard}/2`, '--out', at(`s${shard}`));
    await regimelab('merge', at('s1'), at('s2'), '--out', at('merged'));
    for (const file of ['results.csv', 'figures/rmse-by-parameter.svg']) {
      expect(text(at('merged', file))).toBe(text(at('whole', file)));
    }
    expect(readResults(at('merged')).tables).toEqual(readResults(at('whole')).tables);
    expect((await compute('check', config, '--baseline', at('whole'))).code).toBe(0);
    const replays = [];
    for (const noise of [0.5, 1])
      replays.push(await compute('sample', config, 1, '--filter-model', `belief:noise=${noise}`));
    expect(replays.map(({ code }) => code)).toEqual([0, 0]);
    expect(replays[0].stdout).not.toBe(replays[1].stdout);
  });
});

it('holds a fixed belief against the correct filter where the truth is swept', async () => {
  const results = await run({
    calibrations: { real: { noise: [0.7, 5] } },
    filter_models: { correct: {}, fixed: { parameters: { noise: 0.7 } } },
    figures: [{ kind: 'rmse-by-parameter', where: { estimate: 'updated', variable: 'level' } }],
  });
  const [panel] = results.figures[0].panels;
  expect(panel).toMatchObject({ xLabel: 'true noise', mark: { name: 'believed value', x: 0.7 } });
  const [correct, fixed] = panel.series.map(({ y }) => y);
  const ratios = results.tables.at(-1).rows.map(({ entries }) => entries[0].value);
  expect(ratios[0]).toBe(1);
  expect(ratios[1]).toBeCloseTo(fixed[1] / correct[1], 12);
  expect(briefOf(results)).toContain("within 5% of the correct filter's only at 0.7");
});
