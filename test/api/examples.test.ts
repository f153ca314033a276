import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format } from 'node:util';
import { afterEach, expect, it, vi } from 'vitest';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { docExamples, IMPORT } from './doc-examples.js';

/** What the pages' commands have made by the time that the reader comes to an example. */
const givenFiles = {
  'model.yaml': readFileSync(projectPath('models/examples/lam-gnp.yaml')),
  'growth.csv': (await regimelab('simulate', 'examples/lam-gnp', '--length', 200)).stdout,
};

afterEach(() => {
  vi.restoreAllMocks();
  process.chdir(projectPath());
});

async function printedBy({ code, files }) {
  const program = code.replaceAll(IMPORT, () => `from ${JSON.stringify(projectPath('src/index.ts'))}`);
  const folder = scratchFolder({ ...givenFiles, ...files, 'example.mts': program });
  const printed = [];
  vi.spyOn(console, 'log').mockImplementation((...values) => void printed.push(format(...values)));
  process.chdir(folder);
  await import(join(folder, 'example.mts'));
  return printed;
}

it('finds every example of the library page', () => {
  const page = readFileSync(projectPath('docs/library.md'), 'utf8');
  const found = docExamples.filter(({ title }) => title.startsWith('docs/library.md'));
  expect(found).toHaveLength(page.match(IMPORT).length);
});

it.for(docExamples)('runs $title', async (example) => {
  const printed = await printedBy(example);
  expect(printed).not.toEqual([]);
  expect(printed.join('\n')).not.toMatch(/NaN|undefined/);
  if (!example.title.startsWith('docs/library.md')) return;
  // On this page, a comment after a line that prints is what it prints.
  const promised = [...example.code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, text]) => text);
  for (const line of promised) expect(printed).toContain(line);
});
