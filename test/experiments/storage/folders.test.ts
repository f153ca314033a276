import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { withFolderLock } from '../../../src/runtime/files/lock.js';
import { regimelab, spawnRegimelab } from '../../support/cli.js';
import { compute, MODEL, rowsOf, study, text } from '../study.js';

/** Lets so many files be written. Later ones get only their first bytes, until the mock is restored. */
async function fillDiskAfter(files) {
  const handle = await open(fileURLToPath(import.meta.url));
  await handle.close();
  const { writeFile } = Object.getPrototypeOf(handle);
  let left = files;
  const mock = vi
    .spyOn(Object.getPrototypeOf(handle), 'writeFile')
    .mockImplementation(async function (content) {
      if (left-- > 0) return writeFile.call(this, content);
      await this.write('half');
      throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
    });
  onTestFinished(() => mock.mockRestore());
  return mock;
}

function batchFiles(folder) {
  if (!existsSync(join(folder, 'batches'))) return [];
  const names = readdirSync(join(folder, 'batches'), { recursive: true });
  return names.filter((name) => name.endsWith('.bin')).map((name) => join(folder, 'batches', name));
}
const identities = (files) => files.map((file) => `${statSync(file).ino} ${statSync(file).mtimeMs}`);
const manifestOf = (folder) => JSON.parse(text(join(folder, 'manifest.json')));

async function resultsOf(config, folder, ...words) {
  const { code, stderr } = await compute('run', config, '--out', folder, ...words);
  expect(code, stderr).toBe(0);
  return text(join(folder, 'results.csv'));
}

