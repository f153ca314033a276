import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { projectPath, scratchFolder } from '../support/folders.js';
import { commands, helpOf } from './interface.js';

const ENGINES = /src\/kernels\/(backends|fused)\/|node_modules\/(watr|koffi|piscina|@tensorflow)\//;

const quotedUrl = (path) => JSON.stringify(pathToFileURL(projectPath(path)).href);

/** All that a new process has imported or required after each step. */
async function loadedAfter(...steps) {
  const logs = steps.map(() => join(scratchFolder(), 'loaded'));
  const imported = JSON.stringify(join(scratchFolder(), 'imported'));
  const note = (log) =>
    `writeFileSync(${JSON.stringify(log)}, readFileSync(${imported}) + Object.keys(cache).join('\\n'));`;
  const program = `
    import { readFileSync, writeFileSync } from 'node:fs';
    import { createRequire, register } from 'node:module';
    import ${quotedUrl('test/support/register-typescript.js')};
    register(${quotedUrl('test/package/note-modules.js')}, { data: ${imported} });
    const { cache } = createRequire(import.meta.url);
    ${steps.map((step, index) => `${step}; ${note(logs[index])}`).join('\n')}`;
  await promisify(execFile)(process.execPath, [join(scratchFolder({ 'run.mjs': program }), 'run.mjs')]);
  return logs.map((log) => readFileSync(log, 'utf8').replaceAll('\\', '/').split('\n'));
}

const heavy = (modules) => modules.filter((name) => ENGINES.test(name));

it('lists every command', () => {
  const files = readdirSync(projectPath('src/cli/commands'));
  expect(commands.map((name) => `${name}.ts`).sort()).toEqual(files.sort());
});

it.each(commands)('%s --help has an example', async (command) => {
  expect(await helpOf(command)).toMatch(new RegExp(`^Examples:\\n\\s*regimelab ${command}\\b`, 'm'));
});

it('loads no engine for --help, or on import', async () => {
  const [help, imported, opened] = await loadedAfter(
    `const { main } = await import(${quotedUrl('src/cli/main.ts')});
     for (const words of ${JSON.stringify([[], ...commands.map((name) => [name])])})
       if (await main([...words, '--help'], process)) process.exit(1)`,
    `const { openEngine } = await import(${quotedUrl('src/index.ts')})`,
    `await (await openEngine({ engine: 'wasm', threads: 1 })).close()`,
  );
  expect(heavy(help)).toEqual([]);
  expect(heavy(imported)).toEqual([]);
  // The same watch does see an engine once there is one.
  expect(heavy(opened).join()).toContain('src/kernels/backends/wasm/engine');
});
