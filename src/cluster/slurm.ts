import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ComputationError, InputError, throwIfCancelled } from '../runtime/errors.js';

/** A job, or one task of an array, that has not ended. */
export interface QueuedJob {
  /** `12`, or `12_3` for a task. */
  readonly id: string;
  /** The job's id, or that of the task's array. */
  readonly parent: string;
  /** The task's number. A job that is no array has none. */
  readonly task?: number;
  /** `ending`: its script has been stopped or is over, and Slurm is clearing up. */
  readonly state: 'pending' | 'running' | 'ending';
}

/**
 * Settings in the user's environment that would hide jobs from squeue and scancel, turn the merge into an
 * array, make sbatch wait, or pass the grant of an enclosing job off as a task's own.
 */
const MISLEADING = /^(SQUEUE_.*|SCANCEL_.*|SBATCH_(CLUSTERS|ARRAY_INX|WAIT)|SLURM_(CPUS_PER_TASK|JOB_GPUS))$/;

const ENDED = [
  'BOOT_FAIL',
  'CANCELLED',
  'COMPLETED',
  'DEADLINE',
  'FAILED',
  'NODE_FAIL',
  'OUT_OF_MEMORY',
  'PREEMPTED',
  'REVOKED',
  'TIMEOUT',
];

async function call(program: string, words: readonly string[], signal?: AbortSignal): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MISLEADING.test(name)));
  try {
    return (await promisify(execFile)(program, words, { env, signal, maxBuffer: 2 ** 28 })).stdout;
  } catch (error) {
    throwIfCancelled(signal);
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === 'ENOENT') {
      throw new InputError(
        `Slurm's ${program} is not on the PATH. Run this on the cluster, or print the scripts with --dry-run.`,
      );
    }
    const complaint = (stderr?.trim() || message)
      .replaceAll(`${program}: error: `, '')
      .replaceAll(/\s*\n\s*/g, '; ');
    throw refusal(program, complaint);
  }
}

/** A request that the cluster can never grant is the user's to change. Any other fault may pass. */
function refusal(program: string, complaint: string): Error {
  const hint = /job array specification/i.test(complaint)
    ? ". The number of shards must be below the cluster's MaxArraySize."
    : '';
  const wrongRequest = /invalid|unrecognized|not be satisfied|configuration is not available|violates/i.test(
    complaint,
  );
  return new (wrongRequest ? InputError : ComputationError)(`${program} failed: ${complaint}${hint}`);
}

/** Submits a script, and returns the job's id. */
export async function sbatch(script: string, options: readonly string[]): Promise<string> {
  const answer = await call('sbatch', ['--parsable', ...options, script]);
  // "12", or "12;cluster". A site's own plug-in may print lines before it.
  const id = /^(\d+)(?:;.*)?$/.exec(answer.trim().split('\n').at(-1) ?? '')?.[1];
  if (id === undefined) throw new ComputationError(`sbatch gave no job id, but "${answer.trim()}".`);
  return id;
}

/** The user's jobs of this name. Asking by id would fail once Slurm has forgotten a job, after minutes. */
export async function squeue(name: string, signal?: AbortSignal): Promise<QueuedJob[]> {
  const options = ['--me', '--all', '--array', '--noheader', '--states=all', '--format=%F %K %T'];
  const lines = (await call('squeue', [...options, `--name=${name}`], signal)).split('\n');
  return lines.flatMap((line): QueuedJob[] => {
    const [, parent, index, state] = /^(\d+) (\S+) (\S+)$/.exec(line.trim()) ?? [];
    if (parent === undefined || ENDED.includes(state)) return [];
    const task = /^\d+$/.test(index) ? Number(index) : undefined;
    return [
      { id: task === undefined ? parent : `${parent}_${task}`, parent, task, state: plainState(state) },
    ];
  });
}

function plainState(state: string): QueuedJob['state'] {
  if (state === 'COMPLETING' || state === 'STAGE_OUT') return 'ending';
  return /^(PENDING|REQUEUE|RESV_DEL_HOLD|SPECIAL_EXIT)/.test(state) ? 'pending' : 'running';
}

export async function scancel(ids: readonly string[]): Promise<void> {
  if (ids.length > 0) await call('scancel', ['--quiet', ...ids]);
}
