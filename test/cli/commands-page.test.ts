import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { commandsPage } from '../../scripts/commands.js';
import { projectPath } from '../support/folders.js';

it('has a current page of commands, or else run "npm run commands"', async () => {
  const page = await commandsPage();
  expect(page).toMatch(/^## run\n\n```text\nregimelab run .*--dry-run/ms);
  expect(readFileSync(projectPath('docs/commands.md'), 'utf8')).toBe(page);
});
