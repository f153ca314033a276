// A temporary folder in which another program may work on copies of a user's files.
import { mkdtempSync, rmSync, type Stats } from 'node:fs';
import { copyFile, mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, parse, resolve } from 'node:path';
import { ComputationError, throwIfCancelled } from '../errors.js';
import { MEGABYTE } from '../sizes.js';
import { systemReason } from './files.js';

/** What is copied may be a home folder, so the copy is bounded. The nearest files come first. */
const MOST_ENTRIES = 10_000;
const MOST_BYTES = 500 * MEGABYTE;

const statusOf = (path: string): Promise<Stats | undefined> => stat(path).catch(() => undefined);

export class Scratch {
  private constructor(readonly folder: string) {}

  static open(): Scratch {
    try {
      return new Scratch(mkdtempSync(join(tmpdir(), 'regimelab-scratch-')));
    } catch (error) {
      throw new ComputationError(`cannot make a folder in ${tmpdir()} (TMPDIR): ${systemReason(error)}.`);
    }
  }

  /** The folder is gone when the work has ended. */
  static async around<Result>(work: (scratch: Scratch) => Promise<Result>): Promise<Result> {
    const scratch = Scratch.open();
    try {
      return await work(scratch);
    } finally {
      scratch.remove();
    }
  }

  /** Synchronous, so that it can be left to the end of the process. */
  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** The path's place in the copy, which has the same folders from the root down so that `../common` holds. */
  mirrored(path: string): string {
    const absolute = resolve(path);
    return join('copy', absolute.slice(parse(absolute).root.length));
  }

  /** `name` is a path within the folder. */
  async write(name: string, text: string): Promise<void> {
    const path = join(this.folder, name);
    await mkdir(dirname(path), { recursive: true });
    // The copy of a read-only file is read-only.
    await rm(path, { force: true });
    await writeFile(path, text);
  }

  /** Removes what lies at this path within the folder, if anything does. */
  async discard(name: string): Promise<void> {
    await rm(join(this.folder, name), { force: true, recursive: true });
  }

  /** Links to files are copied as files and links to folders are left out, so that nothing is written through them. */
  async copy(paths: readonly string[], signal?: AbortSignal): Promise<void> {
    const pending = new Set(paths.map((path) => resolve(path)));
    let [entries, bytes] = [0, 0];
    for (const path of pending) {
      throwIfCancelled(signal);
      if (++entries > MOST_ENTRIES) return;
      const [status, copy] = [await statusOf(path), join(this.folder, this.mirrored(path))];
      if (status?.isFile() && bytes + status.size <= MOST_BYTES) {
        bytes += status.size;
        await mkdir(dirname(copy), { recursive: true });
        // The program could not read such a file either, and says so if it needs it.
        await copyFile(path, copy).catch(() => undefined);
      } else if (status?.isDirectory() && path !== this.folder) {
        await mkdir(copy, { recursive: true });
        for (const entry of await readdir(path, { withFileTypes: true }).catch(() => [])) {
          const inner = join(path, entry.name);
          const isLinkedFolder = entry.isSymbolicLink() && (await statusOf(inner))?.isDirectory();
          if (!entry.name.startsWith('.') && entry.name !== 'node_modules' && !isLinkedFolder)
            pending.add(inner);
        }
      }
    }
  }
}
