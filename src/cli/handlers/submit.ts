import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { resultsFolder, type SubmitOptions } from '../../cluster/launch.js';
import { formatIndices } from '../../cluster/quoting.js';
import { JOB_STATES, type SubmissionStatus, submissionStatus } from '../../cluster/status.js';
import { slurmFolder } from '../../cluster/submission.js';
import { submissionScript, submitExperiment, type SubmittedJobs } from '../../cluster/submit.js';
import { warn } from '../monitor.js';
import type { Terminal } from '../terminal.js';

export interface SubmitArguments extends SubmitOptions {
  readonly config: string;
  readonly dryRun?: boolean;
  readonly status?: boolean;
}

/** Jobs start the program as it was started here, built or from source. */
function ownCommand(): string[] {
  const program = fileURLToPath(new URL(`../bin${extname(import.meta.url)}`, import.meta.url));
  return [process.execPath, ...process.execArgv, program];
}

export async function handleSubmit(given: SubmitArguments, terminal: Terminal): Promise<void> {
  const { config } = given;
  const onWarning = (message: string): void => warn(terminal, message);
  const options = { ...given, command: ownCommand(), onWarning, signal: terminal.signal };
  if (given.dryRun) {
    terminal.stdout.write(await submissionScript(config, options));
    return;
  }

  const folder = resultsFolder(config, options);
  const jobs = given.status ? undefined : await submitExperiment(config, options);
  const lines = jobs?.mergeJob
    ? describeJobs(jobs, folder)
    : [
        ...(jobs ? ['Nothing to submit.'] : []),
        ...describeStatus(await submissionStatus(folder, options), folder),
      ];
  terminal.stdout.write(`${lines.join('\n')}\n`);
}

function describeJobs({ shards, arrayJob, mergeJob }: SubmittedJobs, folder: string): string[] {
  const which = `${shards.length === 1 ? 'shard' : 'shards'} ${formatIndices(shards)}`;
  return [
    arrayJob
      ? `Submitted ${which} as job ${arrayJob}, and the merge as job ${mergeJob}.`
      : `Submitted the merge as job ${mergeJob}.`,
    `The results will be in ${folder}, and the logs in ${slurmFolder(folder)}.`,
  ];
}

function describeStatus({ jobName, shards, merge }: SubmissionStatus, folder: string): string[] {
  const counts = JOB_STATES.flatMap((state) => {
    const indices = shards.flatMap((own, at) => (own === state ? [at + 1] : []));
    return indices.length > 0
      ? [`${indices.length} of ${shards.length} shards ${state}: ${formatIndices(indices)}`]
      : [];
  });
  const advice =
    merge === 'finished'
      ? `The results are in ${folder}.`
      : [merge, ...shards].includes('unfinished')
        ? `The logs are in ${slurmFolder(folder)}. Submit again to do what is unfinished.`
        : `To stop the jobs: scancel --name=${jobName}`;
  return [...counts, `merge ${merge}`, advice];
}
