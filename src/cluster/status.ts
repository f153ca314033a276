import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, throwIfCancelled } from '../runtime/errors.js';
import { isShardFinished, shardFolder } from '../experiments/shards.js';
import {
  ESTIMATORS_FILE,
  MANIFEST_FILE,
  readManifest,
  RESULTS_FILE,
} from '../experiments/storage/results-folder.js';
import { type QueuedJob, squeue } from './slurm.js';
import {
  allShards,
  jobName,
  readSubmission,
  shardsFolder,
  difference,
  type Submission,
} from './submission.js';

export const JOB_STATES = ['finished', 'running', 'pending', 'unfinished'] as const;

/** `unfinished`: neither done nor in the queue, as after a time limit, a failure or `scancel`. */
export type JobState = (typeof JOB_STATES)[number];

export interface SubmissionStatus {
  /** The name that the jobs have in Slurm's queue. */
  readonly jobName: string;
  /** [shard], from shard 1. */
  readonly shards: readonly JobState[];
  readonly merge: JobState;
}

/** How far the jobs for a results folder have come. */
export async function submissionStatus(
  folder: string,
  { signal }: { readonly signal?: AbortSignal } = {},
): Promise<SubmissionStatus> {
  const submission = readSubmission(folder);
  if (!submission) throw new InputError(`nothing has been submitted for ${folder}.`);
  return inspect(folder, submission, await squeue(jobName(folder), signal), signal);
}

/**
 * The disk says what is finished, as Slurm soon forgets. The queue must be read before it: the other way round,
 * a task that ended in between would seem lost.
 */
export async function inspect(
  folder: string,
  submission: Submission,
  queue: readonly QueuedJob[],
  signal?: AbortSignal,
): Promise<SubmissionStatus> {
  const queued = new Map(
    queue.flatMap(({ task, state }) => (state === 'ending' ? [] : [[task, state] as const])),
  );
  const merged = isMerged(folder, submission);
  const shards: JobState[] = [];
  for (const index of allShards(submission)) {
    throwIfCancelled(signal);
    const expected = { plan: submission, shard: { index, count: submission.shards } };
    const finished =
      merged || (await isShardFinished(shardFolder(shardsFolder(folder), expected.shard), expected));
    shards.push(finished ? 'finished' : (queued.get(index) ?? 'unfinished'));
  }
  return {
    jobName: jobName(folder),
    shards,
    merge: queued.get(undefined) ?? (merged ? 'finished' : 'unfinished'),
  };
}

function isMerged(folder: string, submission: Submission): boolean {
  const has = (name: string): boolean => existsSync(join(folder, name));
  if (![MANIFEST_FILE, 'report.md'].every(has) || ![RESULTS_FILE, ESTIMATORS_FILE].some(has)) return false;
  const { fingerprint, samples, shards = 0, precision } = readManifest(folder);
  return difference(submission, { fingerprint, samples, shards, precision }) === undefined;
}
