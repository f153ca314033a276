// A checkpoint is named after all that its search or its sampler depends on. After an edit the name is another, so old and
// new are never spliced; and when the edit is undone, the old search is still there.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readFileBytes } from '../runtime/files/files.js';
import { writeOutputs } from '../runtime/files/outputs.js';
import { checksum, fingerprint } from '../runtime/fingerprint.js';
import { packageVersion } from '../runtime/package.js';
import { DamagedFileError, FORMAT_VERSION, parseStored } from '../runtime/config/stored.js';
import { isMapping } from '../runtime/config/validation.js';
import type { EngineInfo } from '../kernels/engine.js';
import type { Problem } from './posterior/posterior.js';

export const CHECKPOINT_FOLDER = 'checkpoints';

const SAVE_EVERY_MS = 2000;
/** A large state is saved less often: after this many times as long as saving took. */
const WORK_PER_SAVE = 20;

export type CheckpointKind = 'search' | 'climbs' | 'polish' | 'sampler';

/** Paths and threads are left out, since they change no digit. */
export function checkpointPath(
  folder: string,
  name: `${CheckpointKind}-${number}`,
  { model, parameters, orderings, data, groups = [], filter, skip }: Problem,
  settings: { readonly seed: number | string },
  engine: EngineInfo,
): string {
  const observations = checksum(new Uint8Array(data.observations.slice().buffer));
  const key = fingerprint([
    [packageVersion(), engine.name, engine.gpu, engine.precision],
    [model.recipe.files.map(({ text }) => text), model.recipe.changes],
    [observations, data.regressors, data.allowed, filter, skip, ...groups.map((group) => group.data.length)],
    [parameters, orderings, { ...settings, seed: String(settings.seed) }],
  ]);
  return join(folder, CHECKPOINT_FOLDER, `${name}-${key}.json`);
}

export function hasCheckpoints(folder: string, kind: CheckpointKind): boolean {
  const path = join(folder, CHECKPOINT_FOLDER);
  return existsSync(path) && readdirSync(path).some((name) => name.startsWith(`${kind}-`));
}

async function saveCheckpoint(path: string, state: object): Promise<void> {
  const record = { formatVersion: FORMAT_VERSION, checksum: fingerprint(state), state };
  await writeOutputs(dirname(path), [[basename(path), `${JSON.stringify(record)}\n`]]);
}

/**
 * Does some work, which calls `keep` with each new state. The latest is saved every few seconds, and when the work ends or
 * fails. Without a path, nothing is saved.
 */
export async function withCheckpoints<State extends object, Result>(
  path: string | undefined,
  work: (keep: (state: State) => Promise<void>) => Promise<Result>,
  toStored: (state: State) => object = (state) => state,
): Promise<Result> {
  let [unsaved, due]: [State | undefined, number] = [undefined, Date.now()];
  async function save(): Promise<void> {
    if (path === undefined || !unsaved) return;
    const [state, began] = [unsaved, Date.now()];
    [unsaved, due] = [undefined, Infinity];
    await saveCheckpoint(path, toStored(state));
    due = Date.now() + Math.max(SAVE_EVERY_MS, WORK_PER_SAVE * (Date.now() - began));
  }
  try {
    return await work(async (state) => {
      unsaved = state;
      if (Date.now() >= due) await save();
    });
  } finally {
    await save();
  }
}

/** What a file that we wrote holds, or nothing where it is damaged. A newer format is refused. */
export function readOwnJson(path: string): Record<string, unknown> {
  try {
    return parseStored(readFileBytes(path).toString(), path);
  } catch (error) {
    if (error instanceof DamagedFileError) return {};
    throw error;
  }
}

export function loadCheckpoint<State>(
  path: string,
  what: string,
  onWarning?: (message: string) => void,
): State | undefined {
  if (!existsSync(path)) return undefined;
  const record = readOwnJson(path);
  if (isMapping(record.state) && record.checksum === fingerprint(record.state)) {
    return record.state as State;
  }
  onWarning?.(`${path} is damaged, so ${what} starts again.`);
  return undefined;
}
