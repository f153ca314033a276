import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cellId } from '../../src/experiments/cell-key.js';
import { loadConfig } from '../../src/experiments/config/read.js';
import { planExperiment } from '../../src/experiments/planning/plan.js';
import { runExperiment } from '../../src/experiments/run.js';
import { readResults } from '../../src/experiments/storage/results-folder.js';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { covered, expectWithinFourErrors, PAPER, referenceRows } from './reference.js';
import { compute, engine, rowsOf, study, text } from './study.js';

const plans = PAPER.map((name) => planExperiment(loadConfig(`paper/${name}`)));
const designs = plans.map((plan) => plan.design);

it("has a cell in the paper's configs for every row of the reference", () => {
  const found = new Set(designs.flatMap(({ cells }, at) => covered(PAPER[at], cells).map(([row]) => row)));
  expect(referenceRows.filter((row) => !found.has(row))).toEqual([]);
});

it.each(PAPER)('has a baseline of paper/%s within 4 joint standard errors of the reference', (name) => {
  const results = readResults(projectPath('results', name));
  expect(results.manifest.samples).toBe(500);
  expect(results.cells.map(cellId)).toEqual(designs[PAPER.indexOf(name)].cells.map(({ key }) => cellId(key)));
  expectWithinFourErrors(results);
});

it('keeps what was skipped in a .mod file out of the results, and says nothing of a bundled one', async () => {
  const mod =
    'var y; varexo e; model(linear); y = 0.5 * y(-1) + e; end; shocks; var e = 1; end; varobs y; stoch_simul;';
  const { config, at } = study({ model: 'ar.mod' }, { 'ar.mod': mod });
  expect((await compute('run', config, '--out', at('out'))).stderr).toContain('skipped stoch_simul');
  expect(text(at('out/report.md'))).not.toContain('stoch_simul');
  expect(plans[0].models[0].notes).toEqual([]);
});

it('shows every published figure in a table', () => {
  const published = rowsOf(text(projectPath('configs/paper/published.csv')));
  PAPER.slice(0, 4).forEach((name, at) => {
    const entries = designs[at].tables.flatMap((table) => table.rows.flatMap((row) => row.entries));
    const own = published.filter((row) => row.table.replace('smoothing', 'filters') === name);
    expect(entries.flatMap((entry) => entry?.published?.text ?? []).sort()).toEqual(
      own.map((row) => row.value).sort(),
    );
  });
});

const EXAMPLES = readdirSync(projectPath('configs/examples')).filter((file) => file.endsWith('.yaml'));

it.each(EXAMPLES)('runs the example %s', async (file) => {
  const { cells, tables, failures } = await runExperiment(`examples/${file}`, { engine, samples: 4 });
  expect(failures).toEqual([]);
  expect(tables.length).toBeGreaterThan(0);
  expect(cells.every((cell) => Number.isFinite(cell.rmse.value))).toBe(true);
});

it('suggests the config that a misspelt name stands for', () => {
  const { at } = study();
  expect(() => loadConfig(at('study'))).toThrow(`Did you mean ${at('study.yaml')}?`);
  expect(() => loadConfig('paper/filtrs')).toThrow('Did you mean the bundled "paper/filters"?');
});

it('answers `npm start` in one screen, and says where the rest is', async () => {
  const { start } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8')).scripts;
  const [command, config, ...flags] = start.split('bin.js ')[1].split(' ');
  const out = scratchFolder();
  const small = [
    '--samples',
    4,
    '--set',
    'lengths=[20]',
    '--set',
    'figures=[]',
    '--threads',
    1,
    '--out',
    out,
  ];
  const { stdout, stderr } = await regimelab(command, projectPath(config), ...flags, ...small);
  const lines = stdout.trimEnd().split('\n');
  expect(lines.length).toBeLessThan(23);
  expect(lines.filter((line) => line.startsWith('IMM(1) ') && line.length <= 80)).toHaveLength(1);
  expect(stderr.trimEnd().split('\n').at(-1)).toBe(`All tables and figures: ${join(out, 'report.html')}`);
});
