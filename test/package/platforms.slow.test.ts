// Runs the built command under Wine with a Windows Node, and under qemu with an ARM Node, and holds its results against
// this machine's. `.ci/platforms` fetches the two.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, it } from 'vitest';
import { projectPath, scratchFolder } from '../support/folders.js';
import { describeWith, program } from '../support/requirements.js';

const fetched = process.env.REGIMELAB_PLATFORMS ?? '';
const nodes = {
  name: 'the Nodes of .ci/platforms (REGIMELAB_PLATFORMS)',
  present: existsSync(join(fetched, 'arm')),
};

const HERE = { command: [process.execPath], engine: 'wasm' };
const WINDOWS = {
  name: 'Windows, under Wine',
  needs: [nodes, program('wine')],
  command: ['wine', join(fetched, 'windows/node.exe')],
  env: { WINEPREFIX: join(fetched, 'wine'), WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' },
  // Node refuses the version of Windows that Wine 8 poses as.
  setUp: ['wine', 'reg', 'add', 'HKCU\\Software\\Wine', '/v', 'Version', '/d', 'win10', '/f'],
  engine: 'wasm',
  shards: 'parts\\*',
};
const ARM = {
  name: 'ARM, under qemu',
  needs: [nodes, program('qemu-aarch64'), program('aarch64-linux-gnu-gcc')],
  command: [
    'qemu-aarch64',
    '-cpu',
    'neoverse-n1',
    '-L',
    '/usr/aarch64-linux-gnu',
    join(fetched, 'arm/bin/node'),
  ],
  env: { CC: 'aarch64-linux-gnu-gcc' },
  engine: 'native',
};

/** A folder with the inputs, saved with the line ends of Windows, and a way to run the command in it. */
function openStudy({ command, env, engine, shards = 'parts/*', setUp }) {
  const withCrlf = (name) =>
    readFileSync(projectPath('test/fixtures/version-1', name), 'utf8').replaceAll('\n', '\r\n');
  const inputs = ['model.yaml', 'study.yaml', 'estimation.yaml', 'sample.csv'];
  const cwd = scratchFolder(Object.fromEntries(inputs.map((name) => [name, withCrlf(name)])));
  const text = (name) => readFileSync(join(cwd, name), 'utf8');

  // Under Wine, Node cannot write to a pipe of Unix, so its streams are files.
  async function start([file, ...words]) {
    const streams = [
      openSync(join(cwd, 'sample.csv')),
      ...['out', 'err'].map((name) => openSync(join(cwd, name), 'w')),
    ];
    const [code] = await once(
      spawn(file, words, { cwd, env: { ...process.env, ...env }, stdio: streams }),
      'exit',
    );
    streams.forEach((stream) => closeSync(stream));
    expect(code, text('err')).toBe(0);
    return text('out');
  }
  const regimelab = (...words) =>
    start([...command, relative(cwd, projectPath('dist/cli/bin.js')), ...words]);
  const compute = (...words) => regimelab(...words, '--engine', engine, '--threads', '2');
  const rmses = (folder) =>
    parse(text(`${folder}/results.csv`), { columns: true }).map(({ rmse }) => Number(rmse));

  return {
    setUp: () => setUp && start(setUp),
    async run() {
      await compute('run', 'study.yaml', '--out', 'whole');
      expect(JSON.parse(text('whole/manifest.json')).engine).toBe(engine);
      return rmses('whole');
    },
    async merge() {
      for (const shard of [1, 2])
        await compute('run', 'study.yaml', '--shard', `${shard}/2`, '--out', `parts/${shard}`);
      await regimelab('merge', shards, '--out', 'merged');
      return rmses('merged');
    },
    async filter() {
      const { logLikelihood, smoothed } = JSON.parse(
        await compute('filter', 'model.yaml', 'sample.csv', '--json'),
      );
      return [logLikelihood, smoothed.states, smoothed.variances, smoothed.probabilities].flat(2);
    },
    async estimate() {
      await compute('estimate', 'estimation.yaml', '--out', 'estimates');
      const { logPosterior, parameters } = JSON.parse(text('estimates/estimation.json'));
      return [logPosterior, ...parameters.map(({ value }) => value)];
    },
  };
}

for (const platform of [WINDOWS, ARM]) {
  describeWith(platform.needs, platform.name, () => {
    const [here, there] = [HERE, platform].map(openStudy);
    beforeAll(there.setUp);

    // A search ends within its tolerance of the mode, wherever rounding has led it.
    it.each([
      ['run', 10],
      ['merge', 10],
      ['filter', 10],
      ['estimate', 5],
    ])('%s agrees to %i decimals', async (command, decimals) => {
      const expected = await here[command]();
      expect(expected.length).toBeGreaterThan(2);
      expect(await there[command]()).toEqual(expected.map((value) => expect.closeTo(value, decimals)));
    });
  });
}
