// The checksums of what regimelab wrote, kept in the folder so that they move with it.
// Each file has a record of its own, so that writers of different files need no lock.
import { createHash } from 'node:crypto';
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { join, sep } from 'node:path';
import { checksum, fingerprint } from '../fingerprint.js';
import { MEGABYTE } from '../sizes.js';

export const RECORDS_FOLDER = '.regimelab';
const LONGEST_NAME = 200;

export function recordPath(folder: string, name: string): string {
  const flat = encodeURIComponent(name.replaceAll(sep, '/'));
  return join(folder, RECORDS_FOLDER, `${flat.length > LONGEST_NAME ? fingerprint(flat) : flat}.sha256`);
}

export const formatRecord = (checksums: readonly string[]): string =>
  `${[...new Set(checksums)].join('\n')}\n`;

/** Carriage returns do not count, since Git changes line ends. */
export const textChecksum = (text: string): string => checksum(text.replaceAll('\r', ''));

/** The `textChecksum` of a file of any size. */
export function fileChecksum(path: string): string {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(MEGABYTE);
  const descriptor = openSync(path, 'r');
  try {
    for (let size; (size = readSync(descriptor, buffer)) > 0;) {
      hash.update(buffer.toString('latin1', 0, size).replaceAll('\r', ''), 'latin1');
    }
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('hex');
}

/** The checksums with which the file is still ours, or nothing where it has no record. */
export function readRecord(folder: string, name: string): string[] | undefined {
  try {
    return readFileSync(recordPath(folder, name), 'utf8').trim().split(/\s+/);
  } catch {
    return undefined;
  }
}
