import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readTextFile } from '../runtime/files/files.js';
import { realPath } from '../runtime/files/ownership.js';
import { fingerprint } from '../runtime/fingerprint.js';
import { unseal } from '../runtime/config/stored.js';
import type { Precision } from '../kernels/precision.js';

export interface ShardedRun {
  readonly fingerprint: string;
  readonly samples: number;
  readonly shards: number;
  /** Version 0.1.0 did not record it. */
  readonly precision?: Precision;
}

/** The run that a folder's jobs compute. It holds no job ids: Slurm gives those out again. */
export interface Submission extends ShardedRun {
  /** The merge may replace results that the folder held before. */
  readonly replaces: boolean;
}

/** Holds the record, the scripts and the logs. */
export const slurmFolder = (folder: string): string => join(folder, 'slurm');

export const SUBMISSION_FILE = 'submission.json';
export const SHARDS_SCRIPT = 'shards.sh';
export const MERGE_SCRIPT = 'merge.sh';

export const submissionFile = (folder: string): string => join(slurmFolder(folder), SUBMISSION_FILE);

export const shardsFolder = (folder: string): string => join(folder, 'shards');

export const allShards = ({ shards }: Submission): number[] =>
  Array.from({ length: shards }, (_, at) => at + 1);

export function readSubmission(folder: string): Submission | undefined {
  const file = submissionFile(folder);
  return existsSync(file) ? unseal<Submission>(readTextFile(file), file) : undefined;
}

/** How two runs differ, as the end of a sentence about the earlier. */
export function difference(earlier: ShardedRun, later: ShardedRun): string | undefined {
  if (earlier.fingerprint !== later.fingerprint) return 'another config, model, seed or version';
  if (earlier.samples !== later.samples) return `${earlier.samples} samples, not ${later.samples}`;
  if ((earlier.precision ?? later.precision) !== later.precision)
    return `${earlier.precision} arithmetic, not ${later.precision}`;
  return earlier.shards === later.shards ? undefined : `${earlier.shards} shards, not ${later.shards}`;
}

/** The name of all jobs for this folder, and of no others. */
export function jobName(folder: string): string {
  const path = realPath(folder);
  const label = basename(path)
    .replaceAll(/[^\w.-]/g, '_')
    .slice(0, 24);
  return `regimelab-${label}-${fingerprint(path).slice(0, 10)}`;
}
