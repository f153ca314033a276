import { readFileSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { decodeText } from './encodings.js';
import { InputError, type Place } from '../errors.js';
import { inMegabytes, MEGABYTE } from '../sizes.js';

const MAX_FILE_BYTES = 256 * MEGABYTE;

const SYSTEM_REASONS = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'a part of its path is not a folder'],
  ['EEXIST', 'a part of its path is not a folder'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission is denied'],
  ['EPERM', 'permission is denied'],
  ['EBUSY', 'another program has it open'],
  ['EROFS', 'the disk is read-only'],
  ['ENOSPC', 'the disk is full'],
  ['EDQUOT', 'the disk quota is used up'],
  ['EFBIG', 'the file has reached the limit on its size'],
  ['ENAMETOOLONG', 'its name is too long'],
]);

/** Why the operating system refused, in words. */
export function systemReason(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return SYSTEM_REASONS.get(code ?? '') ?? message;
}

export const HELD_OPEN =
  'another program, such as Excel, may have it open. Close it there, and run the command again. ' +
  'Finished samples and searches are kept, and are not computed again.';

/** Whether this is how Windows refuses a file that another program has open. */
export function isHeldOpen(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return code === 'EBUSY' || (process.platform === 'win32' && ['EPERM', 'EACCES'].includes(code));
}

/** The path as it reads in a file that lies in `folder`. */
export function pathFrom(folder: string, path: string): string {
  return isAbsolute(path) ? path : join(folder, path);
}

/** The bytes of a user's file. `namedAt` is the place in another file that asked for it. */
export function readFileBytes(path: string, namedAt?: Place): Buffer {
  try {
    const status = statSync(path);
    if (status.isCharacterDevice() || status.isBlockDevice()) throw new Error('it is a device');
    if (status.size > MAX_FILE_BYTES) {
      throw new Error(`it is larger than the limit of ${inMegabytes(MAX_FILE_BYTES)}`);
    }
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${systemReason(error)}.`, namedAt);
  }
}

export function readTextFile(path: string, namedAt?: Place): string {
  return decodeText(readFileBytes(path, namedAt), path);
}
