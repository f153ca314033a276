// Installs the package as a user would: from its tarball or, under `npm run test:git`, from a git URL.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { filterData, loadModel, readResults, simulate } from '../../src/index.js';
import { docExamples } from '../api/doc-examples.js';
import { projectPath, scratchFolder } from '../support/folders.js';

const fromGit = process.env.REGIMELAB_INSTALL_FROM === 'git';
const WASM = ['--engine', 'wasm', '--threads', '2'];

/** Its install script downloads a large library that no test here needs. */
const allowScripts = { '@tensorflow/tfjs-node-gpu': false };

// Started by npm, a child would take this project for its own.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_config_(local_)?prefix|NODE_PATH)$/.test(name)),
);

async function run(cwd, command, ...words) {
  const { stdout } = await promisify(execFile)(command, words, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** The working tree as a clone would have it, so that nothing built earlier can hide a fault. */
async function copyOfSource() {
  const folder = scratchFolder();
  const listed = await run(
    projectPath(),
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const name of listed.split('\0')) {
    if (name && existsSync(projectPath(name))) cpSync(projectPath(name), join(folder, name));
  }
  return folder;
}

async function asTarball(source) {
  symlinkSync(projectPath('node_modules'), join(source, 'node_modules'), 'junction');
  const [{ filename }] = JSON.parse(await run(source, 'npm', 'pack', '--json'));
  return join(source, filename);
}

async function asGitUrl(source) {
  // npm installs the clone's own dependencies before it builds.
  const path = join(source, 'package.json');
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), allowScripts }));
  await run(source, 'git', 'init');
  await run(source, 'git', 'add', '.');
  await run(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-qm',
    'Test',
  );
  return `git+${pathToFileURL(source).href}`;
}

describe(`installed into an empty folder from ${fromGit ? 'a git URL' : 'its tarball'}`, () => {
  const folder = join(scratchFolder(), 'my study');
  const at = (...parts) => join(folder, ...parts);
  const regimelab = (...words) => run(folder, at('node_modules/.bin/regimelab'), ...words);

  beforeAll(async () => {
    const specifier = await (fromGit ? asGitUrl : asTarball)(await copyOfSource());
    mkdirSync(folder);
    writeFileSync(at('package.json'), JSON.stringify({ private: true, allowScripts }));
    const scripts = fromGit ? [] : ['--ignore-scripts'];
    await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', ...scripts, specifier);
  }, 900_000);

  it('carries what it reads at run time, and no source or tests', () => {
    const filesIn = (path) => readdirSync(path, { recursive: true }).sort();
    for (const name of ['models', 'configs', 'schemas', 'docs'])
      expect(filesIn(at('node_modules/regimelab', name))).toEqual(filesIn(projectPath(name)));
    const has = (path) => existsSync(at('node_modules/regimelab', path));
    expect(['bench/statsmodels_filter.py', 'LICENSE', 'src', 'test'].map(has)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  it('runs the main job by name', async () => {
    expect(await regimelab('run', 'paper/filters', '--samples', '8', ...WASM)).toMatch(/imm\(1\)/i);
    const { manifest, cells } = readResults(at('runs/filters'));
    expect(manifest).toMatchObject({ samples: 8, engine: 'wasm', threads: 2 });
    expect(new Set(cells.map((cell) => cell.samples))).toEqual(new Set([8]));
    expect(readFileSync(at('runs/filters/report.html'), 'utf8')).toContain('<svg');
  });

  it('checks the main job against the baseline that it carries', async () => {
    expect(await regimelab('check', 'paper/filters', '--samples', '24', ...WASM)).toContain('passed');
  });

  it('starts a study, and checks it against its own baseline', async () => {
    await regimelab('init', 'study');
    await regimelab('check', 'study/experiment.yaml', '--update', '--samples', '8', ...WASM);
    expect(await regimelab('check', 'study/experiment.yaml', ...WASM)).toContain('passed');
  });

  it('loads the tensor engine from its own dependencies', async () => {
    writeFileSync(at('growth.csv'), 'growth\n1\n-2\n0.5\n');
    const printed = await regimelab(
      'filter',
      'examples/lam-gnp',
      'growth.csv',
      '--json',
      '--engine',
      'tensor',
    );
    const expected = await filterData(loadModel('examples/lam-gnp'), [1, -2, 0.5], { threads: 1 });
    expect(JSON.parse(printed).logLikelihood).toBeCloseTo(expected.logLikelihood, 3);
  });

  it("compiles a strict program and the docs' examples with no other types, and runs the program", async () => {
    cpSync(projectPath('test/package/program.mts'), at('program.mts'));
    for (const [index, { language, code }] of docExamples.entries())
      if (language === 'ts') writeFileSync(at(`example-${index}.mts`), code);
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2023',
      types: [],
      skipLibCheck: false,
    };
    writeFileSync(at('tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.mts'] }));
    const compiled = await run(
      folder,
      process.execPath,
      projectPath('node_modules/typescript/bin/tsc'),
      '--listFiles',
    );
    expect(compiled).not.toContain('@types/');

    const model = loadModel('fgr2015');
    const { logLikelihood } = await filterData(model, simulate(model, { length: 40 }), { threads: 1 });
    const printed = JSON.parse(await run(folder, process.execPath, 'program.mjs'));
    expect(printed).toEqual({ logLikelihood, periods: 40, samples: 6, refused: true });
  });
});
