import { InputError } from '../errors.js';
import { checksum } from '../fingerprint.js';
import { isMapping } from './validation.js';

/** The format of every file that regimelab stores. A file of a later format is refused. */
export const FORMAT_VERSION = 1;

/** A stored file is not as it was written. */
export class DamagedFileError extends InputError {
  constructor(file: string) {
    super('the file is damaged, or regimelab did not write it.', { file });
  }
}

/** Stored JSON, if it is of a format that this version reads. */
export function parseStored(text: string, file: string): Record<string, unknown> {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    throw new DamagedFileError(file);
  }
  if (!isMapping(stored) || typeof stored.formatVersion !== 'number') throw new DamagedFileError(file);
  if (stored.formatVersion > FORMAT_VERSION) {
    throw new InputError(
      `a newer regimelab wrote this, in format ${stored.formatVersion}; this one reads format ${FORMAT_VERSION}. Upgrade it.`,
      { file },
    );
  }
  return stored;
}

/** JSON with a checksum, for content that people have no reason to edit. */
export function seal(content: unknown): string {
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, checksum: checksum(JSON.stringify(content)), content })}\n`;
}

export function unseal<Content>(text: string, file: string): Content {
  const stored = parseStored(text, file);
  if (stored.checksum !== checksum(JSON.stringify(stored.content ?? null))) throw new DamagedFileError(file);
  return stored.content as Content;
}
