import {
  appendFileSync,
  cpSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkOutputs } from '../../src/runtime/files/ownership.js';
import { compute, text } from '../experiments/study.js';
import { commands } from '../package/interface.js';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { describeWith, symbolicLinks } from '../support/requirements.js';

const frozen = (...parts) => projectPath('test/fixtures/version-1', ...parts);
const [CONFIG, MODEL, DATA] = ['study.yaml', 'model.yaml', 'sample.csv'].map((name) => frozen(name));
const SMALL = ['--set', 'figures=[]'];
const PANEL = [
  ...['tracker.yaml', 'panel/data.csv'].map((name) => projectPath(`test/analysis/filtering/uses/${name}`)),
  '--group',
  'track',
  '--filter',
  'imm(1)',
];
const REPORTS = ['report.md', 'report.html', 'tables.tex'];
const RESULTS = [...REPORTS, 'results.csv', 'manifest.json', 'report.json'];

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => lstatSync(join(folder, name)).isFile());
const contents = (folder) =>
  Object.fromEntries(filesIn(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
function copyOf(folder) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** For each command: the files that it would write, and how it is sent to a folder. */
const WRITERS = [
  ['init', ['model.yaml', 'experiment.yaml'], (out) => regimelab('init', out)],
  [
    'run',
    [...RESULTS, 'shard.json', 'batches', 'figures/paths.svg'],
    (out) => compute('run', CONFIG, '--set', 'figures=[{kind: paths}]', '--out', out, '--overwrite'),
  ],
  [
    'run',
    ['shard.json', 'batches'],
    (out) => compute('run', CONFIG, '--shard', '1/2', '--out', out, '--overwrite'),
  ],
  ['check', RESULTS, (out) => compute('check', CONFIG, '--update', '--baseline', out)],
  [
    'merge',
    RESULTS,
    (out) => regimelab('merge', frozen('shard-1'), frozen('shard-2'), '--out', out, '--overwrite'),
  ],
  [
    'submit',
    ['report.md', 'slurm/merge.sh', 'shards'],
    (out) => regimelab('submit', CONFIG, '--shards', 2, '--out', out, '--overwrite', '--dry-run'),
  ],
  ['report', REPORTS, (out) => regimelab('report', out), frozen('baseline')],
  [
    'filter',
    [...REPORTS, 'states.csv', 'fitted.csv', 'filter.json', 'figures/states.svg', 'figures/residuals.svg'],
    (out) => compute('filter', MODEL, DATA, '--out', out),
  ],
  [
    'filter',
    ['groups.csv', 'covariances.csv', 'quantiles.csv'],
    (out) => compute('filter', ...PANEL, '--covariances', '--forecast', 1, '--out', out),
  ],
  [
    'estimate',
    [
      ...REPORTS,
      'estimates.csv',
      'estimation.json',
      'estimated-model.yaml',
      'checkpoints',
      'figures/regimes.svg',
    ],
    (out) => compute('estimate', frozen('estimation.yaml'), '--out', out),
  ],
  [
    'estimate',
    ['draws.csv', 'posterior-regimes.csv', 'posterior-states.csv', 'figures/posterior.svg'],
    (out) => compute('estimate', frozen('estimation.yaml'), '--posterior', '--out', out),
  ],
  ['sample', ['notes.csv'], (out) => compute('sample', CONFIG, 1, '--out', join(out, 'notes.csv'))],
  ['simulate', ['notes.csv'], (out) => regimelab('simulate', MODEL, '--out', join(out, 'notes.csv'))],
  ['solve', ['notes.csv'], (out) => regimelab('solve', MODEL, '--impulse-responses', join(out, 'notes.csv'))],
  [
    'import',
    ['plain.mod'],
    (out) => regimelab('import', projectPath('models/fgr2015.mod'), '--out', join(out, 'plain.mod')),
  ],
];
const WRITE_NOTHING = ['engines', 'bench', 'serve'];

it('knows of every command whether it writes', () => {
  expect(new Set([...WRITERS.map(([command]) => command), ...WRITE_NOTHING])).toEqual(new Set(commands));
});

it('has no writer outside the one mechanism', () => {
  const writes =
    /import \{[^}]*\b(write|append|rm|unlink|rename|copyFile|cp|truncate|createWriteStream|open)\w*[^}]*\} from 'node:fs/;
  const outside = filesIn(projectPath('src')).filter((name) => !name.startsWith(join('runtime', 'files')));
  expect(outside.filter((name) => writes.test(text(projectPath('src', name))))).toEqual([]);
});

