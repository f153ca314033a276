import { existsSync, statSync, symlinkSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { describe, it } from 'vitest';
import { scratchFolder } from './folders.js';

const referenceFolder = process.env.REGIMELAB_REFERENCE_DIR;

export const reference = {
  name: 'the reference folder (REGIMELAB_REFERENCE_DIR)',
  present: referenceFolder !== undefined && existsSync(join(referenceFolder, 'cases')),
};

export const referencePath = (...parts) => join(referenceFolder, ...parts);

/** Windows has no signals, file modes or `#!` scripts, even where Git has brought it a shell. */
export const posix = { name: 'Linux or macOS', present: process.platform !== 'win32' };

/** Windows lets only administrators and developers make symbolic links. */
export const symbolicLinks = {
  name: 'the right to make symbolic links',
  get present() {
    try {
      symlinkSync('target', join(scratchFolder(), 'link'));
      return true;
    } catch {
      return false;
    }
  },
};

/**
 * The requirement that a program is on the PATH, with the `path` where it is. On Windows, whose programs end in
 * .exe, none is found: the tests call them in the ways of Unix.
 */
export function program(command, name = command) {
  const folders = posix.present ? (process.env.PATH ?? '').split(delimiter) : [];
  const path = folders
    .map((folder) => resolve(folder, command))
    .find((file) => existsSync(file) && statSync(file).isFile());
  return { name, path, present: path !== undefined };
}

/** A suite that needs something outside Node. Where that is absent it says so, and in CI it fails. */
export function describeWith(requirements, title, suite) {
  const absent = [requirements].flat().filter((requirement) => !requirement.present);
  if (absent.length === 0) return describe(title, suite);

  const reason = `needs ${absent.map((requirement) => requirement.name).join(' and ')}`;
  it(title, (context) => {
    if (process.env.REGIMELAB_REQUIRE_ALL) throw new Error(`This test ${reason}, and CI skips nothing.`);
    console.warn(`Skipped: "${title}" ${reason}.`);
    context.skip(reason);
  });
}
