// Runs the commands and the Python of the manual's page on outside filters, against the built command.
import { spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/experiments/run.js';
import { readResults } from '../../../src/experiments/storage/results-folder.js';
import { projectPath, scratchFolder } from '../../support/folders.js';
import { describeWith } from '../../support/requirements.js';

const PYTHON = '/usr/bin/python3';
const pandas = {
  name: "Debian's Python with pandas",
  present: spawnSync(PYTHON, ['-c', 'import pandas']).status === 0,
};
const page = readFileSync(projectPath('docs/your-own-filter.md'), 'utf8').replaceAll('\r', '');
const blocksIn = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms'))].map(([, code]) => code);

describeWith(pandas, "the manual's filter in Python", () => {
  it('scores as our own Kalman filter does, passes its check, and fails it after an edit', async () => {
    const [[config], [filter], [store, check]] = ['yaml', 'python', 'sh'].map(blocksIn);
    const cwd = scratchFolder({ 'mine.yaml': config, 'my_filter.py': filter });
    symlinkSync(projectPath('dist/cli/bin.js'), join(cwd, 'regimelab'));
    symlinkSync(PYTHON, join(cwd, 'python3'));
    const env = { ...process.env, PATH: cwd + delimiter + process.env.PATH };
    const shell = (lines) => spawnSync('sh', ['-ec', lines], { cwd, env, encoding: 'utf8' });

    expect(shell(store)).toMatchObject({ status: 0, stderr: expect.not.stringContaining('warning') });
    const mine = readResults(join(cwd, 'results/mine')).cells.find((cell) => cell.filter === 'mine');
    const kalman = { pin: { motion: 'cruise' }, parameters: { cruise_noise: 8 } };
    const { cells } = await runExperiment(
      { extends: join(cwd, 'mine.yaml'), outside_filters: null, filter_models: { kalman } },
      { engine: 'wasm', threads: 1 },
    );
    expect(mine.rmse.value).toBeCloseTo(cells[0].rmse.value, 8);

    expect(shell(check).status).toBe(0);
    writeFileSync(join(cwd, 'my_filter.py'), filter.replace('= 8.0,', '= 7.9,'));
    expect(shell(check)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('mine,60,60,updated,position'),
    });
  });
});
