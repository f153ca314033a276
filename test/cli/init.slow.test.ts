import { join } from 'node:path';
import { expect, it } from 'vitest';
import { TEMPLATES } from '../../src/cli/templates.js';
import { regimelab } from '../support/cli.js';
import { scratchFolder } from '../support/folders.js';

it.each(Object.keys(TEMPLATES))('the template %s runs as it is written', async (template) => {
  const folder = scratchFolder();
  const { stdout } = await regimelab('init', folder, '--template', template);
  const next = /^ {2}regimelab (\w+) (.*)$/m.exec(stdout).slice(1);
  const result = await regimelab(...next, '--out', join(folder, 'out'));
  expect(result.code, result.stderr).toBe(0);
  expect(result.stdout).toMatch(/RMSE|mean_recession/);
});
