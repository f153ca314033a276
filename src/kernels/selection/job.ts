// What `auto` is told of the work to come.
import { indices, sum } from '../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { EngineName, FilterTask, SweepPass, SweepTask } from '../engine.js';
import { countHistories } from '../filters/filters.js';

/** About three seconds of one `wasm` thread, which is what compiling for another engine takes. */
const SMALL_JOB_COST = 1e10;

export interface Job {
  /** The sweep on which engines are timed, with one pass. */
  readonly trial: SweepTask;
  readonly isSmall: boolean;
  /** The engine that did the part of it that is saved. */
  readonly begunOn?: EngineName;
}

/** Roughly the multiplications for one sample. */
function costOf({ system, filter, length }: SweepPass): number {
  return length * countHistories(filter, system.matrices.length) * (500 + 4 * system.states.length ** 2);
}

/** The threads do not count, so that they cannot change the engine, and with it the last digits. */
export function jobOf(sweeps: readonly SweepTask[]): Job {
  const passes = sweeps.flatMap((task) =>
    task.passes.map((pass) => ({ trial: { ...task, passes: [pass] }, cost: task.samples * costOf(pass) })),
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
