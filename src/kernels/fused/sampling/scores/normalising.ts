// The algebra of one NEES, e′ P⁻¹ e, where P may be singular.
import type { Code } from '../../../codegen/builder.js';
import { minus, plus, times, type Int } from '../../../codegen/integers.js';
import {
  add,
  divide,
  less,
  maximum,
  multiply,
  select,
  sqrt,
  subtract,
  toReal,
  type Real,
} from '../../../codegen/reals.js';
import { recurrence, type Sequence } from '../../../codegen/sequences.js';
import { FAR, NEGLIGIBLE_VARIANCE, type JointScore } from '../../../nees.js';
import type { Precision } from '../../../precision.js';

const LONGEST_UNROLLED = 8;

/** One period's estimate of `size` states. */
export interface Estimated {
  readonly size: number;
  readonly truths: Sequence;
  readonly errors: Sequence;
  /** An entry on or below the diagonal. */
  readonly covariance: (row: Int, column: Int) => Real;
  readonly scale: (state: Int) => Real;
}

/** P = L D L′ without pivoting. Gives e′ P⁻¹ e, and P's determinant with no variance above 1, or 0 unless P is definite. */
export function factoriseDefinite(
  code: Code,
  { size, covariance: P, errors, scale }: Estimated,
): Record<'determinant' | 'distance', Real> {
  const { each, fold, sequence } = recurrence(code, size, LONGEST_UNROLLED);
  const L = recurrence(code, size ** 2, LONGEST_UNROLLED ** 2).sequence();
  const at = (row: Int, column: Int): Int => plus(times(row, size), column);
  const [inverses, residuals, LD] = [sequence(), sequence(), sequence()];
  const [determinant, distance] = [code.accumulator(1), code.accumulator(0)];
  each(0, size, (row) => {
    each(0, row, (k) => {
      LD.set(
        k,
        fold(0, k, P(row, k), (rest, q) => subtract(rest, multiply(LD.get(q), L.get(at(k, q))))),
      );
      L.set(at(row, k), multiply(LD.get(k), inverses.get(k)));
    });
    const pivot = fold(0, row, P(row, row), (rest, k) =>
      subtract(rest, multiply(LD.get(k), L.get(at(row, k)))),
    );
    inverses.set(row, divide(1, pivot));
    code.update(
      determinant,
      select(less(0, pivot), multiply(determinant, divide(pivot, maximum(P(row, row), scale(row)))), 0),
    );
    const residual = fold(0, row, errors.get(row), (rest, k) =>
      subtract(rest, multiply(residuals.get(k), L.get(at(row, k)))),
    );
    residuals.set(row, residual);
    code.update(distance, add(distance, multiply(multiply(residual, residual), inverses.get(row))));
  });
  return { determinant, distance };
}

/** An LDL′ factorisation that takes the largest variance first and so finds the rank, as `Normaliser` does on the host. */
export function normaliseSingular(
  code: Code,
  estimated: Estimated,
  precision: Precision,
): Record<JointScore, Real> {
  const { size, truths, errors, covariance, scale } = estimated;
  const negligible = NEGLIGIBLE_VARIANCE[precision];

  const { each, sequence } = recurrence(code, size, 0);
  const [units, order, P] = [sequence(), sequence(), recurrence(code, size ** 2, 0).sequence()];
  const at = (row: Int, column: Int): Int => plus(times(row, size), column);
  each(0, size, (row) => {
    const largest = code.real(maximum(covariance(row, row), scale(row)));
    const unit = code.real(select(less(0, largest), divide(1, sqrt(largest)), 1));
    units.set(row, unit);
    errors.set(row, multiply(errors.get(row), unit));
    order.set(row, toReal(row));
    P.set(at(row, row), multiply(multiply(covariance(row, row), unit), unit));
    each(0, row, (column) => {
      const value = code.real(multiply(multiply(covariance(row, column), unit), units.get(column)));
      for (const place of [at(row, column), at(column, row)]) P.set(place, value);
    });
  });

  // The states that are still to be eliminated come first in `order`.
  const [nees, unexplained, left] = [code.accumulator(0), code.accumulator(0), code.register(size)];
  const forEachLeft = (write: (state: Int, place: Int) => void): void =>
    each(0, code.register(left), (place) => write(code.truncate(order.get(place)), place));
  code.repeat(() => {
    const [variance, best] = [code.accumulator(negligible), code.accumulator(0)];
    forEachLeft((state, place) => {
      const own = code.real(P.get(at(state, state)));
      code.update(best, select(less(variance, own), toReal(place), best));
      code.update(variance, maximum(variance, own));
    });
    const isFound = code.holds(less(negligible, variance));
    code.when(isFound, () => {
      const place = code.truncate(best);
      const pivot = code.truncate(order.get(place));
      code.updateInteger(left, minus(left, 1));
      order.set(place, order.get(code.register(left)));
      const error = code.real(errors.get(pivot));
      code.update(nees, add(nees, divide(multiply(error, error), variance)));
      forEachLeft((row) => {
        const slope = code.real(divide(P.get(at(row, pivot)), variance));
        errors.set(row, subtract(errors.get(row), multiply(slope, error)));
        forEachLeft((column) =>
          P.set(at(row, column), subtract(P.get(at(row, column)), multiply(slope, P.get(at(pivot, column))))),
        );
      });
    });
    return isFound;
  });
  forEachLeft((state) => {
    const [error, truth] = [errors.get(state), multiply(truths.get(state), units.get(state))].map((value) =>
      code.real(value),
    );
    const allowed = multiply(FAR * negligible, add(1, multiply(negligible, multiply(truth, truth))));
    code.update(unexplained, select(less(allowed, multiply(error, error)), 1, unexplained));
  });
  return { nees, rank: toReal(minus(size, left)), unexplained };
}
