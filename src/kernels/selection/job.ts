// What `auto` is told of the work to come.
import { indices, sum } from '../../numerics/linear-algebra.js';
import { countRegimes, type SwitchingSystem } from '../../system/system.js';
import type { EngineName, FilterTask, SweepTask } from '../engine.js';
import { countHistories, type Filter } from '../filters/filters.js';

/** About three seconds of one `wasm` thread, which is what compiling for another engine takes. */
const SMALL_JOB_COST = 1e10;

/** A likelihood's programs take longer to compile, and each model has its own. */
const SMALL_LIKELIHOODS_COST = 5e10;

/** This is what the cost of filtering depends on, in a model or in a system. */
type Sized = Pick<SwitchingSystem, 'chains' | 'states'>;

export interface Job {
  /** Engines are timed on this sweep of one pass. A job of likelihoods has none, and is quickest on `native`. */
  readonly trial?: SweepTask;
  readonly isSmall: boolean;
  /** The engine that did the part of it that is saved. */
  readonly begunOn?: EngineName;
}

/** Gives roughly the multiplications for one sample. */
function costOf({ chains, states }: Sized, filter: Filter, length: number): number {
  return length * countHistories(filter, countRegimes(chains)) * (500 + 4 * states.length ** 2);
}

/** Gives the job of so many likelihoods of one model. */
export function likelihoodJob(
  { model, filter, data }: { model: Sized; filter: Filter; data: { length: number } },
  evaluations: number,
): Job {
  return { isSmall: evaluations * costOf(model, filter, data.length) < SMALL_LIKELIHOODS_COST };
}

/** The threads do not count, so that they cannot change the engine, and with it the last digits. */
export function jobOf(sweeps: readonly SweepTask[]): Job {
  const passes = sweeps.flatMap((task) =>
    task.passes.map((pass) => ({
      trial: { ...task, passes: [pass] },
      cost: task.samples * costOf(pass.system, pass.filter, pass.length),
    })),
  );
  const { trial } = passes.reduce((costliest, one) => (one.cost > costliest.cost ? one : costliest));
  return { trial, isSmall: sum(passes.map(({ cost }) => cost)) < SMALL_JOB_COST };
}

/** A sweep of one filter that believes the true system. */
export function sweepOver(
  system: SwitchingSystem,
  {
    filter,
    samples,
    length,
    estimates,
    states,
  }: Pick<FilterTask, 'filter' | 'samples' | 'length' | 'estimates' | 'states'>,
): SweepTask {
  const pass = {
    system,
    filter,
    length,
    estimates,
    observables: indices(system.observables.length),
    states: states.map((believed, recorded) => ({ believed, recorded })),
    chains: [],
    regimeOf: indices(system.matrices.length),
    windows: [{ from: 0, to: length }],
  };
  return { source: { system, states, seed: 1, burnIn: 0, length }, first: 0, samples, passes: [pass] };
}
