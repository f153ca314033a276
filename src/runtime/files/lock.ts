import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { mkdir, readdir, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { ComputationError, InputError, throwIfCancelled } from '../errors.js';
import { systemReason } from './files.js';
import { RECORDS_FOLDER } from './records.js';
import { fingerprint } from '../fingerprint.js';

// Each writer leaves a claim, then looks for others; of two at once, at least one sees the other.
// Locking libraries judge by age alone, so after kill -9 they would block a run that resumes at once.

const CLAIM = /^\.lock-(?<host>[0-9a-f]+)-(?<pid>\d+)-(?<started>\d*)-/;
/** The name under which a file is written before it takes its own. */
const DRAFT = /^\.[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}\.tmp$/;
/** The holder of a folder writes in these too. Any other may belong to the user, or to a shard that is running. */
const INNER_FOLDERS = [RECORDS_FOLDER, 'batches', 'checkpoints', 'equations', 'figures'];
const HEARTBEAT_MS = 2_000;
const EXPIRY_MS = 30_000;
const POLL_MS = 200;
const ATTEMPTS = 4;

/** Says, on Linux, whether the process has ended and when it started, which tells it from a later one with its id. */
function processStatus(pid: number): { started: string; ended: boolean } | undefined {
  try {
    const status = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return { started: fields[19], ended: fields[0] === 'Z' };
  } catch {
    return undefined;
  }
}

function isRunning(pid: number, started: string): boolean {
  const status = processStatus(pid);
  if (status) return !status.ended && status.started === started;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A writer on another machine is known only by its heartbeat. Waits until that beats or expires. */
async function isBeating(claim: string, signal?: AbortSignal): Promise<boolean> {
  const lastBeat = async (): Promise<number | undefined> =>
    (await stat(claim).catch(() => undefined))?.mtimeMs;
  const first = await lastBeat();
  const deadline = Math.min(first ?? 0, Date.now()) + EXPIRY_MS;
  while (Date.now() < deadline) {
    await pause(POLL_MS);
    throwIfCancelled(signal);
    const latest = await lastBeat();
    if (latest !== first) return latest !== undefined;
  }
  return false;
}

/** Who else holds the folder, if anyone. Claims that were left behind are cleared away. */
async function findRival(folder: string, own: string, signal?: AbortSignal): Promise<string | undefined> {
  for (const name of await readdir(folder)) {
    const claim = CLAIM.exec(name)?.groups;
    const path = join(folder, name);
    if (!claim || path === own) continue;
    if (claim.host === fingerprint(hostname())) {
      if (isRunning(Number(claim.pid), claim.started)) return `process ${claim.pid}`;
    } else if (await isBeating(path, signal)) {
      return 'on another machine';
    }
    await rm(path, { force: true });
  }
  return undefined;
}

async function acquire(folder: string, claim: string, signal?: AbortSignal): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await mkdir(folder, { recursive: true });
      await writeFile(claim, '');
    } catch (error) {
      const full = ['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '');
      throw new (full ? ComputationError : InputError)(`cannot write to ${folder}: ${systemReason(error)}.`);
    }
    const rival = await findRival(folder, claim, signal);
    if (rival === undefined) return;
    if (attempt === ATTEMPTS) {
      throw new InputError(`another run is writing to ${folder} (${rival}). Wait, or use another folder.`);
    }
    await rm(claim, { force: true });
    await pause(10 + 60 * Math.random());
  }
}

/** Removes the drafts that a killed run left, here and in the inner folders that are chosen. It follows no link. */
async function removeDrafts(folder: string, isChosen: (name: string) => boolean): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name);
    if (entry.isFile() && DRAFT.test(entry.name)) await rm(path, { force: true }).catch(() => undefined);
    else if (entry.isDirectory() && isChosen(entry.name)) await removeDrafts(path, () => true);
  }
}

/** Does the work as the folder's only writer, making the folder if need be. */
export async function withFolderLock<Result>(
  folder: string,
  work: () => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const started = processStatus(process.pid)?.started ?? '';
  const claim = join(folder, `.lock-${fingerprint(hostname())}-${process.pid}-${started}-${randomUUID()}`);
  const touch = (): void => void utimes(claim, new Date(), new Date()).catch(() => undefined);
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  try {
    await acquire(folder, claim, signal);
    await removeDrafts(folder, (name) => INNER_FOLDERS.includes(name));
    return await work();
  } finally {
    clearInterval(heartbeat);
    await rm(claim, { force: true }).catch(() => undefined);
  }
}
