// The other tests run the source. These run the bundled command, which keeps its compiled script and kernels in the cache.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';

const cache = scratchFolder();
const frozen = (name) => projectPath('test/fixtures/version-1', name);
const keptFiles = () => readdirSync(join(cache, 'built')).map((name) => join(cache, 'built', name));

async function built(...words) {
  const env = { ...process.env, REGIMELAB_CACHE_DIR: cache };
  const { stdout } = await promisify(execFile)(process.execPath, [projectPath('dist/cli/bin.js'), ...words], {
    env,
  });
  return stdout;
}

it('gives the same digits from an empty cache, a warm one and a damaged one', async () => {
  const words = ['filter', frozen('model.yaml'), frozen('sample.csv'), '--json', '--engine', 'wasm'];
  const { stdout } = await regimelab(...words);
  expect(await built(...words)).toBe(stdout);
  const times = () => keptFiles().map((path) => statSync(path).mtimeMs);
  const first = times();
  expect(first.length).toBeGreaterThan(1);
  expect(await built(...words)).toBe(stdout);
  expect(times()).toEqual(first);

  for (const path of keptFiles()) writeFileSync(path, readFileSync(path).fill(7, 200, 300));
  expect(await built(...words)).toBe(stdout);
});

it.each([
  ['a DSGE model', () => ['solve', 'fgr2015']],
  [
    'a table with wide characters and foreign dates',
    () => {
      const data = 'Datum;growth\n1. März 2020;1,5\n1. April 2020;−2,5\n1. Mai 2020;0,5\n';
      const model = readFileSync(projectPath('models/examples/lam-gnp.yaml'), 'utf8').replaceAll(
        /\brecession:/g,
        '不況:',
      );
      const folder = scratchFolder({ 'data.csv': data, 'model.yaml': model });
      return ['filter', join(folder, 'model.yaml'), join(folder, 'data.csv'), '--fitted'];
    },
  ],
])('prints what the source prints, for %s', async (_, make) => {
  const words = make();
  const { code, stdout } = await regimelab(...words);
  expect([code, await built(...words)]).toEqual([0, stdout]);
});

it('estimates and studies on its bundled workers', async () => {
  const study = projectPath('test/fixtures/version-0.2/study.yaml');
  const [ours, theirs] = [scratchFolder(), scratchFolder()];
  const words = ['run', study, '--samples', '64', '--engine', 'wasm'];
  await regimelab(...words, '--out', ours, '--threads', '1');
  await built(...words, '--out', theirs, '--threads', '2');
  expect(readFileSync(join(theirs, 'estimators.csv'), 'utf8')).toBe(
    readFileSync(join(ours, 'estimators.csv'), 'utf8'),
  );
});
