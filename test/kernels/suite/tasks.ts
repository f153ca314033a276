import { parseFilter } from '../../../src/kernels/filters/filters.js';
import { chainRegimes } from '../../../src/system/system.js';
import { range } from '../oracle/gaussian.js';
import { drawSample } from '../oracle/random-systems.js';

export const ESTIMATES = ['predicted', 'updated', 'smoothed-paper', 'smoothed-posterior'];

/** One filter for each way in which an engine steps from period to period. */
export const FILTERS = ['imm(1)', 'gpb(1)', 'gpb(2)', 'known-regimes'];

/** A task for the given `{ rows, path }` samples that asks for everything, unless `rest` says otherwise. */
export function taskFor(systemOrSystems, filter, samples, rest = {}) {
  const systems = [systemOrSystems].flat();
  return {
    systems,
    filter: parseFilter(filter),
    samples: samples.length,
    length: samples[0].rows.length,
    observations: Float64Array.from(samples.flatMap((sample) => sample.rows.flat())),
    ...(filter === 'known-regimes' && { regimePaths: Uint16Array.from(samples.flatMap(({ path }) => path)) }),
    estimates: ESTIMATES,
    states: range(systems[0].states.length),
    variances: true,
    ...rest,
  };
}

export function drawSamples(system, { samples = 3, length = 8, missing = 0, seed = 0 } = {}) {
  return range(samples).map((sample) => drawSample(system, `${seed}/${sample}`, length, missing));
}

/** A task on samples drawn from the system itself. */
export const drawTask = (system, filter, draws = {}, rest = {}) =>
  taskFor(system, filter, drawSamples(system, draws), rest);

/** A filter that believes the true system, and is scored on all of it. */
export function passOf(system, filter, length, rest = {}) {
  return {
    system,
    filter: parseFilter(filter),
    length,
    estimates: ESTIMATES,
    variances: true,
    observables: range(system.observables.length),
    states: range(system.states.length).map((state) => ({ believed: state, recorded: state })),
    chains: system.chains.map((_, index) => ({ index, regimeOf: chainRegimes(system.chains, index) })),
    regimeOf: range(system.regimes.length),
    windows: [
      { from: 0, to: length },
      { from: 1, to: Math.ceil(length / 2) + 1 },
    ],
    ...rest,
  };
}

export function sweepOf(system, passes, { first = 3, samples = 5, burnIn = 7 } = {}) {
  const length = Math.max(...passes.map((pass) => pass.length));
  return {
    source: { system, states: range(system.states.length), seed: 'sweep', burnIn, length },
    first,
    samples,
    passes,
  };
}

/** One sample of a task, as the oracles take it. */
export function sampleOf(task, sample) {
  const system = task.systems[task.systems.length === 1 ? 0 : sample];
  const width = system.observables.length;
  const first = task.observations.length === task.length * width ? 0 : sample * task.length;
  return {
    system,
    filter: task.filter,
    rows: range(task.length).map((t) => [
      ...task.observations.subarray((first + t) * width, (first + t + 1) * width),
    ]),
    path: task.regimePaths && [
      ...task.regimePaths.subarray(sample * task.length, (sample + 1) * task.length),
    ],
  };
}

/** One sample's part of an array whose first index is the sample. */
export function partOf(values, task, sample) {
  const size = values.length / task.samples;
  return [...values.subarray(sample * size, (sample + 1) * size)];
}

/** Every number that an output holds about one sample. */
export function numbersOf(output, task, sample) {
  const arrays = [output.logLikelihoods, output.contributions, ...output.estimates.flatMap(Object.values)];
  return arrays.filter((values) => values !== undefined).flatMap((values) => partOf(values, task, sample));
}
