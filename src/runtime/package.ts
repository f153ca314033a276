import { existsSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** A path inside the installed package, which carries the bundled models and configs. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

/** Whether this is a copy that a package manager keeps, and not a clone with its source. */
export function isInstalled(): boolean {
  return !existsSync(packagePath('src')) || root.split(sep).includes('node_modules');
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
}
