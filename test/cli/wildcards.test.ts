import { join } from 'node:path';
import { expect, it } from 'vitest';
import { expandWildcards } from '../../src/cli/wildcards.js';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';

it('expands wildcards in any part of a path, and takes all other signs as they are', () => {
  const folder = scratchFolder({
    'a (1)/x.yaml': '',
    'a (2)/x.yaml': '',
    'a (2)/xzyaml': '',
    '.a (3)/x.yaml': '',
  });
  const at = (...names) => names.map((name) => join(folder, name));
  expect(expandWildcards([...at('* (?)/*.yaml'), 'paper/filters'])).toEqual([
    ...at('a (1)/x.yaml', 'a (2)/x.yaml'),
    'paper/filters',
  ]);
});

it('merges shards that the shell has not listed, and says when none match', async () => {
  const merge = (pattern) =>
    regimelab('merge', projectPath('test/fixtures/version-1', pattern), '--out', scratchFolder());
  expect((await merge('shard-*')).code).toBe(0);
  expect(await merge('part-*')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no file or folder matches'),
  });
});
