import { chmodSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { obtainLibrary } from '../../../../src/kernels/backends/native/cache.js';
import { scratchFolder } from '../../../support/folders.js';
import { describeWith, posix } from '../../../support/requirements.js';

let cache, built, loaded;
beforeEach(() => {
  const root = scratchFolder();
  [cache, built, loaded] = [join(root, 'kernels'), 0, []];
  vi.stubEnv('REGIMELAB_CACHE_DIR', root);
});
afterEach(() => vi.unstubAllEnvs());

/** No two builds give the same bytes. */
const obtain = (key = 'key', load = (path) => loaded.push(readFileSync(path, 'utf8'))) =>
  obtainLibrary({ key, load, build: async (path) => writeFileSync(path, `build ${++built}`) });

describeWith(posix, 'the cache of kernels', () => {
  it('builds once for each key, in a folder that is private', async () => {
    for (const key of ['one', 'two', 'one']) await obtain(key);
    expect(loaded).toEqual(['build 1', 'build 2', 'build 1']);
    expect(statSync(cache).mode & 0o777).toBe(0o700);
  });

  it.each([
    ['library', (library) => truncateSync(library, 3)],
    ['entry', () => writeFileSync(join(cache, 'key'), '')],
  ])('never loads a damaged %s, and replaces it', async (_title, damage) => {
    damage(await obtain());
    await obtain();
    await obtain();
    expect(loaded).toEqual(['build 1', 'build 2', 'build 2']);
  });

  it('is whole after a race', async () => {
    await Promise.all(Array.from({ length: 8 }, () => obtain()));
    await obtain();
    expect([built, loaded.length]).toEqual([8, 9]);
    expect(readdirSync(cache).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });

  it('is done without where it cannot be written', async () => {
    vi.stubEnv('REGIMELAB_CACHE_DIR', join(scratchFolder({ file: '' }), 'file'));
    expect(readFileSync(await obtain(), 'utf8')).toBe('build 1');
  });

  it('is done without where nothing in it can be loaded', async () => {
    const load = (path) => expect(path).not.toContain(cache);
    expect(await obtain('key', load)).not.toContain(cache);
  });

  it('is not trusted where others can write to it', async () => {
    await obtain();
    chmodSync(cache, 0o777);
    expect(await obtain()).not.toContain(cache);
    expect(loaded).toEqual(['build 1', 'build 2']);
  });
});
