// Every file that regimelab writes or deletes, but for its locks, goes through here.
import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, openSync, statSync, unlinkSync } from 'node:fs';
import { mkdir, open, rename, rm, rmdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ComputationError, InputError, RegimelabError } from '../errors.js';
import { HELD_OPEN, isHeldOpen, systemReason } from './files.js';
import {
  checkOutputs,
  checkPlace,
  entryAt,
  realPath,
  refuseInput,
  whyNotOwn,
  type Intent,
} from './ownership.js';
import { isSavedWork } from './recognition.js';
import { fileChecksum, formatRecord, recordPath } from './records.js';

export type Content = string | Uint8Array | Iterable<string> | AsyncIterable<string>;
type Files = Iterable<readonly [name: string, content: Content]>;

const DESCRIPTOR = /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

const piecesOf = (content: Content): Iterable<string | Uint8Array> | AsyncIterable<string> =>
  typeof content === 'string' || content instanceof Uint8Array ? [content] : content;

async function writing(path: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (error instanceof RegimelabError) throw error;
    throw new ComputationError(`cannot write ${path}: ${systemReason(error)}.`);
  }
}

// Not the write-file-atomic package: it takes a short write on a full disk for success.
async function writeDraft(draft: string, content: Content): Promise<void> {
  await mkdir(dirname(draft), { recursive: true });
  const handle = await open(draft, 'wx');
  try {
    for await (const piece of piecesOf(content)) await handle.writeFile(piece);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Windows lets no file be replaced while a program has it open. A virus scanner lets go within these pauses. */
const PAUSES_MILLISECONDS = [20, 80, 300, 600, 1000];

async function whenReleased(path: string, work: () => Promise<void>): Promise<void> {
  for (const pause of [...PAUSES_MILLISECONDS, undefined]) {
    try {
      return await work();
    } catch (error) {
      if (!isHeldOpen(error)) throw error;
      if (pause === undefined) throw new ComputationError(`cannot replace ${path}: ${HELD_OPEN}`);
      await sleep(pause);
    }
  }
}

/** Fails where another program bars writers from the file, as Excel does. */
async function probeLock(path: string): Promise<void> {
  await open(path, 'r+').then(
    (handle) => handle.close(),
    (error: NodeJS.ErrnoException) => {
      if (error.code === 'EBUSY') throw error;
    },
  );
}

/** All are written out before any takes its name, so that a full disk leaves the earlier ones whole. */
async function replace(
  files: Files,
  onDrafted?: (drafts: readonly string[]) => Promise<void>,
): Promise<void> {
  const all = [...files].map(([path, content]) => ({
    path,
    content,
    draft: join(dirname(path), `.${randomUUID()}.tmp`),
  }));
  try {
    for (const { path, content, draft } of all) await writing(path, () => writeDraft(draft, content));
    for (const { path } of all) await whenReleased(path, () => probeLock(path));
    await onDrafted?.(all.map(({ draft }) => draft));
    for (const { path, draft } of all)
      await writing(path, () => whenReleased(path, () => rename(draft, path)));
  } catch (error) {
    await Promise.allSettled(all.map(({ draft }) => rm(draft, { force: true })));
    throw error;
  }
}

/** The records come first and hold the old checksum too, so that a file is ours wherever the process is killed. */
async function replaceOnRecord(folder: string, files: Files): Promise<void> {
  const all = [...files].map(([name, content]) => ({ name, content, path: join(folder, name) }));
  const record = (drafts: readonly string[]): Promise<void> =>
    replace(
      all.flatMap(({ name, path }, at) => {
        if (isSavedWork(path)) return [];
        const checksums = [drafts[at], path].filter((file) => existsSync(file)).map(fileChecksum);
        return [[recordPath(folder, name), formatRecord(checksums)] as const];
      }),
    );
  await replace(
    all.map(({ path, content }) => [path, content]),
    record,
  );
}

/** Writes the files into the folder, which is made if need be, unless one would replace what is not ours. */
export async function writeOutputs(folder: string, files: Files): Promise<void> {
  const all = [...files];
  checkOutputs(folder, { names: all.map(([name]) => name) });
  await replaceOnRecord(folder, all);
}

/** Deletes those of the files that are ours, and leaves the rest. */
export async function removeOutputs(folder: string, names: readonly string[]): Promise<void> {
  for (const name of names) {
    if (whyNotOwn(folder, name) !== undefined) continue;
    await rm(join(folder, name), { force: true });
    await rm(recordPath(folder, name), { force: true });
  }
}

export async function removeIfEmpty(folder: string): Promise<void> {
  await rmdir(folder).catch(() => undefined);
}

/** Writes files that are the user's from then on. They replace nothing. */
export async function handOver(folder: string, files: Files): Promise<void> {
  checkPlace(folder);
  const all = [...files].map(([name, content]) => [join(folder, name), content] as const);
  const taken = all.find(([path]) => entryAt(path));
  if (taken) throw new InputError(`${taken[0]} exists already. Name another folder.`);
  await replace(all);
}

/** Writes into a folder that regimelab chose for itself, where all is ours. */
export async function writeToOwnCache(path: string, content: Content): Promise<void> {
  checkPlace(dirname(path));
  await replace([[path, content]]);
}

/** Opens a temporary file that has no name, and so is gone once it is closed or the process ends. Returns its descriptor. */
export function openNamelessFile(): number {
  const path = join(tmpdir(), `regimelab-${randomUUID()}.tmp`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}

function isStream(path: string): boolean {
  if (DESCRIPTOR.test(path)) return true;
  return existsSync(path) && (statSync(path).isFIFO() || statSync(path).isCharacterDevice());
}

async function writeToStream(path: string, content: Content): Promise<void> {
  // Standard output may be a socket, which cannot be opened by name.
  const isStandard = /\/(stdout|fd\/1)$/.test(path) && DESCRIPTOR.test(path);
  const stream = isStandard ? process.stdout : createWriteStream(path, { flags: 'a' });
  await pipeline(piecesOf(content), stream, { end: !isStandard }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

/** Checks a single file that the user named, and returns what writes it. It may be a link, a pipe or a device. */
export function openOutput(path: string, inputs?: Intent['inputs']): (content: Content) => Promise<void> {
  if (isStream(path)) return (content) => writing(path, () => writeToStream(path, content));
  refuseInput(path, inputs);
  const file = entryAt(path)?.isSymbolicLink() ? realPath(path) : path;
  const [folder, name] = [dirname(file), basename(file)];
  function check(): void {
    // An empty file, as `mktemp` makes, holds nothing to lose.
    const entry = entryAt(file);
    checkOutputs(folder, { names: entry?.isFile() && entry.size === 0 ? [] : [name] });
  }
  check();
  return async (content) => {
    check();
    await replaceOnRecord(folder, [[name, content]]);
  };
}
