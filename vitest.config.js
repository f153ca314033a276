import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const root = new URL('.', import.meta.url);
const files = readdirSync(new URL('test', root), { recursive: true })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.test.ts'));
const isSlow = (path) => path.endsWith('.slow.test.ts');
const quick = files.filter((path) => !isSlow(path));

/** A mocked module, and TensorFlow.js's global back end, would outlive their file in a shared process. */
const needsOwnProcess = (path) =>
  path.includes('/tensor/') || readFileSync(new URL(path, root), 'utf8').includes('vi.mock(');

const project = (name, include, options) => ({
  test: {
    name,
    include,
    execArgv: ['--import', new URL('test/support/register-typescript.js', root).href],
    setupFiles: ['test/support/setup.ts'],
    experimental: { fsModuleCache: true },
    hookTimeout: 120_000,
    testTimeout: 120_000,
    ...options,
  },
});

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      // Loading the source costs more than most files' tests do, so these share their processes.
      project(
        'quick',
        quick.filter((path) => !needsOwnProcess(path)),
        { isolate: false },
      ),
      project('quick-isolated', quick.filter(needsOwnProcess)),
      project('slow', files.filter(isSlow), { testTimeout: 600_000 }),
    ],
  },
});
