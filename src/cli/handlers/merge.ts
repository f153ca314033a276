import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../runtime/errors.js';
import { withFolderLock } from '../../runtime/files/lock.js';
import { mergeShards } from '../../experiments/merge.js';
import type { Manifest } from '../../experiments/results.js';
import { holdsResults, OVERWRITE_HINT } from '../../experiments/storage/claim.js';
import { checkResultsFolder, MANIFEST_FILE, readManifest } from '../../experiments/storage/results-folder.js';
import { withProgress } from '../monitor.js';
import type { Terminal } from '../terminal.js';
import { publishResults, refuseTotalFailure } from '../experiments/publish.js';

export interface MergeArguments {
  readonly folders: readonly string[];
  readonly out: string;
  readonly overwrite?: boolean;
}

/** Merging the same run again, or with more samples, loses nothing. */
function holdsEarlierMerge(folder: string, merged: Manifest): boolean {
  if (!existsSync(join(folder, MANIFEST_FILE))) return false;
  const { shards, fingerprint, samples } = readManifest(folder);
  return shards !== undefined && fingerprint === merged.fingerprint && samples <= merged.samples;
}

export async function handleMerge(
  { folders, out, overwrite }: MergeArguments,
  terminal: Terminal,
): Promise<void> {
  checkResultsFolder(out);
  const results = await withProgress(terminal, (monitoring) => mergeShards(folders, monitoring));
  const publish = async (): Promise<void> => {
    if (!overwrite && holdsResults(out) && !holdsEarlierMerge(out, results.manifest)) {
      throw new InputError(`${out} holds other results. ${OVERWRITE_HINT}`);
    }
    await publishResults(results, out, terminal);
  };
  checkResultsFolder(out, results);
  await withFolderLock(out, publish, terminal.signal);
  refuseTotalFailure(results);
}
