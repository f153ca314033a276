// One period of a simulation, on flat arrays: experiments spend much of their time here.

import { indices, pick, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { laggedStates } from '../stationary/lagged-block.js';
import type { SwitchingSystem } from '../system.js';

/** Only states that are lagged, observed or recorded are computed, the lagged ones first. */
interface StepLayout {
  readonly lagged: readonly number[];
  readonly computed: readonly number[];
  readonly shocks: number;
  readonly errors: number;
}

/** One regime, over a vector that holds the computed states and then the measurement errors. */
interface FlatRegime {
  /** [computed state]: the lagged columns of T, then R. */
  readonly dynamics: Float64Array;
  readonly c_alpha: Float64Array;
  readonly c_y: Vector;
  /** The entries of [Z g] that are not zero, row by row. */
  readonly measurement: {
    readonly ends: Int32Array;
    readonly columns: Int32Array;
    readonly values: Float64Array;
  };
}

export function layoutOf({ states, matrices }: SwitchingSystem, recorded: readonly number[]): StepLayout {
  const lagged = laggedStates(matrices.map(({ T }) => T));
  const observed = indices(states.length).filter((state) =>
    matrices.some(({ Z }) => Z.some((row) => row[state] !== 0)),
  );
  return {
    lagged,
    computed: [...new Set([...lagged, ...observed, ...recorded])],
    shocks: matrices[0].R.at(0)?.length ?? 0,
    errors: matrices[0].g.at(0)?.length ?? 0,
  };
}

function compressed(matrix: Matrix): FlatRegime['measurement'] {
  const columns = matrix.map((row) => indices(row.length).filter((column) => row[column] !== 0));
  let end = 0;
  return {
    ends: Int32Array.from(columns, (list) => (end += list.length)),
    columns: Int32Array.from(columns.flat()),
    values: Float64Array.from(matrix.flatMap((row, index) => pick(row, columns[index]))),
  };
}

export function flatRegimes({ matrices }: SwitchingSystem, { lagged, computed }: StepLayout): FlatRegime[] {
  return matrices.map(({ c_alpha, T, R, c_y, Z, g }) => ({
    dynamics: Float64Array.from(computed.flatMap((state) => [...pick(T[state], lagged), ...R[state]])),
    c_alpha: Float64Array.from(pick(c_alpha, computed)),
    c_y,
    measurement: compressed(Z.map((row, observable) => [...pick(row, computed), ...g[observable]])),
  }));
}

/** α = c + [T R] input for the first rows, four at a time; beyond the end, the last row is repeated. */
export function advance(
  state: Float64Array,
  rows: number,
  c: Float64Array,
  matrix: Float64Array,
  input: Float64Array,
): void {
  const width = input.length;
  for (let i0 = 0; i0 < rows; i0 += 4) {
    const i1 = Math.min(i0 + 1, rows - 1);
    const i2 = Math.min(i0 + 2, rows - 1);
    const i3 = Math.min(i0 + 3, rows - 1);
    const row0 = i0 * width;
    const row1 = i1 * width;
    const row2 = i2 * width;
    const row3 = i3 * width;
    let sum0 = c[i0];
    let sum1 = c[i1];
    let sum2 = c[i2];
    let sum3 = c[i3];
    for (let k = 0; k < width; k++) {
      const value = input[k];
      sum0 += matrix[row0 + k] * value;
      sum1 += matrix[row1 + k] * value;
      sum2 += matrix[row2 + k] * value;
      sum3 += matrix[row3 + k] * value;
    }
    state[i0] = sum0;
    state[i1] = sum1;
    state[i2] = sum2;
    state[i3] = sum3;
  }
}

/** y = c_y + [Z g] state */
export function observe(
  target: Float64Array,
  offset: number,
  c_y: Vector,
  regime: FlatRegime,
  state: Float64Array,
): void {
  const { ends, columns, values } = regime.measurement;
  for (let row = 0, entry = 0; row < ends.length; row++) {
    let sum = c_y[row];
    for (; entry < ends[row]; entry++) sum += values[entry] * state[columns[entry]];
    target[offset + row] = sum;
  }
}
