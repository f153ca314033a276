// This folder carries an estimation out. Searches and samplers are sequences of plain states, and know nothing of files
// or time. Here they are stepped side by side, saved, resumed and reported on.
import { allFinished } from '../../runtime/all-finished.js';
import { InputError, throwIfCancelled } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { indices } from '../../numerics/linear-algebra.js';
import type { Engine } from '../../kernels/engine.js';
import { checkpointPath, hasCheckpoints, loadCheckpoint, type CheckpointKind } from '../checkpoints.js';
import type { EstimationPlan } from '../plan.js';
import type { Posterior } from '../posterior/posterior.js';
import type { Tally } from '../rejections.js';

export interface JobOptions extends Monitoring {
  /** Checkpoints are kept here. It must be locked. */
  readonly folder?: string;
  readonly threads: number;
  /** This is told how many draws were saved by an earlier run, and are not made again. */
  readonly onResume?: (draws: number, of: 'searches' | 'sampler') => void;
}

export interface Job extends JobOptions {
  readonly plan: EstimationPlan;
  readonly engine: Engine;
  readonly posterior: Posterior;
}

/** Gives a job whose progress is a stretch of the whole. */
export function during(job: Job, from: number, to: number): Job {
  return {
    ...job,
    onProgress: ({ stage, done, total }) =>
      job.onProgress?.({ stage, done: to - (to - from) * (1 - done / total), total: 1 }),
  };
}

export function pathOf(
  { folder, plan, engine }: Job,
  name: Parameters<typeof checkpointPath>[1],
  settings: { readonly seed: number | string },
): string | undefined {
  return folder === undefined ? undefined : checkpointPath(folder, name, plan.problem, settings, engine.info);
}

/** Loads what is saved at the paths, and says so. It warns where the folder holds only checkpoints that do not fit. */
export function resume<State extends { readonly tally: Tally }>(
  { folder, onWarning, onResume }: Job,
  kind: CheckpointKind,
  paths: readonly (string | undefined)[],
): (State | undefined)[] {
  const what = kind === 'sampler' ? 'the sampler' : 'that search';
  let isDamaged = false;
  function onDamage(message: string): void {
    isDamaged = true;
    onWarning?.(message);
  }
  const saved = paths.map((path) =>
    path === undefined ? undefined : loadCheckpoint<State>(path, what, onDamage),
  );
  if (kind === 'polish') return saved;
  const draws = saved.reduce((total, state) => total + (state?.tally.draws ?? 0), 0);
  if (draws > 0) onResume?.(draws, kind === 'sampler' ? kind : 'searches');
  else if (folder !== undefined && !isDamaged && hasCheckpoints(folder, kind)) {
    const all = kind === 'sampler' ? "the sampler's runs" : 'the searches';
    onWarning?.(`${all} saved in ${folder} do not fit this config, model, data or engine. New ones begin.`);
  }
  return saved;
}

/**
 * Runs tasks side by side. Each must call `goOn` before every step, which throws once another task has failed or the job is
 * cancelled. A refusal without a place is put down to the config's `estimate`.
 */
export async function sideBySide<Result>(
  { plan, signal }: Job,
  count: number,
  task: (index: number, goOn: () => void) => Promise<Result>,
): Promise<Result[]> {
  const failures: unknown[] = [];
  function goOn(): void {
    throwIfCancelled(signal);
    if (failures.length > 0) throw failures[0];
  }
  function fail(error: unknown): never {
    failures.push(error);
    if (error instanceof InputError && !error.place) plan.config.refuse(['estimate'], error.reason);
    throw error;
  }
  return allFinished(indices(count).map((index) => task(index, goOn).catch(fail)));
}
