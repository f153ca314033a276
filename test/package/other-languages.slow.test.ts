// Runs the manual's examples in Python, R and Octave against the built command.
import { execFile, spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { filterData, loadModel, simulate } from '../../src/index.js';
import { projectPath, scratchFolder } from '../support/folders.js';
import { describeWith, program } from '../support/requirements.js';

const PYTHON = '/usr/bin/python3';
const pandas = {
  name: "Debian's Python with pandas",
  present: spawnSync(PYTHON, ['-c', 'import pandas']).status === 0,
};
const page = readFileSync(projectPath('docs/other-languages.md'), 'utf8').replaceAll('\r', '');
const exampleIn = (language) => new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'ms').exec(page)[1];
const model = loadModel('examples/lam-gnp');
const changed = model.with({ parameters: { sigma: 0.8 } });

/** Runs a script in a folder of its own, with `regimelab` on the PATH, and returns the lines that it prints. */
async function runScript(command, name, script) {
  const cwd = scratchFolder({ [name]: script });
  symlinkSync(projectPath('dist/cli/bin.js'), join(cwd, 'regimelab'));
  const PATH = cwd + delimiter + process.env.PATH;
  const env = { ...process.env, PATH, PYTHONPATH: projectPath('python'), PYTHONDONTWRITEBYTECODE: '1' };
  const { stdout } = await promisify(execFile)(command[0], [...command.slice(1), name], { cwd, env });
  return stdout.trim().split('\n');
}

describeWith(pandas, 'from Python', () => {
  it("the manual's example gives the library's likelihood", async () => {
    const lines = await runScript([PYTHON], 'example.py', exampleIn('python'));
    const { logLikelihood } = await filterData(changed, simulate(model, { length: 120, seed: 7 }));
    expect(Number(lines[0])).toBe(logLikelihood);
    expect(lines.filter((line) => line.includes('-inf'))).toEqual([expect.stringMatching(/^2 /)]);
  });

  it('frames keep their labels, and refusals and doubts arrive', async () => {
    const script = readFileSync(projectPath('test/package/wrapper.py'), 'utf8');
    expect(await runScript([PYTHON], 'checks.py', script)).toEqual(['checked']);
  });
});

for (const [language, command, name] of [
  ['r', ['Rscript'], 'example.R'],
  ['matlab', ['octave', '--norc', '--quiet', '--no-window-system'], 'recipe.m'],
]) {
  describeWith(program(command[0]), `from ${command[0]}`, () => {
    it("the manual's example gives the library's likelihood", async () => {
      const [first] = await runScript(command, name, exampleIn(language));
      const { logLikelihood } = await filterData(changed, [1.1, 0.9, null, 1.2, -2.4, -1.8, 0.8, 1.3]);
      expect(Number(first)).toBeCloseTo(logLikelihood, 9);
    });
  });
}
