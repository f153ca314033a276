// The shells of Windows pass `parts/*` on as it was typed, so commands that take several paths expand it themselves.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../runtime/errors.js';

const WILDCARD = /[*?]/;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The existing paths that fit the pattern. As in a Unix shell, a wildcard does not match a leading dot. */
function matches(pattern: string): string[] {
  if (!WILDCARD.test(pattern) || dirname(pattern) === pattern) return existsSync(pattern) ? [pattern] : [];
  const last = basename(pattern);
  const source = last
    .replaceAll(/[^\w*?]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  const fits = new RegExp(
    `^${last.startsWith('.') ? '' : '(?!\\.)'}${source}$`,
    process.platform === 'win32' ? 'i' : '',
  );
  return matches(dirname(pattern)).flatMap((folder) =>
    namesIn(folder)
      .filter((name) => fits.test(name))
      .map((name) => join(folder, name)),
  );
}

export function expandWildcards(words: readonly string[]): string[] {
  return words.flatMap((word) => {
    if (!WILDCARD.test(word) || existsSync(word)) return [word];
    const found = matches(word);
    if (found.length === 0) throw new InputError(`no file or folder matches ${word}.`);
    return found;
  });
}
