// What versions 0.1.0 and 0.2.0 wrote and accepted must work for ever. Mend the code, never the fixtures.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { loadCheckpoint } from '../../src/estimation/checkpoints.js';
import * as library from '../../src/index.js';
import { estimate, filterData, loadData, loadModel, readResults } from '../../src/index.js';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { commands, optionsOf, schemaKeys } from './interface.js';

const frozen = (...parts) => projectPath('test/fixtures/version-1', ...parts);
const frozenBy02 = (...parts) => projectPath('test/fixtures/version-0.2', ...parts);
const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
const WASM = { engine: 'wasm', threads: 1 };

async function succeed(...words) {
  const { code, stdout, stderr } = await regimelab(...words);
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

const compute = (...words) => succeed(...words, '--engine', 'wasm', '--threads', 1);

function copyOf(name, place = frozen) {
  const folder = scratchFolder();
  cpSync(place(name), folder, { recursive: true });
  return folder;
}

/** Matches the same data but for rounding, and allows further keys. */
function like(value) {
  if (typeof value === 'number') return expect.closeTo(value, 9);
  if (Array.isArray(value)) return value.map(like);
  if (typeof value !== 'object' || value === null) return value;
  return expect.objectContaining(
    Object.fromEntries(Object.entries(value).map(([key, one]) => [key, like(one)])),
  );
}

const rowsOf = (csv) => parse(csv, { columns: true, cast: true });
const frozenRows = (...parts) => rowsOf(readFileSync(frozen(...parts)));

describe('files of format 1', () => {
  it('results are read, and their reports drawn', async () => {
    const { cells, manifest } = readResults(frozen('baseline'));
    expect(manifest.formatVersion).toBe(1);
    expect(cells.map(({ rmse }) => rmse.value)).toEqual(
      frozenRows('baseline/results.csv').map((row) => row.rmse),
    );
    const folder = copyOf('baseline');
    expect(await succeed('report', folder)).toMatch(/gpb\(2\)/i);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('<svg');
  });

  it('a baseline still passes its check', async () => {
    expect(await compute('check', frozen('study.yaml'), '--baseline', frozen('baseline'))).toContain(
      'passed',
    );
  });

  it('shards merge into the results of that time', async () => {
    const out = scratchFolder();
    await succeed('merge', frozen('shard-2'), frozen('shard-1'), '--out', out);
    expect(rowsOf(readFileSync(join(out, 'results.csv')))).toEqual(like(frozenRows('baseline/results.csv')));
  });

  it('a checkpoint opens', () => {
    const [name] = readdirSync(frozen('estimation/checkpoints'));
    const { peak } = loadCheckpoint(frozen('estimation/checkpoints', name));
    expect(peak.logPosterior).toBe(json(frozen('estimation/estimation.json')).logPosterior);
  });

  it('an estimated model gives its likelihood', async () => {
    const model = loadModel(frozen('estimation/estimated-model.yaml'));
    const { logLikelihood } = await filterData(model, await loadData(frozen('sample.csv')), WASM);
    expect(logLikelihood).toBeCloseTo(json(frozen('estimation/estimation.json')).logLikelihood, 9);
  });

  it("an estimation's folder is taken up again, and keeps its keys", async () => {
    const out = copyOf('estimation');
    await estimate(frozen('estimation.yaml'), { ...WASM, out });
    const [before, after] = [json(frozen('estimation/estimation.json')), json(join(out, 'estimation.json'))];
    expect(Object.keys(after)).toEqual(expect.arrayContaining(Object.keys(before)));
    expect(after.logPosterior).toBeCloseTo(before.logPosterior, 5);
  });
});

describe('a study and a posterior of version 0.2.0', () => {
  const frozenEstimators = () => rowsOf(readFileSync(frozenBy02('baseline/estimators.csv')));

  it('the study is reported on, and passes its check', async () => {
    expect(await succeed('report', copyOf('baseline', frozenBy02))).toMatch(/rho/);
    const checked = await compute('check', frozenBy02('study.yaml'), '--baseline', frozenBy02('baseline'));
    expect(checked).toContain('passed');
  });

  it("the study's shards merge into the results of that time", async () => {
    const out = scratchFolder();
    await succeed('merge', frozenBy02('shard-2'), frozenBy02('shard-1'), '--out', out);
    expect(rowsOf(readFileSync(join(out, 'estimators.csv')))).toEqual(like(frozenEstimators()));
  });

  it("the posterior's checkpoints open", () => {
    const folder = frozenBy02('posterior/checkpoints');
    const states = readdirSync(folder).map((name) => loadCheckpoint(join(folder, name)));
    expect(states).toEqual([expect.any(Object), expect.any(Object)]);
  });

  it("the posterior's folder is taken up again, and keeps its keys and columns", async () => {
    const out = copyOf('posterior', frozenBy02);
    await compute('estimate', frozenBy02('estimation.yaml'), '--posterior', '--particles', 100, '--out', out);
    const [before, after] = [frozenBy02('posterior'), out].map((folder) => ({
      result: json(join(folder, 'estimation.json')),
      draw: rowsOf(readFileSync(join(folder, 'draws.csv')))[0],
    }));
    const keysOf = ({ result, draw }) => [result, result.posterior, draw].map(Object.keys);
    expect(keysOf(after)).toEqual(keysOf(before).map((keys) => expect.arrayContaining(keys)));
    expect(after.result.logPosterior).toBeCloseTo(before.result.logPosterior, 5);
  });
});

describe('a file of a later format', () => {
  function postdated(name, file) {
    const path = join(copyOf(name), file);
    writeFileSync(path, JSON.stringify({ ...json(path), formatVersion: 1000 }));
    return join(path, '..');
  }

  it.each([
    ['baseline', 'manifest.json', (folder) => ['report', folder]],
    ['baseline', 'report.json', (folder) => ['report', folder]],
    ['shard-1', 'shard.json', (folder) => ['merge', folder, frozen('shard-2'), '--out', scratchFolder()]],
    ['estimation', 'estimation.json', (folder) => ['estimate', frozen('estimation.yaml'), '--out', folder]],
  ])('is refused: %s/%s', async (name, file, words) => {
    const { code, stderr } = await regimelab(...words(postdated(name, file)));
    expect([code, stderr]).toEqual([2, expect.stringMatching(/a newer regimelab wrote/)]);
  });
});

describe('the interface of version 0.1.0', () => {
  it('draws the same sample from a seed', async () => {
    const printed = await succeed('simulate', frozen('model.yaml'), '--length', 20);
    expect(rowsOf(printed)).toEqual(like(frozenRows('sample.csv')));
  });

  it('prints the same JSON for the same data', async () => {
    const printed = await compute('filter', frozen('model.yaml'), frozen('sample.csv'), '--json');
    const before = json(frozen('filter.json'));
    expect(JSON.parse(printed)).toEqual(like({ ...before, engine: { name: before.engine.name } }));
  });
});

describe.each([
  ['0.1.0', json(frozen('interface.json'))],
  ['0.2.0', json(frozenBy02('interface.json'))],
])('the names of version %s', (_, { options, keys, exports }) => {
  if (exports) {
    it('are still exported', () => {
      expect(Object.keys(library)).toEqual(expect.arrayContaining(exports.split(' ')));
    });
  }

  it.each(Object.keys(options))('keeps the options of %s', async (command) => {
    expect(commands).toContain(command);
    expect(await optionsOf(command)).toEqual(expect.arrayContaining(options[command].split(' ')));
  });

  it.each(Object.keys(keys))('keeps the keys of %s', (schema) => {
    expect(schemaKeys(schema)).toEqual(expect.arrayContaining(keys[schema].split(' ')));
  });
});
