import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { study, text } from '../experiments/study.js';
import { projectPath, scratchFolder } from '../support/folders.js';

// A compiled copy without its source, as npm installs one. The loader of TypeScript could not run under a limit.
const installed = scratchFolder();
const WASM = ['--engine', 'wasm', '--threads', 2];

beforeAll(() => {
  const sources = readdirSync(projectPath('src'), { recursive: true })
    .filter((name) => /(?<!\.d)\.[tj]s$/.test(name))
    .map((name) => projectPath('src', name));
  const options = [
    `--outdir=${join(installed, 'dist')}`,
    '--format=esm',
    '--target=es2023',
    '--log-level=error',
  ];
  execFileSync(projectPath('node_modules/.bin/esbuild'), [...sources, ...options]);
  for (const name of ['package.json', 'configs', 'models', 'results'])
    cpSync(projectPath(name), join(installed, name), { recursive: true });
  symlinkSync(projectPath('node_modules'), join(installed, 'node_modules'));
});

function start(words, { kilobytes = 'unlimited', cwd } = {}) {
  const command = [process.execPath, join(installed, 'dist/cli/bin.js'), ...words.map(String)];
  const limit = kilobytes === 'unlimited' ? '' : `ulimit -v ${kilobytes}; `;
  const child = spawn('bash', ['-c', `${limit}exec "$@"`, 'bash', ...command], { cwd });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (printed[name] += chunk));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, ...printed })) };
}

describe.runIf(process.platform === 'linux')('under a limit on virtual memory', () => {
  const { config, at } = study({ samples: 200 });

  it('worker threads give the same results', async () => {
    for (const kilobytes of ['unlimited', 8_000_000, 2_000_000]) {
      const { code, stderr } = await start(['run', config, '--out', at(`${kilobytes}`), ...WASM], {
        kilobytes,
      }).ended;
      expect([code, stderr]).toEqual([0, expect.stringContaining('2 threads')]);
      expect(text(at(`${kilobytes}/results.csv`))).toBe(text(at('unlimited/results.csv')));
    }
  });

  it('exit codes and standard output come through', async () => {
    const limit = { kilobytes: 4_000_000 };
    expect((await start(['run', at('none.yaml')], limit).ended).code).toBe(2);
    const { stdout } = await start(['simulate', at('model.yaml'), '--out', '/dev/stdout'], limit).ended;
    expect(stdout.trim().split('\n')).toHaveLength(201);
  });

  it.each([
    ['SIGTERM', 130],
    ['SIGKILL', null],
  ])('%s ends the work', async (signal, code) => {
    const words = ['run', config, '--samples', 1e6, '--out', at(signal), ...WASM];
    const { child, ended } = start(words, { kilobytes: 4_000_000 });
    await once(child.stderr, 'data');
    child.kill(signal);
    // The pipes close only when the second process has ended too.
    expect((await ended).code).toBe(code);
    expect(existsSync(at(signal, 'results.csv'))).toBe(false);
  });
});

it('an installed copy never writes inside its package', async () => {
  const cwd = scratchFolder();
  const shipped = join(installed, 'results/as-stated');
  const check = (...words) =>
    start(['check', 'paper/as-stated', '--samples', 2, ...WASM, ...words], { cwd }).ended;
  expect((await check('--update')).code).toBe(0);
  expect((await check()).stdout).toContain(`agree with ${join('results', 'as-stated')} `);
  expect(await check('--update', '--baseline', shipped)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('its own package'),
  });
  expect(text(join(shipped, 'results.csv'))).toBe(text(projectPath('results/as-stated/results.csv')));
});
