import { existsSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { closestName } from './names.js';
import { packagePath } from './package.js';

/** A file that exists, or else the bundled config of that name, such as `paper/filters`. */
export function findConfig(nameOrPath: string, from: string = '.'): string {
  return find(nameOrPath, from, 'configs');
}

/** A file that exists, or else the bundled model of that name, such as `fgr2015`. */
export function findModel(nameOrPath: string, from: string = '.'): string {
  return find(nameOrPath, from, 'models');
}

/** The bundled config that a name which finds nothing was most likely meant for. */
export function closestConfig(name: string): string | undefined {
  const files = readdirSync(packagePath('configs'), { recursive: true, encoding: 'utf8' });
  const names = files
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => file.slice(0, -5).replaceAll(sep, '/'));
  return closestName(name, names) ?? names.find((known) => known.endsWith(`/${name}`));
}

/** Whether the file is among the package's own configs and models. */
export function isBundled(path: string): boolean {
  return ['configs', 'models'].includes(relative(packagePath(), resolve(path)).split(sep)[0]);
}

/** What is not found comes back as the path that was meant, for the reader to report. */
function find(nameOrPath: string, from: string, folder: 'configs' | 'models'): string {
  const own = isAbsolute(nameOrPath) || from === '.' ? nameOrPath : join(from, nameOrPath);
  if (isFile(own) || isAbsolute(nameOrPath) || nameOrPath.startsWith('.')) return own;

  const name = nameOrPath.startsWith(`${folder}/`) ? nameOrPath.slice(folder.length + 1) : nameOrPath;
  return [name, `${name}.yaml`].map((file) => packagePath(folder, file)).find(isFile) ?? own;
}

function isFile(path: string): boolean {
  return existsSync(path) && !statSync(path).isDirectory();
}
