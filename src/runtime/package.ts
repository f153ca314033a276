import { existsSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { lazy } from './lazy.js';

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

/** The checksum of the source that this build was made from. There is none when regimelab runs from its source. */
export const buildStamp = lazy((): string | undefined => {
  const path = fileURLToPath(new URL('../.built-from', import.meta.url));
  return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
});
