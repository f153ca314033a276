// Tasks on one series each, run as one batch.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Engine, FilterOutput, FilterTask } from '../kernels/engine.js';
import { familyOf } from '../kernels/filters/filters.js';
import { mapArrays, sliceOutput } from '../kernels/outputs.js';
import { extendSchedule } from '../system/schedule.js';

/** What tasks must share to be one batch, but for their lengths. */
function kindOf(task: FilterTask): string {
  const { filter, skip, estimates, states, variances, covariances, components, systems } = task;
  return [
    filter.family,
    filter.order,
    task.draws?.seed,
    skip,
    estimates,
    states,
    variances,
    covariances,
    components,
    task.diffuseness,
    systems[0].states.length,
    // Series with missing lags have systems of other shapes than the rest.
    systems[0].shocks.length,
    systems[0].matrices[0].g[0].length,
    systems[0].initial.period,
  ].join(';');
}

/**
 * Periods without observations after a series change none of its results. But they cost time, and a particle filter
 * would go on resampling in them. It also fits the number of its paths to the system.
 */
function mayJoin(task: FilterTask, longest: FilterTask): boolean {
  if (!familyOf(task.filter).resamples) return 2 * task.length > longest.length;
  return task.length === longest.length && task.systems[0] === longest.systems[0];
}

/** The indices of the tasks in each batch, the longest first. */
function sortIntoBatches(tasks: readonly FilterTask[]): number[][] {
  const batches: number[][] = [];
  const open = new Map<string, number[]>();
  for (const index of [...tasks.keys()].sort((a, b) => tasks[b].length - tasks[a].length)) {
    const kind = kindOf(tasks[index]);
    const batch = open.get(kind);
    if (batch && mayJoin(tasks[index], tasks[batch[0]])) batch.push(index);
    else open.set(kind, batches[batches.push([index]) - 1]);
  }
  return batches;
}

function joinTasks(tasks: readonly FilterTask[]): FilterTask {
  const [longest] = tasks;
  const cells = longest.observations.length;
  const observations = new Float64Array(tasks.length * cells).fill(NaN);
  tasks.forEach((task, sample) => observations.set(task.observations, sample * cells));
  const isShared = tasks.every(({ systems }) => systems[0] === longest.systems[0]);
  const systems = isShared
    ? longest.systems
    : tasks.map(({ systems }) => extendSchedule(systems[0], longest.length));
  return { ...longest, systems, samples: tasks.length, observations };
}

/** One sample's output, without the periods that were added to it. */
function partOf(output: FilterOutput, sample: number, length: number, padded: number): FilterOutput {
  const { logLikelihoods, contributions, estimates, diffuseSteps } = sliceOutput(output, sample, sample + 1);
  const cut = (array: Float64Array): Float64Array =>
    length === padded ? array : array.subarray(0, (array.length / padded) * length);
  const failures = Number.isNaN(logLikelihoods[0])
    ? output.failures.filter((failure) => failure.sample === sample)
    : [];
  return {
    logLikelihoods,
    failures: failures.map((failure) => ({ ...failure, sample: 0 })),
    contributions: cut(contributions),
    estimates: estimates.map((arrays) => mapArrays(arrays, cut)),
    ...(diffuseSteps && { diffuseSteps: cut(diffuseSteps) }),
  };
}

/** The output that each task on one sample would have alone. */
export async function filterTogether(engine: Engine, tasks: readonly FilterTask[]): Promise<FilterOutput[]> {
  const outputs = new Array<FilterOutput>(tasks.length);
  for (const batch of sortIntoBatches(tasks)) {
    const joined = joinTasks(batch.map((index) => tasks[index]));
    const output = await engine.filter(joined);
    for (const [sample, index] of batch.entries()) {
      const { length } = tasks[index];
      const part = partOf(output, sample, length, joined.length);
      // With no data to hold them, a state's moments can overflow in the periods that were added.
      outputs[index] =
        part.failures.length > 0 && length < joined.length ? await engine.filter(tasks[index]) : part;
    }
  }
  return outputs;
}

/** An engine that gathers the tasks on one sample that it is given in one turn of the event loop. */
export function gathering(engine: Engine): Engine {
  let waiting: { tasks: FilterTask[]; outputs: Promise<FilterOutput[]> } | undefined;
  async function runWaiting(tasks: readonly FilterTask[]): Promise<FilterOutput[]> {
    await nextTurn();
    waiting = undefined;
    return filterTogether(engine, tasks);
  }
  return {
    ...engine,
    async filter(task) {
      if (task.samples > 1 || task.regimePaths) return engine.filter(task);
      const tasks = waiting?.tasks ?? [];
      waiting ??= { tasks, outputs: runWaiting(tasks) };
      const index = tasks.push(task) - 1;
      return (await waiting.outputs)[index];
    },
  };
}
