import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withFolderLock } from '../../../src/runtime/files/lock.js';
import { nodeArguments } from '../../support/cli.js';
import { scratchFolder } from '../../support/folders.js';

it("the next holder of a folder removes a killed run's drafts, and nothing else", async () => {
  const draft = `.${randomUUID()}.tmp`;
  const ours = ['', '.regimelab/figures/', 'checkpoints/', 'figures/'].map((inner) => inner + draft);
  const others = ['.notes.tmp', 'figures/.mine.tmp', `shards/1-of-2/${draft}`];
  const folder = scratchFolder(Object.fromEntries([...ours, ...others].map((name) => [name, 'half'])));
  await withFolderLock(folder, async () => undefined);
  const left = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.tmp'));
  expect(left.sort()).toEqual(others);
});

it('standard output that is cut short in its last write is a failure', () => {
  const folder = scratchFolder({ 'm.yaml': 'observables: [y]\nmatrices: { g: [[1]] }' });
  const words = [process.execPath, ...nodeArguments, 'simulate', join(folder, 'm.yaml'), '--length', '200'];
  const { status, stderr } = spawnSync(
    'sh',
    ['-c', 'ulimit -f 4; exec "$@" > "$0"', join(folder, 'cut.csv'), ...words],
    {
      // Under the limit, the loader of TypeScript could not keep its cache.
      env: { ...process.env, TSX_DISABLE_CACHE: '1' },
    },
  );
  expect([status, String(stderr)]).toEqual([1, expect.stringContaining('cannot write to standard output')]);
}, 60_000);
