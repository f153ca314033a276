import { basename, join } from 'node:path';
import { formatRecord, recordPath, RECORDS_FOLDER, textChecksum } from '../runtime/files/records.js';
import { seal } from '../runtime/config/stored.js';
import type { EngineOptions } from '../kernels/engine.js';
import { directive, formatIndices, outputPattern, shellWord } from './quoting.js';
import { mergeOptions, type Resources, shardOptions } from './resources.js';
import {
  allShards,
  jobName,
  MERGE_SCRIPT,
  SHARDS_SCRIPT,
  shardsFolder,
  slurmFolder,
  type Submission,
  submissionFile,
} from './submission.js';

/** All that the scripts are made from. */
export interface Launch {
  readonly submission: Submission;
  /** The absolute path of the folder for the results. */
  readonly folder: string;
  /** The jobs run where the command was typed, so that relative paths keep their meaning. */
  readonly workingFolder: string;
  /** The words that start regimelab. */
  readonly command: readonly string[];
  /** The config and its overrides, as `run` takes them. */
  readonly experiment: readonly string[];
  readonly engine: EngineOptions['engine'];
  readonly resources: Resources;
}

export interface JobScript {
  readonly path: string;
  readonly text: string;
  /** The options of the script's #SBATCH lines. They are given to sbatch again, or SBATCH_ variables would override them. */
  readonly options: readonly string[];
}

// Without a GPU of its own, `auto` must not take one that the node has for other jobs.
const OWN_GPU_ONLY = '[[ -n ${SLURM_JOB_GPUS:-} ]] || export REGIMELAB_AUTO_ENGINES=wasm,native';

const shellWords = (words: readonly string[]): string => words.map(shellWord).join(' ');

/** `exec` lets Slurm's signal at the time limit reach regimelab itself. */
function execute({ command }: Launch, lines: readonly string[]): string {
  return [`exec ${shellWords(command)}`, ...lines].join(' \\\n  ');
}

function script(launch: Launch, name: string, own: readonly string[], body: readonly string[]): JobScript {
  const options = [
    `--job-name=${jobName(launch.folder)}`,
    `--chdir=${launch.workingFolder}`,
    '--open-mode=append',
    '--kill-on-invalid-dep=yes',
    ...own,
  ];
  const text = ['#!/bin/bash', ...options.map(directive), '', ...body, ''].join('\n');
  return { path: join(slurmFolder(launch.folder), name), text, options };
}

/** A job array whose task I runs shard I. */
export function shardsScript(launch: Launch, indices: readonly number[]): JobScript {
  const { submission, folder, experiment, engine = 'auto', resources } = launch;
  const { shards, samples, fingerprint } = submission;
  const options = [
    `--output=${outputPattern(slurmFolder(folder), 'shard-%a.log', 'shards.log')}`,
    `--array=${formatIndices(indices)}`,
    ...shardOptions(resources),
  ];
  return script(launch, SHARDS_SCRIPT, options, [
    'threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}',
    ...(engine === 'auto' ? [OWN_GPU_ONLY] : []),
    execute(launch, [
      `run ${shellWords(experiment)} --samples ${samples} --fingerprint ${fingerprint}`,
      `--shard "$SLURM_ARRAY_TASK_ID/${shards}" --engine ${shellWord(engine)} --threads "$threads"`,
      // The folder is this task's own. It keeps this run's batches, and drops those of another engine.
      `--out ${shellWord(shardsFolder(folder))}/"shard-$SLURM_ARRAY_TASK_ID-of-${shards}" --overwrite`,
    ]),
  ]);
}

export function mergeScript(launch: Launch): JobScript {
  const { submission, folder, resources } = launch;
  const options = [
    `--output=${outputPattern(slurmFolder(folder), 'merge.log', 'merge.log')}`,
    ...mergeOptions(resources),
  ];
  return script(launch, MERGE_SCRIPT, options, [
    execute(launch, [
      `merge ${shellWord(shardsFolder(folder))}/shard-{1..${submission.shards}}-of-${submission.shards}`,
      `--out ${shellWord(folder)}${submission.replaces ? ' --overwrite' : ''}`,
    ]),
  ]);
}

/** One shell script that writes both job scripts and submits them, for reading, editing or running later. */
export function launchScript(launch: Launch): string {
  const shards = shardsScript(launch, allShards(launch.submission));
  const merge = mergeScript(launch);
  const record = { path: submissionFile(launch.folder), text: seal(launch.submission) };
  const slurm = slurmFolder(launch.folder);
  const files = [shards, merge, record];
  // With these, a later `submit` knows the files as its own.
  const checksums = files.map(({ path, text }) => ({
    path: recordPath(slurm, basename(path)),
    text: formatRecord([textChecksum(text)]),
  }));
  const writes = [...files, ...checksums].map(({ path, text }) => {
    let end = 'END';
    while (text.split('\n').includes(end)) end += '_';
    return `cat > ${shellWord(path)} <<'${end}'\n${text}${end}\n`;
  });
  return [
    '#!/bin/bash',
    'set -e',
    `mkdir -p ${shellWord(join(slurm, RECORDS_FOLDER))}\n`,
    ...writes,
    `array=$(sbatch --parsable ${shellWord(shards.path)})`,
    `sbatch --dependency="afterok:\${array%%;*}" ${shellWord(merge.path)}\n`,
  ].join('\n');
}
