// Checking tasks, and cutting them into batches of samples.
import { InputError } from '../runtime/errors.js';
import { scheduledPeriods } from '../system/schedule.js';
import { checkSize } from '../system/simulation/simulate.js';
import type { SwitchingSystem } from '../system/system.js';
import type { FilterTask, SweepTask, Truth } from './engine.js';
import { countHistories, familyOf, filterOn, type Filter } from './filters/filters.js';

/** A task without its systems: what changes from sample to sample. */
export type SampleData = Omit<FilterTask, 'systems' | 'signal'>;

function demand(holds: boolean, message: string): void {
  if (!holds) throw new InputError(message);
}

function checkSystem(system: SwitchingSystem, filter: Filter, length: number): void {
  filterOn(system, filter);
  demand(system.observables.length > 0, 'The model has no observables, so there is nothing to filter.');
  const rows = scheduledPeriods(system);
  demand(rows >= length, `regressors: expected ${length} periods, got ${rows}.`);
}

function checkWindows(windows: Truth['windows'], length: number): void {
  const stray = windows.find(({ from, to }) => !(from >= 0 && from < to && to <= length));
  demand(!stray, `windows: expected periods within 0 to ${length}, got ${stray?.from} to ${stray?.to}.`);
}

export function checkSweep({ source, first, passes }: SweepTask): void {
  checkSize(source.system, source.states.length, { ...source, sample: first });
  for (const { system, filter, length, windows, regimeOf, pooling } of passes) {
    demand(
      length <= source.length,
      `length: expected at most the ${source.length} periods drawn, got ${length}.`,
    );
    demand(
      !familyOf(filter).knowsRegimes || regimeOf !== undefined,
      `${filter.family} needs the true regimes.`,
    );
    checkSystem(system, filter, length);
    checkWindows([...windows, ...(pooling?.stretches ?? [])], length);
    countHistories(filter, system.matrices.length);
  }
}

export function checkTask(task: FilterTask): void {
  const { systems, samples, length, observations, filter, states } = task;
  demand(
    Number.isInteger(samples) && samples > 0,
    `samples: expected a whole number from 1, got ${samples}.`,
  );
  demand(Number.isInteger(length) && length > 0, `length: expected a whole number from 1, got ${length}.`);
  demand([1, samples].includes(systems.length), `systems: expected 1 or ${samples}, got ${systems.length}.`);

  const [first] = systems;
  const sizeOf = ({ states, observables, matrices }: SwitchingSystem): string =>
    `${states.length} states, ${observables.length} observables and ${matrices.length} regimes`;
  const odd = systems.find((system) => sizeOf(system) !== sizeOf(first)) ?? first;
  demand(odd === first, `systems: expected all to have ${sizeOf(first)}, got one with ${sizeOf(odd)}.`);
  for (const system of systems) checkSystem(system, filter, length);

  const cells = length * first.observables.length;
  demand(
    task.dataSets !== undefined || [cells, samples * cells].includes(observations.length),
    `observations: expected ${samples} × ${length} × ${first.observables.length} numbers, got ${observations.length}.`,
  );
  const stray = states.find((state) => first.states[state] === undefined);
  demand(stray === undefined, `states: expected indices below ${first.states.length}, got ${stray}.`);
  if (familyOf(filter).knowsRegimes) {
    const given = task.regimePaths?.length ?? 0;
    demand(
      given === samples * length,
      `${filter.family} needs the true regimes: expected ${samples * length}, got ${given}.`,
    );
  }
  countHistories(filter, first.matrices.length);
}

export function checkTruth({ samples, length, states }: FilterTask, truth: Truth): void {
  const periods = samples * length;
  demand(
    truth.states.length === periods * states.length &&
      truth.chains.every(({ paths }) => paths.length === periods),
    `truth: expected ${samples} samples of ${length} periods, with ${states.length} states.`,
  );
  checkWindows(truth.windows, length);
}

/** The task for the samples from `from` up to `to`. Its arrays are views, not copies. */
export function sliceTask(task: FilterTask, from: number, to: number): FilterTask {
  const { systems } = task;
  const data = sliceData(task, systems[0].observables.length, from, to);
  return { ...data, systems: systems.length > 1 ? systems.slice(from, to) : systems, signal: task.signal };
}

export function sliceData(data: SampleData, observables: number, from: number, to: number): SampleData {
  const { filter, length, observations, regimePaths, skip, estimates, states, variances } = data;
  const cells = length * observables;
  return {
    filter,
    length,
    skip,
    estimates,
    states,
    variances,
    covariances: data.covariances,
    nis: data.nis,
    components: data.components,
    draws: data.draws?.first === undefined ? data.draws : { ...data.draws, first: data.draws.first + from },
    samples: to - from,
    observations:
      observations.length > cells && !data.dataSets
        ? observations.subarray(from * cells, to * cells)
        : observations,
    dataSets: data.dataSets?.slice(from, to),
    regimePaths: regimePaths?.subarray(from * length, to * length),
  };
}

export function sliceTruth({ length, states }: SampleData, truth: Truth, from: number, to: number): Truth {
  const cells = length * states.length;
  return {
    ...truth,
    states: truth.states.subarray(from * cells, to * cells),
    chains: truth.chains.map((chain) => ({
      ...chain,
      paths: chain.paths.subarray(from * length, to * length),
    })),
  };
}

type Copy = (array: Float64Array) => Float64Array;

const plainCopy: Copy = (array) => array.slice();

/** Copies the data for a worker thread, since a view would take the whole task's array with it. */
export function copyData<Data extends SampleData>(data: Data, copy: Copy = plainCopy): Data {
  return { ...data, observations: copy(data.observations), regimePaths: data.regimePaths?.slice() };
}

export function copyTruth(truth: Truth, copy: Copy = plainCopy): Truth {
  return {
    ...truth,
    states: copy(truth.states),
    chains: truth.chains.map((chain) => ({ ...chain, paths: chain.paths.slice() })),
  };
}

/** Works through the samples in batches of `size`, `atOnce` at a time. After a failure, no more are begun. */
export async function inBatches(
  samples: number,
  { size, atOnce = 1 }: { size: number; atOnce?: number },
  work: (from: number, to: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  const errors: unknown[] = [];
  async function takeBatches(): Promise<void> {
    while (next < samples && errors.length === 0) {
      const from = next;
      next = Math.min(from + size, samples);
      await work(from, next).catch((error: unknown) => errors.push(error));
    }
  }
  await Promise.all(Array.from({ length: atOnce }, takeBatches));
  if (errors.length > 0) throw errors[0];
}
