// The table of whole numbers that tells a compiled program which filter to run.
import { indices } from '../../numerics/linear-algebra.js';
import type { Branching } from '../filters/family.js';
import { plus, table, times, type Int } from '../codegen/integers.js';

export interface Settings extends Branching {
  /** The most paths that a particle filter keeps forward, and that its smoother keeps backward. Other filters have 0. */
  readonly particles: number;
  readonly futures: number;
  readonly jobs: number;
  readonly length: number;
  /** The periods at the start that the gradient leaves out. */
  readonly skip: number;
  /** Periods between checkpoints of the tape; 0 where no tape is kept. */
  readonly segment: number;
  /** 1 where each period has its own transition matrix. */
  readonly varyingTransition: number;
}

/** Kalman steps from one mixture under regimes with the same dynamics: they share A P A′. */
export interface Job {
  readonly mixture: number;
  readonly dynamics: number;
  readonly histories: readonly number[];
}

export const SETTING_NAMES = [
  'histories',
  'mixtures',
  'groups',
  'starts',
  'interacting',
  'pooled',
  'jobs',
  'length',
  'segment',
  'varyingTransition',
  'particles',
  'futures',
  'skip',
] as const satisfies readonly (keyof Settings)[];

/** Without `sharing`, each history is a job of its own, as suits a GPU. */
export function listJobs(counts: Branching, dynamicsOf: readonly number[], sharing: boolean): Job[] {
  const regimes = dynamicsOf.length;
  const jobs = new Map<number, Job & { histories: number[] }>();
  for (const history of indices(counts.histories)) {
    const mixture = counts.interacting ? history : Math.floor(history / regimes);
    const dynamics = dynamicsOf[history % regimes];
    const key = sharing ? mixture * regimes + dynamics : history;
    const job = jobs.get(key) ?? { mixture, dynamics, histories: [] };
    job.histories.push(history);
    jobs.set(key, job);
  }
  return [...jobs.values()];
}

const JOB_ENTRIES = 4;

/** The settings, then each job, then each regime's dynamics, then the jobs' histories. */
export function writeTable(
  settings: Settings,
  jobs: readonly Job[],
  dynamicsOf: readonly number[],
): Int32Array {
  let next = SETTING_NAMES.length + JOB_ENTRIES * jobs.length + dynamicsOf.length;
  const jobEntries = jobs.flatMap(({ mixture, dynamics, histories }) => {
    const from = next;
    next += histories.length;
    return [mixture, dynamics, from, next];
  });
  const histories = jobs.flatMap((job) => job.histories);
  return Int32Array.from(
    [SETTING_NAMES.map((name) => settings[name]), jobEntries, dynamicsOf, histories].flat(),
  );
}

export function setting(name: keyof Settings): Int {
  return table(SETTING_NAMES.indexOf(name));
}

/** A job as the kernel reads it. Its histories are the table's entries from `from` up to `to`. */
export function readJob(job: Int): Record<'mixture' | 'dynamics' | 'from' | 'to', Int> {
  const field = (offset: number): Int => table(plus(times(job, JOB_ENTRIES), SETTING_NAMES.length + offset));
  return { mixture: field(0), dynamics: field(1), from: field(2), to: field(3) };
}

export function dynamicsOfRegime(regime: Int): Int {
  return table(plus(times(setting('jobs'), JOB_ENTRIES), regime, SETTING_NAMES.length));
}
