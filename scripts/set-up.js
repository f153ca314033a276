// Runs `npm ci` where a package is missing. So `npm start` and `npm test` work in a new clone as single commands,
// which read the same in every shell: Windows PowerShell 5 has no `&&`.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const isInstalled = (name) => existsSync(`node_modules/${name}/package.json`);

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // npm names its own script for those that it runs. Its messages go to standard error, apart from the results.
  const words = [process.env.npm_execpath, 'ci', '--include=dev'];
  process.exitCode = spawnSync(process.execPath, words, { stdio: ['ignore', 2, 2] }).status ?? 1;
}
