// One period of a simulation, on flat arrays.
import { indices, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { laggedStates } from '../stationary/lagged-block.js';
import type { SwitchingSystem } from '../system.js';
import type { Noise } from './noise.js';

/** Only states that are lagged, observed or recorded are computed, the lagged ones first. */
interface StepLayout {
  readonly lagged: readonly number[];
  readonly observed: readonly number[];
  readonly computed: readonly number[];
  readonly shocks: number;
  readonly errors: number;
}

/** Every state counts where the matrices vary, since their zeros are not known, and where formulas read the states. */
export function layoutOf(
  { states, matrices, formulas }: SwitchingSystem,
  recorded: readonly number[],
  varies: boolean = false,
): StepLayout {
  const all = indices(states.length);
  const needsAll = varies || formulas !== undefined;
  const lagged = needsAll ? all : laggedStates(matrices.map(({ T }) => T));
  const observed = all.filter(
    (state) => needsAll || matrices.some(({ Z }) => Z.some((row) => row[state] !== 0)),
  );
  return {
    lagged,
    observed,
    computed: [...new Set([...lagged, ...observed, ...recorded])],
    shocks: matrices[0].R.at(0)?.length ?? 0,
    errors: matrices[0].g.at(0)?.length ?? 0,
  };
}

/** Says which part of c + M x + L e is computed. */
interface EquationLayout {
  readonly rows: readonly number[];
  /** The states that M is read for, and where each stands in x. */
  readonly columns: readonly number[];
  readonly positions: readonly number[];
  readonly noises: number;
  /** Whether c is added after M x or before it. That decides the last digits, which stay as they were released. */
  readonly addsInterceptLater: boolean;
}

/** One regime's rows of [c M L], and what they were last copied from. */
interface Packed {
  readonly values: Float64Array;
  c: Vector;
  M: Matrix;
  L: Matrix;
}

/** Draws c + M x + L e with fresh noise e. It serves for the states and for the measurements. */
export class NoisyEquation {
  /** Holds the 1 that multiplies c, the entries of x, and e. */
  private readonly input: Float64Array;
  private readonly rows: Int32Array;
  private readonly positions: Int32Array;
  private readonly packed: Packed[];
  private readonly interceptAt: number;
  private readonly firstStateAt: number;
  private current: Float64Array = new Float64Array();

  constructor(
    private readonly layout: EquationLayout,
    regimes: number,
  ) {
    const { rows, columns, positions, noises, addsInterceptLater } = layout;
    [this.interceptAt, this.firstStateAt] = addsInterceptLater ? [columns.length, 0] : [0, 1];
    this.input = new Float64Array(1 + columns.length + noises);
    this.input[this.interceptAt] = 1;
    this.rows = Int32Array.from(rows);
    this.positions = Int32Array.from(positions);
    this.packed = indices(regimes).map(() => ({
      values: new Float64Array(rows.length * this.input.length),
      c: [],
      M: [],
      L: [],
    }));
  }

  /** Sets the equation for the next draw. Only what is new to this regime is copied. */
  use(regime: number, c: Vector, M: Matrix, L: Matrix): void {
    const own = this.packed[regime];
    this.current = own.values;
    if (own.M !== M || own.L !== L) this.copyMatrices(own, M, L);
    if (own.c === c) return;
    const { rows, interceptAt, input } = this;
    for (let at = 0; at < rows.length; at++) own.values[at * input.length + interceptAt] = c[rows[at]];
    own.c = c;
  }

  /** Writes the first `rows` results to `target` from `offset` on. The target may be x itself. */
  draw(x: Float64Array, noise: Noise | undefined, target: Float64Array, offset: number, rows: number): void {
    const { input, positions, firstStateAt, current: matrix } = this;
    const width = input.length;
    for (let k = 0; k < positions.length; k++) input[firstStateAt + k] = x[positions[k]];
    noise?.(input, 1 + positions.length, width);
    // Four rows are summed at a time, so that no addition waits for the one before.
    let row = 0;
    for (; row + 4 <= rows; row += 4) {
      const row0 = row * width;
      const row1 = row0 + width;
      const row2 = row1 + width;
      const row3 = row2 + width;
      let sum0 = 0;
      let sum1 = 0;
      let sum2 = 0;
      let sum3 = 0;
      for (let k = 0; k < width; k++) {
        const value = input[k];
        sum0 += matrix[row0 + k] * value;
        sum1 += matrix[row1 + k] * value;
        sum2 += matrix[row2 + k] * value;
        sum3 += matrix[row3 + k] * value;
      }
      target[offset + row] = sum0;
      target[offset + row + 1] = sum1;
      target[offset + row + 2] = sum2;
      target[offset + row + 3] = sum3;
    }
    for (; row < rows; row++) {
      let sum = 0;
      for (let k = 0; k < width; k++) sum += matrix[row * width + k] * input[k];
      target[offset + row] = sum;
    }
  }

  private copyMatrices(own: Packed, M: Matrix, L: Matrix): void {
    const { rows, columns, noises } = this.layout;
    const { values } = own;
    for (let at = 0, start = 0; at < rows.length; at++, start += this.input.length) {
      const row = rows[at];
      for (let k = 0; k < columns.length; k++) values[start + this.firstStateAt + k] = M[row][columns[k]];
      for (let k = 0; k < noises; k++) values[start + 1 + columns.length + k] = L[row][k];
    }
    own.M = M;
    own.L = L;
  }
}
