import { InputError } from '../runtime/errors.js';
import { quote } from '../runtime/names.js';

/** What to ask of Slurm for each shard. What is left out is the cluster's default. */
export interface Resources {
  readonly partition?: string;
  /** The time limit in one of Slurm's forms, such as `90` (minutes), `1:30:00` or `2-12`. */
  readonly time?: string;
  /** The memory, such as `2G`. A number without a unit means megabytes. */
  readonly memory?: string;
  readonly cores?: number;
  /** A count, or `TYPE:COUNT`. */
  readonly gpus?: string | number;
  readonly account?: string;
  /** The partition for the merge, which needs no GPU. Default: `partition`. */
  readonly mergePartition?: string;
  /** More options for the shards' sbatch, each like `--constraint=avx512`. */
  readonly sbatch?: readonly string[];
}

const FORMS = {
  time: [
    /^(\d+(:\d+){0,2}|\d+-\d+(:\d+){0,2}|infinite|unlimited)$/i,
    'minutes, H:MM:SS or DAYS-HOURS, such as 1:30:00',
  ],
  memory: [/^\d+([KMGT]B?)?$/i, 'a whole number with K, M, G or T, such as 2G'],
  gpus: [/^([\w.-]+:)?\d+$/, 'a count or TYPE:COUNT, such as a100:1'],
} as const;

/** The options by which jobs are found again, depend on each other, or stay one process. */
const RESERVED = [
  'array',
  'job-name',
  'dependency',
  'chdir',
  'output',
  'wait',
  'wrap',
  'ntasks',
  'nodes',
  'clusters',
];

/** Options that the merge takes over from the shards, since a site may accept no job without them. */
const SHARED = ['account', 'qos', 'reservation', 'wckey', 'export', 'comment', 'mail-user', 'mail-type'];

const optionName = (option: string): string => option.slice(2).split('=')[0];

const option = (name: string, value: string | number | undefined): string[] =>
  value === undefined ? [] : [`--${name}=${value}`];

export function checkResources(resources: Resources): void {
  for (const key of ['time', 'memory', 'gpus'] as const) {
    const [form, expected] = FORMS[key];
    const value = resources[key];
    if (value !== undefined && !form.test(String(value))) {
      throw new InputError(`--${key} takes ${expected}, not ${quote(String(value))}.`);
    }
  }
  for (const extra of resources.sbatch ?? []) {
    if (!/^--[a-z][a-z-]*(=|$)/.test(extra)) {
      throw new InputError(`--sbatch takes one long option, as in --sbatch=--qos=long, not ${quote(extra)}.`);
    }
    if (RESERVED.includes(optionName(extra))) {
      throw new InputError(
        `--sbatch cannot pass on --${optionName(extra)}, as submit relies on its own choice.`,
      );
    }
  }
}

function commonOptions({ time, memory, account }: Resources): string[] {
  return [
    '--nodes=1',
    '--ntasks=1',
    ...option('account', account),
    ...option('time', time),
    ...option('mem', memory),
  ];
}

export function shardOptions(resources: Resources): string[] {
  const { partition, cores, gpus = 0, sbatch = [] } = resources;
  return [
    ...commonOptions(resources),
    ...option('partition', partition),
    ...option('cpus-per-task', cores),
    // Not --gpus, which only clusters with the cons_tres plug-in accept.
    ...(String(gpus) === '0' ? [] : option('gres', `gpu:${gpus}`)),
    ...sbatch,
  ];
}

export function asksForGpus(resources: Resources): boolean {
  return shardOptions(resources).some((given) => /^--(gpus|gres=.*gpu)/.test(given));
}

export function mergeOptions(resources: Resources): string[] {
  return [
    ...commonOptions(resources),
    ...option('partition', resources.mergePartition ?? resources.partition),
    ...(resources.sbatch ?? []).filter((extra) => SHARED.includes(optionName(extra))),
  ];
}
