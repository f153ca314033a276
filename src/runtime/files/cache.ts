import { mkdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

const WRITABLE_BY_OTHERS = 0o022;

/** The folder in which regimelab keeps what it can fetch or compute again. */
export function cacheRoot(): string {
  const { REGIMELAB_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  return REGIMELAB_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'regimelab');
}

/** A folder of the cache that no other user can write to, if one can be had. It may be read-only. */
export function privateCache(name: string): string | undefined {
  try {
    const folder = resolve(cacheRoot(), name);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = statSync(folder);
    // Windows has neither owners nor modes of this kind.
    const isPrivate = !process.getuid || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
    return isPrivate ? folder : undefined;
  } catch {
    return undefined;
  }
}
