import { MAX_SHARDS } from '../../experiments/limits.js';
import { MAX_THREADS } from '../../runtime/threads.js';
import type { Command } from '../command.js';
import { overrideOptions } from '../experiments/options.js';
import { engineOptions, pathOption, repeatedOption, textOption, wholeNumberOption } from '../options.js';

const requestOptions = {
  partition: textOption('The partition to run in'),
  time: textOption('Time limit of each job: minutes, H:MM:SS or DAYS-HOURS'),
  memory: { ...textOption('Memory of each job, such as 2G'), alias: 'mem' },
  cores: {
    ...wholeNumberOption('cores', 'Cores of each shard, all of which it uses', { most: MAX_THREADS }),
    alias: ['cpus-per-task', 'threads'],
  },
  gpus: textOption('GPUs of each shard: 1, or TYPE:1'),
  account: textOption('The account to charge'),
  'merge-partition': textOption('The partition for the merge (default: that of the shards)'),
  sbatch: repeatedOption('Another option for sbatch, as in --sbatch=--qos=long. May be repeated.'),
};

export const submitCommand: Command = (parser, terminal) =>
  parser.command(
    'submit <config>',
    'Run an experiment in shards on a Slurm cluster',
    (command) =>
      command
        .positional('config', {
          type: 'string',
          demandOption: true,
          describe: 'A config file, or a bundled config such as paper/filters',
        })
        .options({
          shards: wholeNumberOption('shards', 'The number of tasks to share the samples', {
            most: MAX_SHARDS,
          }),
          ...overrideOptions,
          out: pathOption('out', 'folder', 'The folder for the results (default: runs/NAME)'),
          engine: {
            ...engineOptions.engine,
            describe: "Where to compute (default: auto, on the task's own cores and GPU)",
          },
          precision: engineOptions.precision,
          overwrite: { type: 'boolean', describe: 'Replace another run that the folder holds' },
          'dry-run': { type: 'boolean', describe: 'Print the scripts, and submit nothing' },
          status: { type: 'boolean', describe: 'Say how far the jobs have come', conflicts: 'dry-run' },
          ...requestOptions,
        })
        .group(Object.keys(requestOptions), 'Requests to Slurm:')
        .example('$0 submit paper/filters --shards 10', 'ten tasks, and a merge after them')
        .example('$0 submit paper/filters --status', 'what is finished, running, pending or lost')
        .example('$0 submit paper/filters --time 60', 'again, only what is unfinished'),
    async (options) => (await import('../handlers/submit.js')).handleSubmit(options, terminal),
  );