it.each(WRITERS)(
  "%s refuses each of a user's files before it computes (%#)",
  async (_, names, send, base) => {
    for (const name of names) {
      const out = scratchFolder({ [name]: '# Mine\n\nMy own words.\n' });
      if (base) cpSync(base, out, { recursive: true });
      const before = contents(out);
      const { code, stdout, stderr } = await send(out);
      expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining(join(out, name))]);
      expect(stderr).not.toContain('Engine:');
      expect(contents(out)).toEqual(before);
    }
  },
);

describe('a folder of ours', () => {
  const run = (out, ...words) => compute('run', CONFIG, ...SMALL, '--out', out, '--overwrite', ...words);

  it('keeps what the user added, wherever it is moved, and what the user edited', async () => {
    const first = scratchFolder({ 'figures/mine.svg': 'mine', 'batches/mine.bin': 'mine' });
    expect((await run(first)).code).toBe(0);
    const out = copyOf(first);
    const store = readdirSync(join(out, 'batches')).find((name) => name.endsWith('-wasm'));
    const mine = ['figures/mine.svg', 'batches/mine.bin', `batches/${store}/notes.tmp`];
    writeFileSync(join(out, mine[2]), 'mine');
    expect([(await run(out, '--fresh')).code, (await run(out, '--seed', 9)).code]).toEqual([0, 0]);
    expect(mine.map((name) => text(join(out, name)))).toEqual(['mine', 'mine', 'mine']);

    appendFileSync(join(out, 'results.csv'), 'my row\n');
    expect(await run(out)).toMatchObject({ code: 2, stderr: expect.stringContaining('has changed') });
  });

  describeWith(symbolicLinks, 'with a link in place of a result', () => {
    it('is refused', async () => {
      const out = scratchFolder({ 'mine.csv': 'mine' });
      symlinkSync(join(out, 'mine.csv'), join(out, 'results.csv'));
      expect(await run(out)).toMatchObject({ code: 2, stderr: expect.stringContaining('link') });
    });
  });

  it.each(readdirSync(projectPath('results')))('is known without its checksums: %s', (name) => {
    const out = copyOf(projectPath('results', name));
    rmSync(join(out, '.regimelab'), { recursive: true, force: true });
    const check = () => checkOutputs(out, { names: filesIn(out) });
    expect(check).not.toThrow();
    const tomorrow = new Date(Date.now() + 86_400_000);
    utimesSync(join(out, 'tables.tex'), tomorrow, tomorrow);
    expect(check).toThrow('tables.tex');
    rmSync(join(out, 'tables.tex'));
    appendFileSync(join(out, 'report.md'), '\nMy own conclusions.\n');
    expect(check).toThrow('report.md');
  });
});

describeWith(symbolicLinks, 'a single output', () => {
  it('replaces our earlier one, but no input and no edited file', async () => {
    const folder = copyOf(frozen());
    const [out, link, config] = ['out.csv', 'link.csv', 'study.yaml'].map((name) => join(folder, name));
    const sample = (number, path) => compute('sample', config, number, '--out', path);
    expect(await sample(1, config)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is an input'),
    });
    await sample(1, out);
    symlinkSync(out, link);
    expect((await sample(2, link)).code).toBe(0);
    expect(text(out)).toBe((await compute('sample', config, 2)).stdout);
    appendFileSync(out, 'mine');
    expect((await sample(1, out)).code).toBe(2);
  });
});
