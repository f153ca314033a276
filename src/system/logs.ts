// Some states of a system may be the logarithms of their variables. These turn them into levels.
import type { Matrix } from '../numerics/linear-algebra.js';
import type { SwitchingSystem } from './system.js';

/** Says of each of these states of the system whether it is a logarithm. */
export function areLogs({ logs }: SwitchingSystem, states: readonly number[]): boolean[] {
  const all = new Set(logs?.states);
  return states.map((state) => all.has(state));
}

/** Says of each observable of the system whether it is a logarithm. */
export function observedInLogs({ logs, observables }: SwitchingSystem): boolean[] {
  return observables.map((_, at) => logs?.observables.includes(at) ?? false);
}

/** [row][column], with exp of the columns that are logs. */
export function levelsOf(rows: Matrix, isLog: readonly boolean[]): Matrix {
  return rows.map((row) => row.map((value, column) => (isLog[column] ? Math.exp(value) : value)));
}

/** The variances of those levels, by the delta method. */
export function levelVariances(means: Matrix, variances: Matrix, isLog: readonly boolean[]): Matrix {
  return variances.map((row, at) =>
    row.map((variance, column) => (isLog[column] ? variance * Math.exp(2 * means[at][column]) : variance)),
  );
}

/** A drawn sample in levels. Its states are the system's first ones, and both series are [period][column]. */
export function sampleInLevels<Sample extends Record<'states' | 'observations', Float64Array>>(
  { logs, observables }: SwitchingSystem,
  sample: Sample,
  stateCount: number,
): Sample {
  if (!logs) return sample;
  const exponentiate = (values: Float64Array, width: number, columns: ReadonlySet<number>): Float64Array =>
    values.map((value, at) => (columns.has(at % width) ? Math.exp(value) : value));
  return {
    ...sample,
    states: exponentiate(sample.states, stateCount, new Set(logs.states)),
    observations: exponentiate(sample.observations, observables.length, new Set(logs.observables)),
  };
}
