// The moment rules. Each replaces a function of a Gaussian x by a regression on it,
//
//     f(x) ≈ mean + slope (x − E x) + residual,
//
// which has the mean, the covariance and the covariance with x that the rule gives f(x). So one Kalman step and one
// smoother serve all rules (Särkkä and Svensson, Bayesian Filtering and Smoothing, on statistical linear regression).
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, computeSymmetric, forEachRow, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { minus, plus, type Int } from '../../codegen/integers.js';
import { entry, rectangular, transpose, type LaneMatrix, type Pattern } from '../../codegen/matrices.js';
import { add, divide, less, multiply, select, sqrt, subtract, type Real } from '../../codegen/reals.js';
import { recurrence, type Sequence } from '../../codegen/sequences.js';
import { product, scaled } from '../../codegen/terms.js';
import type { RuleName } from '../../filters/family.js';
import { FORMATS } from '../../precision.js';
import { wrapped, type StateFunction } from './functions.js';

/** What a function is applied to. */
export interface Argument {
  readonly mean: LaneMatrix;
  /** Writes the code for the covariance, which only some rules need. */
  readonly covariance: () => LaneMatrix;
  /** For each state, a variance of the size of those that its own was computed from. */
  readonly scales: LaneMatrix;
  readonly coefficients: LaneMatrix;
}

export interface Linearisation {
  /** The function's value at the mean of x. */
  readonly centre: LaneMatrix;
  readonly mean: LaneMatrix;
  readonly slope: LaneMatrix;
  /** The summands of the residual's covariance. */
  readonly residual: readonly LaneMatrix[];
}

export interface MomentRule {
  linearise(code: Code, f: StateFunction, x: Argument): Linearisation;
  /** The mean alone. */
  average(code: Code, f: StateFunction, x: Argument): Real[];
  /** Where the slope need not be zero. */
  pattern(f: StateFunction): Pattern;
}

const EXTENDED: MomentRule = {
  linearise(code, f, { mean, coefficients }) {
    const { value, slope } = f.tangentAt(code, mean, coefficients);
    return { centre: value, mean: value, slope, residual: [] };
  },
  average: (code, f, { mean, coefficients }) => f.valueAt(code, mean, coefficients),
  pattern: (f) => f.hasSlope,
};

/** A pivot is rounding below this many units in the last place of its state's variance. */
const ROUNDING_UNITS = 16;

/** The lower Cholesky factor of the first states' covariance. A state that those before it determine has a column of 0. */
function choleskyFactor(code: Code, x: Argument, size: number): { L: LaneMatrix; inverses: Sequence } {
  const { epsilon } = FORMATS[code.precision];
  const P = x.covariance();
  const { each, fold, sequence } = recurrence(code, size);
  const [L, inverses] = [temporaryMatrix(code, size, size), sequence()];
  const unexplained = (row: Int, column: Int): Real =>
    fold(0, column, entry(P, row, column), (rest, k) =>
      subtract(rest, multiply(entry(L, row, k), entry(L, column, k))),
    );
  each(0, size, (column) => {
    const pivot = unexplained(column, column);
    // An observed state is left with a variance of the order of its mean's rounding, and with larger covariances.
    const level = add(multiply(entry(x.mean, column), entry(x.mean, column)), entry(x.scales, column));
    const floor = add(
      multiply(ROUNDING_UNITS * epsilon, entry(P, column, column)),
      multiply(epsilon ** 1.5, level),
    );
    const root = code.real(select(less(floor, pivot), sqrt(pivot), 0));
    inverses.set(column, select(less(0, root), divide(1, root), 0));
    each(0, column, (row) => code.store(L.pointer(row, column), 0));
    code.store(L.pointer(column, column), root);
    each(plus(column, 1), size, (row) =>
      code.store(L.pointer(row, column), multiply(unexplained(row, column), inverses.get(column))),
    );
  });
  return { L, inverses };
}