describe('a run', () => {
  it('writes results, a manifest and reports, which `report` draws again', async () => {
    const { config, at } = study({ figures: undefined });
    const { stdout, stderr } = await compute('run', config, '--out', at('out'));
    expect(stderr).toMatch(/Engine: wasm on .*float64/);
    expect(text(at('out/results.csv'))).toMatch(
      /^calibration,filter_model,filter,length,scored,estimate,variable,rmse,mcse,samples,failed\nbase,correct,imm\(1\),30,30,updated,level,/,
    );
    expect(manifestOf(at('out'))).toMatchObject({
      formatVersion: 1,
      seed: 1,
      model: { files: [{ path: 'model.yaml', text: MODEL }] },
    });
    expect(text(at('out/manifest.json'))).not.toContain(at());

    const reports = ['report.md', 'report.html', 'tables.tex', 'figures/paths.svg'].map((name) =>
      at('out', name),
    );
    const first = reports.map(text);
    [...reports, at('model.yaml'), config].forEach((path) => rmSync(path));
    expect(await regimelab('report', at('out'))).toMatchObject({ code: 0, stdout });
    expect(reports.map(text)).toEqual(first);

    writeFileSync(at('out/manifest.json'), JSON.stringify({ formatVersion: 2 }));
    expect(await regimelab('report', at('out'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('newer'),
    });
  });

  it('gives each of several configs a folder, and checks them all first', async () => {
    const { config, at } = study(
      {},
      { 'second.yaml': 'extends: study.yaml\nseed: 2', 'bad.yaml': 'extends: study.yaml\nsed: 2' },
    );
    expect((await compute('run', config, at('bad.yaml'), '--out', at('out'))).code).toBe(2);
    expect((await compute('run', config, config, '--out', at('out'))).stderr).toContain(
      'two configs are named',
    );
    const plan = await regimelab('run', config, '--dry-run', '--out', at('out'));
    expect(plan.stdout).toMatch(/8 cells[^]*memory.*MB/);
    expect(existsSync(at('out'))).toBe(false);

    await compute('run', config, at('second.yaml'), '--out', at('out'));
    expect(['study', 'second'].map((name) => manifestOf(at('out', name)).seed)).toEqual([1, 2]);
  });

  it('is identical on 1 and 2 threads', async () => {
    const { config, at } = study({ samples: 150, filters: ['imm(1)', 'gpb(2)'] });
    await regimelab('run', config, '--out', at('two'), '--engine', 'wasm', '--threads', 2);
    expect(text(at('two/results.csv'))).toBe(await resultsOf(config, at('one')));
  });

  it('starts from what `init` writes, with its commented settings too', async () => {
    const { at } = study();
    expect((await regimelab('init', at('new'))).code).toBe(0);
    expect(await regimelab('init', at('new'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('exists'),
    });
    const config = at('new/experiment.yaml');
    expect(rowsOf(await resultsOf(config, at('out'), '--samples', 4))).toHaveLength(22);

    const [head, suggestions] = text(config).split(/# More to try.*/);
    writeFileSync(config, head + suggestions.replaceAll(/^# ?/gm, ''));
    expect(await regimelab('run', config, '--dry-run')).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('resuming', () => {
  it('after kill -9 gives identical results, and redoes no finished batch', async () => {
    const { config, at } = study({ samples: 640, lengths: 300, filters: ['gpb(2)'] });
    const child = spawnRegimelab(['run', config, '--out', at('out'), '--engine', 'wasm', '--threads', 1]);
    const ended = once(child, 'exit');
    while (batchFiles(at('out')).length < 2 && child.exitCode === null) await pause(2);
    // Windows cannot pause a process, but the run has most of its batches still to do.
    if (process.platform !== 'win32') child.kill('SIGSTOP');
    const rival = await compute('run', config, '--out', at('out'));
    child.kill('SIGKILL');
    await ended;
    expect(rival).toMatchObject({ code: 2, stderr: expect.stringContaining(`process ${child.pid}`) });
    expect((await regimelab('report', at('out'))).stderr).toContain('unfinished');

    const saved = batchFiles(at('out'));
    const before = identities(saved);
    expect(await resultsOf(config, at('out'))).toBe(await resultsOf(config, at('whole')));
    expect(identities(saved)).toEqual(before);
    expect(manifestOf(at('out')).timings.reusedSamples).toBe(32 * saved.length);
    expect(readdirSync(at('out')).filter((name) => name.startsWith('.'))).toEqual(['.regimelab']);
  });

  it('extends a run to more samples, and cuts it to fewer', async () => {
    const { config, at } = study();
    await resultsOf(config, at('out'), '--samples', 45);
    for (const [samples, reused] of [
      [100, 45],
      [40, 40],
    ]) {
      const alone = await resultsOf(config, at(`alone-${samples}`), '--samples', samples);
      expect(await resultsOf(config, at('out'), '--samples', samples)).toBe(alone);
      expect(manifestOf(at('out')).timings.reusedSamples).toBe(reused);
    }
    await resultsOf(config, at('out'), '--fresh');
    expect(manifestOf(at('out')).timings.reusedSamples).toBe(0);
  });

  it.each([
    ['model', 'model.yaml', (old) => old.replace('0.4', '0.5')],
    ['config', 'study.yaml', (old) => `${old}parameters: { rho: 0.3 }\n`],
  ])('never splices an edited %s into old samples', async (_what, file, edit) => {
    const { config, at } = study({ samples: 40 });
    const old = await resultsOf(config, at('out'), '--samples', 10);
    writeFileSync(at(file), edit(text(at(file))));
    expect(await compute('run', config, '--out', at('out'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--overwrite'),
    });
    expect(text(at('out/results.csv'))).toBe(old);
    expect(await resultsOf(config, at('out'), '--overwrite')).toBe(await resultsOf(config, at('alone')));
  });

  it('in the default folder asks nothing, and keeps each seed apart', async () => {
    const { config, at } = study();
    const home = process.cwd();
    process.chdir(at());
    try {
      const seen = [];
      for (const seed of [1, 2, 1]) {
        expect((await compute('run', config, '--seed', seed)).code).toBe(0);
        seen.push([text('runs/study/results.csv'), manifestOf('runs/study').timings.reusedSamples]);
      }
      expect(seen.map(([, reused]) => reused)).toEqual([0, 0, 20]);
      expect(seen.map(([csv]) => csv === seen[0][0])).toEqual([true, false, true]);
    } finally {
      process.chdir(home);
    }
  });

  it('computes a damaged batch again, and says so', async () => {
    const { config, at } = study({ samples: 100 });
    const whole = await resultsOf(config, at('out'));
    writeFileSync(
      batchFiles(at('out')).find((file) => file.endsWith('33-64.bin')),
      'junk',
    );
    expect((await compute('run', config, '--out', at('out'))).stderr).toContain(
      'computing samples 33 to 64 again',
    );
    expect(text(at('out/results.csv'))).toBe(whole);
  });

  it.each([
    ['a batch', 1, 64],
    ['the manifest', 5, 128],
  ])('loses nothing when the disk fills at %s', async (_what, filesLeft, saved) => {
    const { config, at } = study({ samples: 128 });
    const old = await resultsOf(config, at('out'), '--samples', 32);
    const fullDisk = await fillDiskAfter(filesLeft);
    expect(await compute('run', config, '--out', at('out'))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the disk is full'),
    });
    expect(text(at('out/results.csv'))).toBe(old);

    fullDisk.mockRestore();
    expect(await resultsOf(config, at('out'))).toBe(await resultsOf(config, at('whole')));
    expect(manifestOf(at('out')).timings.reusedSamples).toBe(saved);
  });
});

describe('the lock', () => {
  it('never lets two through together, and leaves nothing behind', async () => {
    const { at } = study();
    const events = [];
    const work = async () => {
      events.push('in');
      await pause(100);
      events.push('out');
    };
    await Promise.allSettled([1, 2, 3].map(() => withFolderLock(at('out'), work)));
    await withFolderLock(at('out'), work);
    expect(events.join(' ')).toMatch(/^(in out ?)+$/);
    expect(readdirSync(at('out'))).toEqual([]);
  });

  it('of another machine holds while its heart beats, and no longer', async () => {
    const { at } = study();
    mkdirSync(at('out'));
    const claim = at('out', '.lock-abcdef-12-34-x');
    writeFileSync(claim, '');
    const beating = setInterval(() => utimesSync(claim, new Date(), new Date()), 20);
    await expect(withFolderLock(at('out'), async () => 'ran')).rejects.toThrow('on another machine');
    clearInterval(beating);
    utimesSync(claim, new Date(0), new Date(0));
    expect(await withFolderLock(at('out'), async () => 'ran')).toBe('ran');
  });
});
