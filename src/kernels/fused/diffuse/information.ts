// What the data say of the diffuse values δ, in square-root form: U δ = z + η, with U unit upper triangular and the
// η independent. An η is *unknown* while its variance is κ times the stated one, and κ goes to infinity. A variance may
// also be 0, where an observable has no noise. Rows enter by Gentleman's (1973) rotations, so nothing is ever squared.
import { assign, compute, dense, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { logOfProduct } from '../../codegen/elementary.js';
import { plus, type Int } from '../../codegen/integers.js';
import { columnsOf, entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import {
  absolute,
  add,
  divide,
  equal,
  less,
  maximum,
  multiply,
  select,
  subtract,
  toReal,
  type Real,
} from '../../codegen/reals.js';
import { recurrence, type Recurrence } from '../../codegen/sequences.js';
import { entrywise, negative } from '../../codegen/terms.js';
import { decorrelate, type Factorisation } from '../recursions/factorisation.js';
import { LOG_TWO_PI } from '../recursions/forward.js';
import type { View } from '../recursions/workspace.js';
import { net, rounded, ROUNDING_SHARES, type Rounded } from './rounding.js';

export type Information = View<'gaussian'>['diffuse']['information'];

/** These loops nest three deep, so only the shortest are unrolled. */
export const loops = (code: Code, size: number): Recurrence => recurrence(code, size, 3);

/** A new matrix, entry by entry. */
export function filled(
  code: Code,
  rows: number,
  columns: number,
  valueAt: (row: Int, column: Int) => Real,
): LaneMatrix {
  const matrix = temporaryMatrix(code, rows, columns);
  loops(code, rows).each(0, rows, (row) =>
    loops(code, columns).each(0, columns, (column) =>
      code.store(matrix.pointer(row, column), valueAt(row, column)),
    ),
  );
  return matrix;
}

export const identity = (code: Code, rows: number, columns: number = rows): LaneMatrix =>
  filled(code, rows, columns, (row, column) => select(equal(toReal(row), toReal(column)), 1, 0));

/** M with each column multiplied by its weight. */
export function weighted(code: Code, M: LaneMatrix, weights: LaneMatrix): LaneMatrix {
  const full = dense(code, M);
  return filled(code, M.rows, M.columns, (row, k) => multiply(entry(full, row, k), entry(weights, k)));
}

/** Nothing is known of any of `size` values. Each row has `beside` more columns, of which z is one. */
export function noInformation(code: Code, size: number, beside: number): Information {
  const column = (value: number): LaneMatrix => filled(code, size, 1, () => value);
  return {
    rows: identity(code, size, size + beside),
    variances: column(1),
    unknown: column(1),
    cancellation: column(0),
  };
}

export function copyInformation(code: Code, target: Information, source: Information): Information {
  for (const part of ['rows', 'variances', 'unknown', 'cancellation'] as const)
    assign(code, target[part], source[part]);
  return target;
}

export const meansOf = ({ rows }: Information): LaneMatrix => columnsOf(rows, rows.rows);

/** The variances of the η that are known, and of those that are not. Each has 0 for the others. */
export function splitVariances(
  code: Code,
  { variances, unknown }: Information,
): Record<'finite' | 'infinite', LaneMatrix> {
  const infinite = compute(code, entrywise([variances, unknown], multiply));
  return { infinite, finite: compute(code, variances, negative(infinite)) };
}

/** M U⁻¹, which turns loadings on δ into loadings on z + η. Only the part of U above its diagonal is read. */
export function whiten(code: Code, M: Rounded, U: LaneMatrix): LaneMatrix {
  const { rows, columns } = M.value;
  const [value, sizes] = [dense(code, M.value), dense(code, M.size)];
  const W = temporaryMatrix(code, rows, columns);
  const { each } = loops(code, columns);
  loops(code, rows).each(0, rows, (row) =>
    each(0, columns, (column) => {
      const [sum, size] = [value, sizes].map((matrix) => code.accumulator(entry(matrix, row, column)));
      each(0, column, (k) => {
        const term = code.real(multiply(entry(W, row, k), entry(U, k, column)));
        code.update(sum, subtract(sum, term));
        code.update(size, maximum(size, absolute(term)));
      });
      code.store(W.pointer(row, column), net(code, sum, size));
    }),
  );
  return W;
}

/** U⁻¹ */
export const inverseOf = (code: Code, U: LaneMatrix): LaneMatrix =>
  whiten(code, rounded(code, identity(code, U.rows)), U);

/**
 * Adds the observation that `row` states, as a column of its loadings on δ and then its right-hand sides. It is left
 * with the innovations of those. Returns their variance, and 1 if that is infinite.
 */
export function absorb(
  code: Code,
  { rows, variances, unknown, cancellation }: Information,
  row: Rounded,
  noise: Real,
  share: number = ROUNDING_SHARES[code.precision],
): Record<'variance' | 'infinite', Real> {
  const [variance, infinite] = [code.accumulator(noise), code.accumulator(0)];
  const { each } = loops(code, rows.rows);
  each(0, rows.rows, (k) => {
    const [x, size, own, isUnknown] = [row.value, row.size, variances, unknown].map((column) =>
      code.real(entry(column, k)),
    );
    const brought = code.real(multiply(multiply(x, own), x));
    const ifMoved = (value: Real, otherwise: Real): Real => select(less(0, brought), value, otherwise);

    // A finite variance is nothing beside an infinite one.
    const order = code.real(maximum(infinite, ifMoved(isUnknown, 0)));
    const fromRow = code.real(select(equal(infinite, order), variance, 0));
    const fromPivot = code.real(select(equal(isUnknown, order), own, 0));
    const total = code.real(add(fromRow, multiply(multiply(x, fromPivot), x)));
    const inverse = code.real(select(less(0, total), divide(1, total), 0));
    const keep = code.real(ifMoved(multiply(fromRow, inverse), 1));
    const gain = code.real(multiply(multiply(x, fromPivot), inverse));

    const staysUnknown = code.real(subtract(add(isUnknown, infinite), order));
    const lost = multiply(multiply(multiply(size, fromPivot), inverse), size);
    const wasLost = select(less(0, size), 1, entry(cancellation, k));
    code.store(
      cancellation.pointer(k, 0),
      select(
        equal(staysUnknown, 0),
        add(multiply(keep, entry(cancellation, k)), lost),
        select(equal(infinite, 0), wasLost, entry(cancellation, k)),
      ),
    );
    code.store(variances.pointer(k, 0), ifMoved(multiply(own, multiply(variance, inverse)), own));
    code.store(unknown.pointer(k, 0), staysUnknown);
    code.update(variance, total);
    code.update(infinite, order);

    const rotate = (column: Int): Record<'kept' | 'merged' | 'taken' | 'left', Real> => {
      const [old, given] = [entry(rows, k, column), entry(row.value, column)].map((one) => code.real(one));
      const [kept, taken] = [multiply(keep, old), multiply(x, old)].map((one) => code.real(one));
      const [merged, left] = [add(kept, multiply(gain, given)), subtract(given, taken)];
      return { kept, taken, merged: code.real(merged), left: code.real(left) };
    };
    each(plus(k, 1), rows.rows, (column) => {
      const { kept, merged, taken, left } = rotate(column);
      const terms = code.real(maximum(entry(row.size, column), absolute(taken)));
      code.store(rows.pointer(k, column), net(code, merged, absolute(kept), share));
      code.store(row.value.pointer(column, 0), net(code, left, terms, share));
      code.store(row.size.pointer(column, 0), terms);
    });
    loops(code, rows.columns - rows.rows).each(rows.rows, rows.columns, (column) => {
      const { merged, left } = rotate(column);
      code.store(rows.pointer(k, column), merged);
      code.store(row.value.pointer(column, 0), left);
    });
  });
  return { variance, infinite };
}

/** Given δ, the innovations are v − V δ and have the covariance F. */
export interface Observed extends Record<'v' | 'present', LaneMatrix> {
  readonly V: Rounded;
  readonly F: Factorisation;
}

/** Adds the observations. Returns −2 log Λ, its part v′ F⁻¹ v, `singular` as a factorisation has it, and how many unknowns they revealed. */
export function observe(
  code: Code,
  information: Information,
  { V, v, F, present }: Observed,
): Record<'deviance' | 'squares' | 'singular' | 'revealed', Real> {
  const [count, size] = [v.rows, V.value.columns];
  const [deviance, squares, singular, revealed] = [0, 0, 0, 0].map((start) => code.accumulator(start));
  if (count === 0) return { deviance, squares, singular, revealed };
  const given = transpose(V.value);
  const { W } = decorrelate(code, F, given);
  const { W: e } = decorrelate(code, F, transpose(v));
  const terms = entrywise([transpose(V.size), W, given], (own, left, before) =>
    add(own, absolute(subtract(left, before))),
  );
  const loadings = rounded(code, W, compute(code, terms));

  // An observable that dropped out of F has no noise, and fixes a combination of δ. A missing one says nothing.
  const variances = temporaryMatrix(code, count, 1);
  recurrence(code, count).each(0, count, (k) => {
    const hasDropped = equal(F.inversePivots.get(k), 0);
    code.store(
      variances.pointer(k, 0),
      select(hasDropped, subtract(1, entry(present, k)), entry(F.pivots, k)),
    );
  });

  code.loop(0, count, (k) => {
    const isPresent = code.real(entry(present, k));
    const row = { value: temporaryMatrix(code, size + 1, 1), size: temporaryMatrix(code, size, 1) };
    loops(code, size).each(0, size, (at) => {
      for (const part of ['value', 'size'] as const)
        code.store(row[part].pointer(at, 0), multiply(isPresent, entry(loadings[part], at, k)));
    });
    code.store(row.value.pointer(size, 0), multiply(isPresent, entry(e, 0, k)));
    const { variance, infinite } = absorb(code, information, row, entry(variances, k));

    const usable = code.real(select(less(0, variance), variance, 1));
    const square = divide(multiply(entry(row.value, size), entry(row.value, size)), usable);
    code.store(variances.pointer(k, 0), usable);
    code.update(
      deviance,
      add(deviance, add(multiply(LOG_TWO_PI, isPresent), select(equal(infinite, 0), square, 0))),
    );
    code.update(squares, add(squares, select(equal(infinite, 0), square, 0)));
    code.update(revealed, add(revealed, infinite));
    const failed = select(equal(variance, 0), toReal(plus(k, 1)), 0);
    code.update(singular, select(equal(singular, 0), failed, singular));
  });
  return { deviance: add(deviance, logOfProduct(code, variances)), squares, singular, revealed };
}
