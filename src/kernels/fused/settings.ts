// The table of whole numbers that tells a compiled program which filter to run.
import { indices } from '../../numerics/linear-algebra.js';
import type { Filter } from '../filters/filters.js';
import { plus, table, times, type Int } from '../codegen/integers.js';

/**
 * A history is a number in base h, with the newest regime as its last digit. A *source* is the mixture of last
 * period's histories that a Kalman step starts from: IMM(1) has one for each regime, and GPB(N) one for each
 * collapsed history. IMM(N) is GPB(N) for N ≥ 2.
 */
export interface Counts {
  readonly histories: number;
  readonly sources: number;
  /** Histories that differ only in a regime about to be forgotten have the same future: they are a group. */
  readonly groups: number;
  /** Different predictions of period 1. */
  readonly starts: number;
  /** 1 for IMM(1), whose mixtures depend on the next regime. */
  readonly interacting: number;
  /** 1 for GPB(1), whose one source stands for all regimes. */
  readonly pooled: number;
}

export interface Settings extends Counts {
  readonly jobs: number;
  readonly length: number;
  /** Periods between checkpoints of the tape; 0 where no tape is kept. */
  readonly segment: number;
  /** 1 where each period has its own transition matrix. */
  readonly varyingTransition: number;
}

/** Kalman steps from one source under regimes with the same dynamics: they share A P A′. */
export interface Job {
  readonly source: number;
  readonly dynamics: number;
  readonly histories: readonly number[];
}

const SETTING_NAMES = [
  'histories',
  'sources',
  'groups',
  'starts',
  'interacting',
  'pooled',
  'jobs',
  'length',
  'segment',
  'varyingTransition',
] as const satisfies readonly (keyof Settings)[];

export function countsFor({ family, order }: Filter, regimes: number): Counts {
  const firstOrder = order === 1 || regimes === 1;
  const interacting = firstOrder && family === 'imm';
  const histories = regimes ** order;
  return {
    histories,
    sources: interacting ? regimes : histories / regimes,
    groups: firstOrder ? regimes : histories / regimes,
    starts: firstOrder ? regimes : regimes ** 2,
    interacting: Number(interacting),
    pooled: Number(firstOrder && !interacting),
  };
}

/** Without `sharing`, each history is a job of its own, as suits a GPU. */
export function listJobs(counts: Counts, dynamicsOf: readonly number[], sharing: boolean): Job[] {
  const regimes = dynamicsOf.length;
  const jobs = new Map<number, Job & { histories: number[] }>();
  for (const history of indices(counts.histories)) {
    const source = counts.interacting ? history : Math.floor(history / regimes);
    const dynamics = dynamicsOf[history % regimes];
    const key = sharing ? source * regimes + dynamics : history;
    const job = jobs.get(key) ?? { source, dynamics, histories: [] };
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
  const jobEntries = jobs.flatMap(({ source, dynamics, histories }) => {
    const from = next;
    next += histories.length;
    return [source, dynamics, from, next];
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
export function readJob(job: Int): Record<'source' | 'dynamics' | 'from' | 'to', Int> {
  const field = (offset: number): Int => table(plus(times(job, JOB_ENTRIES), SETTING_NAMES.length + offset));
  return { source: field(0), dynamics: field(1), from: field(2), to: field(3) };
}

export function dynamicsOfRegime(regime: Int): Int {
  return table(plus(times(setting('jobs'), JOB_ENTRIES), regime, SETTING_NAMES.length));
}
