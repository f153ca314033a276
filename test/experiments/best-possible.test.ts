import { describe, expect, it } from 'vitest';
import { cellId } from '../../src/experiments/cell-key.js';
import { loadConfig } from '../../src/experiments/config/read.js';
import { planExperiment } from '../../src/experiments/planning/plan.js';
import { readResults } from '../../src/experiments/storage/results-folder.js';
import { projectPath } from '../support/folders.js';
import { cellOf, run, study } from './study.js';

const SMALL = { samples: 6, lengths: [12], variables: ['level'], smoothers: ['none'] };
const tablesOf = (settings) =>
  planExperiment(loadConfig(study({ ...SMALL, ...settings }).config)).design.tables;

describe('the excess error', () => {
  it('is the paired ratio to the most particles, less 1, and changes no other cell', async () => {
    const filters = ['gpb(1)', 'particle(8)', 'particle(2)', 'known-regimes'];
    const tables = [{ quantity: 'relative', relative_to: { filter: 'particle(8)' } }];
    const results = await run({ ...SMALL, filters, tables });
    const [relative, excess] = results.tables;
    expect(excess.columns.map(({ label }) => label)).toEqual(['GPB(1)', 'particle(2)']);
    const [entry, ratio] = [excess, relative].map(({ rows }) => rows[0].entries[0]);
    const rmse = (filter) => cellOf(results, { filter }).rmse.value;
    expect(entry.value).toBeCloseTo(rmse('gpb(1)') / rmse('particle(8)') - 1, 12);
    expect(entry.standardError).toBe(ratio.standardError);

    const alone = await run({ ...SMALL, filters: ['gpb(1)'] });
    expect(alone.cells[0]).toEqual(cellOf(results, { filter: 'gpb(1)' }));
  });

  it('is over the filter that believes the true model', () => {
    const filter_models = { wrong: { parameters: { rho: 0.1 } }, right: {} };
    const excess = tablesOf({ filters: ['imm(1)', 'particle(8)'], filter_models }).at(-1);
    expect(excess.notes[0]).toContain('over that of right, particle(8), less 1');
    expect(excess.columns).toHaveLength(3);
  });

  it('needs a particle filter and another', () => {
    expect(tablesOf({ filters: ['particle(8)'] }).map(({ quantity }) => quantity)).toEqual(['rmse']);
    expect(() => tablesOf({ tables: [{ quantity: 'excess' }] })).toThrow(
      'This needs particle(N) among "filters"',
    );
  });
});

it('has a baseline of paper/best-possible, in which no smoother beats the particle filter significantly', () => {
  const { cells, tables } = readResults(projectPath('results', 'best-possible'));
  const { design } = planExperiment(loadConfig('paper/best-possible'));
  expect(cells.map(cellId)).toEqual(design.cells.map(({ key }) => cellId(key)));
  const entries = tables.slice(1, 3).flatMap(({ rows }) => rows.flatMap((row) => row.entries));
  expect(entries).toHaveLength(2 * 3 * 12);
  expect(entries.filter(({ value, significant }) => significant && value < 0)).toEqual([]);
});