/**
 * Evaluates f at the mean ± √n times each column of L. A column beyond the function's reach moves nothing that it
 * reads, so those points are left out. With d± the differences from the centre, each column of `odd` is
 * (d₊ − d₋) / 2√n, each of `even` is (d₊ + d₋) / 2, and `shift` is the mean of d over all 2n points.
 */
function atPoints(
  code: Code,
  f: StateFunction,
  x: Argument,
  L: LaneMatrix,
): Record<'centre' | 'odd' | 'even' | 'shift', LaneMatrix> {
  const { rows, reach, states } = f;
  const [centre, shift] = [0, 1].map(() => temporaryMatrix(code, rows, 1));
  const [odd, even] = [0, 1].map(() => temporaryMatrix(code, rows, reach));
  const point = temporaryMatrix(code, reach, 1);
  f.valueAt(code, x.mean, x.coefficients).forEach((value, row) => code.store(centre.pointer(row, 0), value));
  assign(code, shift);
  code.loop(0, reach, (column) => {
    const [up, down] = [1, -1].map((side) => {
      for (const state of indices(reach)) {
        const step = multiply(side * Math.sqrt(states), entry(L, state, column));
        code.store(point.pointer(state, 0), add(entry(x.mean, state), step));
      }
      return f.valueAt(code, point, x.coefficients).map((value, row) => {
        const difference = subtract(value, entry(centre, row));
        return code.real(f.angles.includes(row) ? wrapped(code, difference) : difference);
      });
    });
    for (const row of indices(rows)) {
      const middle = code.real(multiply(0.5, add(up[row], down[row])));
      code.store(odd.pointer(row, column), multiply(0.5 / Math.sqrt(states), subtract(up[row], down[row])));
      code.store(even.pointer(row, column), middle);
      code.store(shift.pointer(row, 0), add(entry(shift, row), multiply(1 / states, middle)));
    }
  });
  return { centre, odd, even, shift };
}

/** `beta` is the centre's weight in a covariance. It has none in a mean. A linear function needs no points. */
function sigmaPoints(beta: number): MomentRule {
  const pattern: MomentRule['pattern'] = (f) => (f.isLinear ? f.hasSlope : (_, state) => state < f.reach);
  return {
    pattern,
    average(code, f, x) {
      if (f.isLinear) return EXTENDED.average(code, f, x);
      const { centre, shift } = atPoints(code, f, x, choleskyFactor(code, x, f.reach).L);
      return indices(f.rows).map((row) => code.real(add(entry(centre, row), entry(shift, row))));
    },
    linearise(code, f, x) {
      if (f.isLinear || f.reach === 0) return EXTENDED.linearise(code, f, x);
      const { rows, reach, states } = f;
      const { L, inverses } = choleskyFactor(code, x, reach);
      const { centre, odd, even, shift } = atPoints(code, f, x, L);

      // slope L = odd
      const slope = rectangular(code.temporary(rows * states), rows, states, pattern(f));
      const { each, fold } = recurrence(code, reach);
      forEachRow(code, rows, (row) =>
        each(0, reach, (step) => {
          const k = code.integer(minus(reach - 1, step));
          const rest = fold(plus(k, 1), reach, entry(odd, row, k), (left, q) =>
            subtract(left, multiply(entry(slope, row, q), entry(L, q, k))),
          );
          code.store(slope.pointer(row, k), multiply(rest, inverses.get(k)));
        }),
      );
      // The points' covariance is odd odd′, which the slope explains, and even even′ / n + (β − 1) shift shift′.
      const residual = computeSymmetric(
        code,
        product(compute(code, scaled(1 / states, even)), transpose(even)),
        product(compute(code, scaled(beta - 1, shift)), transpose(shift)),
      );
      return { centre, mean: compute(code, centre, shift), slope, residual: [residual] };
    },
  };
}

export const RULES: Readonly<Record<RuleName, MomentRule>> = {
  ekf: EXTENDED,
  ckf: sigmaPoints(0),
  ukf: sigmaPoints(2),
};
