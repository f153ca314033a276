import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { writeOutputs } from '../../../src/runtime/files/outputs.js';
import { scratchFolder } from '../../support/folders.js';

/** How many more times results.csv is refused, as Windows refuses a file that Excel has open. */
const held = vi.hoisted(() => ({ times: 0 }));

vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));
vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  const open = (path, ...rest) =>
    path.endsWith('results.csv') && held.times-- > 0
      ? Promise.reject(Object.assign(new Error('busy'), { code: 'EBUSY' }))
      : real.open(path, ...rest);
  return { ...real, open };
});

it('waits for a file that is open elsewhere, and else replaces nothing and names the cure', async () => {
  const folder = scratchFolder();
  const names = ['manifest.json', 'results.csv'];
  const write = (text) =>
    writeOutputs(
      folder,
      names.map((name) => [name, text]),
    );
  const texts = () => names.map((name) => readFileSync(join(folder, name), 'utf8'));
  await write('first');
  held.times = 3;
  await write('second');
  held.times = Infinity;
  await expect(write('third')).rejects.toThrow(/results\.csv: another program, such as Excel.*Close it/);
  expect(texts()).toEqual(['second', 'second']);
  expect(readdirSync(folder).sort()).toEqual(['.regimelab', ...names]);
});
