// The one rule for every writer: regimelab replaces or deletes only what it wrote itself.
import { existsSync, lstatSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../errors.js';
import { isInstalled, packagePath } from '../package.js';
import { systemReason } from './files.js';
import { isRecognised, isSavedWork } from './recognition.js';
import { fileChecksum, readRecord, RECORDS_FOLDER } from './records.js';

const CURE = 'Move it away, or write somewhere else.';

export interface Intent {
  /** Paths within the folder. One that ends in a slash is a folder for saved work. */
  readonly names: readonly string[];
  /** What the command reads. These are not replaced even if they are ours. */
  readonly inputs?: readonly (string | undefined)[];
}

/** What stands at the path, without following a link. */
export function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

/** The same by whichever link the path is reached, and before it exists. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  if (existsSync(absolute)) return realpathSync(absolute);
  return dirname(absolute) === absolute ? absolute : join(realPath(dirname(absolute)), basename(absolute));
}

/** Why the file that stands there is not ours to replace, if it is not. */
export function whyNotOwn(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  const entry = entryAt(path);
  if (!entry) return undefined;
  if (!entry.isFile())
    return `regimelab did not make this ${entry.isDirectory() ? 'folder' : 'link or device'}`;
  if (isSavedWork(path)) return undefined;
  const record = readRecord(folder, name);
  if (!record)
    return isRecognised(folder, name) ? undefined : 'regimelab did not write this file as it stands';
  try {
    return record.includes(fileChecksum(path)) ? undefined : 'this file has changed since regimelab wrote it';
  } catch (error) {
    return `regimelab cannot read this file (${systemReason(error)})`;
  }
}

/** Refuses a folder that cannot be one, or that lies in an installed package. */
export function checkPlace(folder: string): void {
  if (folder === '') throw new InputError('the folder for the results needs a name.');
  let nearest = folder;
  while (!entryAt(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  if (!existsSync(nearest) || !statSync(nearest).isDirectory()) {
    throw new InputError(`this is not a folder, but the output needs one here. ${CURE}`, { file: nearest });
  }
  if (isInstalled() && (realPath(folder) + sep).startsWith(realPath(packagePath()) + sep)) {
    throw new InputError('regimelab does not write inside its own package. Choose another place.', {
      file: folder,
    });
  }
}

export function refuseInput(path: string, inputs: Intent['inputs'] = []): void {
  if (!inputs.some((input) => input !== undefined && realPath(input) === realPath(path))) return;
  throw new InputError('the output would overwrite this file, which is an input. Write somewhere else.', {
    file: path,
  });
}

/** Refuses to go on if writing these files would lose anything. Commands ask before they compute. */
export function checkOutputs(folder: string, { names, inputs }: Intent): void {
  checkPlace(folder);
  const files = names.filter((name) => !name.endsWith('/'));
  const inner = names.map((name) => (name.endsWith('/') ? name : dirname(name)));
  for (const name of new Set([RECORDS_FOLDER, ...inner])) checkPlace(resolve(folder, name));
  for (const name of files) refuseInput(join(folder, name), inputs);
  for (const name of files) {
    const reason = whyNotOwn(folder, name);
    if (reason)
      throw new InputError(`${reason}, so it is not replaced. ${CURE}`, { file: join(folder, name) });
  }
}

/** The files of a report that has these figures. */
export function reportFiles(figures: readonly { readonly id: string }[]): string[] {
  return ['report.md', 'report.html', 'tables.tex', ...figures.map(({ id }) => `figures/${id}.svg`)];
}
