import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { regimelab } from '../../../../support/cli.js';
import { scratchFolder } from '../../../../support/folders.js';

const MODEL = 'var x; varexo e; model; x = e; end;';

it.each([
  ['m.mod', 'plain.mod', /import needs Dynare, but .* cannot be started\. Install Octave and Dynare/],
  ['m.mod', 'm.mod', /the output would overwrite this file/],
  ['m.mod', 'mine.mod', /regimelab did not write this file/],
  ['m.mod', 'other.mod', /other_steadystate\.m would be taken for its steady state/],
  ['m.mod', 'plain.txt', /files that end in \.mod/],
  ['a-b.mod', 'plain.mod', /a-b\.mod: Dynare needs a file name of letters/],
  ['mcp.mod', 'plain.mod', /mcp\.mod:1:25: the tag mcp is not supported/],
  ['occ.mod', 'plain.mod', /occ\.mod:2:1: occbin_setup is not supported/],
])('import of %s to %s is refused before any code runs', async (file, out, message) => {
  const folder = scratchFolder({
    'm.mod': MODEL,
    'a-b.mod': MODEL,
    'occ.mod': `${MODEL}\noccbin_setup;`,
    'mcp.mod': MODEL.replace('x = e', "[name='a]', mcp='x > 0'] x = e"),
    'mine.mod': 'mine',
    'other_steadystate.m': '',
  });
  const words = [join(folder, file), '--out', join(folder, out), '--program', join(folder, 'no-octave')];
  expect(await regimelab('import', ...words)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
  expect(readFileSync(join(folder, 'mine.mod'), 'utf8')).toBe('mine');
});
