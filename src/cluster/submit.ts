// This folder runs an experiment on a Slurm cluster, as a job array of shards and a merge that waits for them.
// `scripts.ts` writes the jobs, `slurm.ts` calls Slurm, and `status.ts` finds what is finished.
import { basename, dirname } from 'node:path';
import { ComputationError, InputError, throwIfCancelled } from '../runtime/errors.js';
import { removeOutputs, writeOutputs } from '../runtime/files/outputs.js';
import { withFolderLock } from '../runtime/files/lock.js';
import { seal } from '../runtime/config/stored.js';
import { planLaunch, type SubmitOptions } from './launch.js';
import { asksForGpus } from './resources.js';
import { type JobScript, type Launch, launchScript, mergeScript, shardsScript } from './scripts.js';
import { type QueuedJob, sbatch, scancel, squeue } from './slurm.js';
import { inspect } from './status.js';
import {
  allShards,
  difference,
  jobName,
  readSubmission,
  slurmFolder,
  SUBMISSION_FILE,
} from './submission.js';

export interface SubmittedJobs {
  /** The shards that were submitted now. Those that are finished or in the queue are not. */
  readonly shards: readonly number[];
  /** Slurm's job ids; absent where there was nothing to submit. */
  readonly arrayJob?: string;
  readonly mergeJob?: string;
}

/** A shell script that would submit the experiment. Needs no Slurm, and writes nothing. */
export async function submissionScript(config: string, options: SubmitOptions): Promise<string> {
  return launchScript(await planLaunch(config, options));
}

/** Submits to Slurm what the results folder still lacks: a job array of shards, and a merge that waits for them. */
export async function submitExperiment(config: string, options: SubmitOptions): Promise<SubmittedJobs> {
  const launch = await planLaunch(config, options);
  // What no script can hold, and a machine without Slurm, are refused before any folder is made.
  launchScript(launch);
  await squeue(jobName(launch.folder), options.signal);
  return withFolderLock(
    slurmFolder(launch.folder),
    () => submitMissing(launch, options.signal),
    options.signal,
  );
}

async function submitMissing(launch: Launch, signal?: AbortSignal): Promise<SubmittedJobs> {
  const { folder, submission } = launch;
  const queue = await squeue(jobName(folder), signal);
  refuseOtherRun(launch, queue);
  const status = await inspect(folder, submission, queue, signal);
  const shards = allShards(submission).filter((index) => status.shards[index - 1] === 'unfinished');
  if (shards.length === 0 && status.merge !== 'unfinished') return { shards };
  throwIfCancelled(signal);

  // A task that was just cancelled still holds its folder, so its successor waits for it.
  const tasks = queue.filter((job) => job.task !== undefined);
  const ending = tasks.filter((job) => job.state === 'ending').map((job) => job.id);
  const arrayJob = await withRecord(launch, async () =>
    shards.length > 0 ? submit(shardsScript(launch, shards), after('afterany', ending)) : undefined,
  );

  try {
    // An earlier merge waits for a task that has failed, and so would never run.
    await scancel(
      queue.filter((job) => job.task === undefined && job.state !== 'ending').map((job) => job.id),
    );
    // For the same reason earlier arrays need only end. Should more of them fail, the merge names the shard.
    const mergeJob = await submit(mergeScript(launch), [
      ...after('afterok', arrayJob ? [arrayJob] : []),
      ...after('afterany', [...new Set(tasks.map((job) => job.parent))]),
    ]);
    return { shards, arrayJob, mergeJob };
  } catch (error) {
    const reason = `${(error as Error).message}${partitionHint(launch)}`;
    if (arrayJob === undefined) throw error instanceof InputError ? new InputError(reason) : error;
    throw new ComputationError(
      `the shards are queued as job ${arrayJob}, but their merge is not; submit again to add it. ${reason}`,
    );
  }
}

/** A partition for GPUs may refuse the merge, which asks for none. */
function partitionHint({ resources }: Launch): string {
  if (resources.mergePartition !== undefined || !asksForGpus(resources)) return '';
  return '. The merge asks for no GPU, which the partition of the shards may not allow: name another with --merge-partition.';
}

function refuseOtherRun({ folder, submission }: Launch, queue: readonly QueuedJob[]): void {
  const earlier = readSubmission(folder);
  const alive = queue.some((job) => job.state !== 'ending');
  if (alive && (!earlier || difference(earlier, submission))) {
    throw new InputError(
      `jobs of another run for ${folder} are still in the queue. Cancel them first: scancel --name=${jobName(folder)}`,
    );
  }
}

/** The record is there before any job is, and is taken back if Slurm refuses. */
async function withRecord<Result>(
  { folder, submission }: Launch,
  work: () => Promise<Result>,
): Promise<Result> {
  const slurm = slurmFolder(folder);
  const earlier = readSubmission(folder);
  await writeOutputs(slurm, [[SUBMISSION_FILE, seal(submission)]]);
  try {
    return await work();
  } catch (error) {
    await (earlier
      ? writeOutputs(slurm, [[SUBMISSION_FILE, seal(earlier)]])
      : removeOutputs(slurm, [SUBMISSION_FILE]));
    throw error;
  }
}

function after(kind: 'afterok' | 'afterany', ids: readonly string[]): string[] {
  return ids.length > 0 ? [[kind, ...ids].join(':')] : [];
}

async function submit({ path, text, options }: JobScript, dependencies: readonly string[]): Promise<string> {
  await writeOutputs(dirname(path), [[basename(path), text]]);
  return sbatch(path, [
    ...options,
    ...(dependencies.length > 0 ? [`--dependency=${dependencies.join(',')}`] : []),
  ]);
}
