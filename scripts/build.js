// Builds a clean dist/. With --if-stale, it does nothing where dist/ was built from the present source.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** It is written last, so that a build that failed counts as stale. Cached kernels are filed under it too. */
const STAMP = 'dist/.built-from';
const GENERATOR = 'scripts/generate-parsers.js';
const BUNDLER = 'scripts/bundle.js';

function hashOfSource() {
  const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
  const hash = createHash('sha256');
  for (const path of [
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    GENERATOR,
    BUNDLER,
    ...sources.sort(),
  ]) {
    if (statSync(path).isFile()) hash.update(`${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/** All output goes to standard error: `npm start` and `npm pack` print their results on standard output. */
function run(script) {
  const { status } = spawnSync(process.execPath, [script], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function build() {
  const compiler = fileURLToPath(import.meta.resolve('typescript/bin/tsc'));
  console.error('Building dist/');
  rmSync('dist', { recursive: true, force: true });
  run(GENERATOR);
  const hash = hashOfSource();
  run(compiler);
  run(BUNDLER);
  chmodSync('dist/cli/bin.js', 0o755);
  writeFileSync(STAMP, hash);
}

const isFresh = () => existsSync(STAMP) && readFileSync(STAMP, 'utf8') === hashOfSource();

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
if (!(process.argv.includes('--if-stale') && isFresh())) build();
