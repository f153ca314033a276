// Compiled kernels, kept between runs. A library is named by its checksum, and a file named by the key holds
// that checksum. So processes that race cannot mismatch the two, and a damaged library is never loaded.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { privateCache } from '../../../runtime/files/cache.js';
import { writeToOwnCache } from '../../../runtime/files/outputs.js';
import { Scratch } from '../../../runtime/files/scratch.js';
import { checksum } from '../../../runtime/fingerprint.js';
import { EngineFailedError } from '../../failures.js';

export interface Recipe {
  /** Changes with all that the library depends on. */
  readonly key: string;
  build(library: string): Promise<void>;
  /** Throws where it cannot be loaded, as from a disk that is mounted `noexec`. */
  load(library: string): void;
}

const libraryPath = (folder: string, sum: string): string => join(folder, `${sum}.so`);

/** Folders of libraries that the cache could not take, which last as long as this process. */
const uncached: Scratch[] = [];

/** The path of a library that has been loaded: from the cache if it is sound there, and else built. */
export async function obtainLibrary(recipe: Recipe): Promise<string> {
  const cache = privateCache('kernels');
  const saved = cache && loadSaved(cache, recipe);
  if (saved) return saved;

  const scratch = openScratch();
  const built = join(scratch.folder, 'kernel.so');
  try {
    await recipe.build(built);
    const kept = cache && (await save(cache, recipe.key, built)) && loadSaved(cache, recipe);
    if (kept) return kept;
    loadBuilt(built, recipe);
    if (uncached.push(scratch) === 1) process.once('exit', () => uncached.forEach((one) => one.remove()));
    return built;
  } finally {
    if (!uncached.includes(scratch)) scratch.remove();
  }
}

function loadSaved(cache: string, { key, load }: Recipe): string | undefined {
  try {
    const sum = readFileSync(join(cache, key), 'utf8');
    const library = libraryPath(cache, sum);
    if (checksum(readFileSync(library)) !== sum) return undefined;
    load(library);
    return library;
  } catch {
    return undefined;
  }
}

/** Returns false where the cache is read-only or full. */
async function save(cache: string, key: string, built: string): Promise<boolean> {
  try {
    const bytes = readFileSync(built);
    const sum = checksum(bytes);
    await writeToOwnCache(libraryPath(cache, sum), bytes);
    await writeToOwnCache(join(cache, key), sum);
    return true;
  } catch {
    return false;
  }
}

function openScratch(): Scratch {
  try {
    return Scratch.open();
  } catch (error) {
    throw new EngineFailedError(`A kernel cannot be compiled: ${(error as Error).message}`);
  }
}

function loadBuilt(library: string, { load }: Recipe): void {
  try {
    load(library);
  } catch (error) {
    throw new EngineFailedError(`The compiled kernel does not load: ${(error as Error).message}.`);
  }
}
