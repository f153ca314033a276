// The routines that read their operands' slots from the table, so that their code is the same for every circuit.
// Each takes the place in the table at which its list begins, and `lists.ts` writes those lists.
import { indices } from '../../numerics/linear-algebra.js';
import type { Code } from '../codegen/builder.js';
import { minus, plus, quotient, table, times, type Int } from '../codegen/integers.js';
import {
  absolute,
  add,
  divide,
  less,
  load,
  multiply,
  select,
  subtract,
  type Memory,
  type Pointer,
  type Real,
} from '../codegen/reals.js';

export const VALUES: Memory = { kind: 'lanes', name: 'circuitValues' };
export const ADJOINTS: Memory = { kind: 'lanes', name: 'circuitAdjoints' };

/** A residual beyond this share of its equation's terms shows that a pivot was too small. */
const ROUNDING = 1e-11;

/** A row is read and written once for so many pivots. */
const PIVOTS_AT_ONCE = 4;

export const valueAt = (index: Int): Pointer => ({ memory: VALUES, index });
export const adjointAt = (index: Int): Pointer => ({ memory: ADJOINTS, index });
export const increase = (code: Code, target: Pointer, by: Real): void =>
  code.store(target, add(load(target), by));
const decrease = (code: Code, target: Pointer, by: Real): void =>
  code.store(target, subtract(load(target), by));

const fields = (code: Code, list: Int, count: number): Int[] =>
  indices(count).map((at) => code.integer(table(plus(list, at))));

/** The list holds a count, and then so many pairs of a slot and a place in another memory. */
export function forEachCopy(code: Code, list: Int, write: (slot: Int, place: Int) => void): void {
  code.loop(0, table(list), (copy) => {
    const [slot, place] = fields(code, plus(list, times(copy, 2), 1), 2);
    write(slot, place);
  });
}

/** The list holds the number of sums, the terms in each, the first one's slot, and then the factors' slots. */
function forEachSum(
  code: Code,
  list: Int,
  write: (slot: Int, forEachTerm: (term: (left: Int, right: Int) => void) => void) => void,
): void {
  const [count, terms, first] = fields(code, list, 3);
  code.loop(0, count, (sum) => {
    const start = code.integer(plus(list, times(times(sum, terms), 2)));
    write(plus(first, sum), (term) =>
      code.loop(0, terms, (at) => {
        const [left, right] = fields(code, plus(start, times(at, 2), 3), 2);
        term(left, right);
      }),
    );
  });
}

export function addUpSums(code: Code, list: Int): void {
  forEachSum(code, list, (slot, forEachTerm) => {
    const total = code.accumulator(0);
    forEachTerm((left, right) =>
      code.update(total, add(total, multiply(load(valueAt(left)), load(valueAt(right))))),
    );
    code.store(valueAt(slot), total);
  });
}

export function reverseSums(code: Code, list: Int): void {
  forEachSum(code, list, (slot, forEachTerm) => {
    const adjoint = code.real(load(adjointAt(slot)));
    forEachTerm((left, right) => {
      increase(code, adjointAt(left), multiply(adjoint, load(valueAt(right))));
      increase(code, adjointAt(right), multiply(adjoint, load(valueAt(left))));
    });
  });
}

/** The slots of a linear system. The factors hold L below the diagonal, U above it, and the pivots' inverses on it. */
interface LinearSystem {
  readonly size: Int;
  readonly columns: Int;
  A(row: Int, column: Int): Int;
  b(column: Int, row: Int): Int;
  x(column: Int, row: Int): Int;
  factor(row: Int, column: Int): Pointer;
}

/** The list holds the size, the number of right-hand sides, the first slots of x and of the factors, and then A and b. */
function readSystem(code: Code, list: Int): LinearSystem {
  const [size, columns, solution, factors] = fields(code, list, 4);
  const A = (row: Int, column: Int): Int => table(plus(list, times(row, size), column, 4));
  return {
    size,
    columns,
    A,
    b: (column, row) => A(plus(size, column), row),
    x: (column, row) => plus(solution, times(column, size), row),
    factor: (row, column) => valueAt(plus(factors, times(row, size), column)),
  };
}

/** Solves in place with the lower and then the upper triangle. The pivots belong to one of them. */
function substitute(
  code: Code,
  size: Int,
  factor: LinearSystem['factor'],
  x: (row: Int) => Pointer,
  pivotsIn: 'lower' | 'upper',
): void {
  const step = (row: Int, from: Int, to: Int, hasPivot: boolean): void => {
    const rest = code.accumulator(load(x(row)));
    code.loop(from, to, (known) =>
      code.update(rest, subtract(rest, multiply(load(factor(row, known)), load(x(known))))),
    );
    code.store(x(row), multiply(rest, hasPivot ? load(factor(row, row)) : 1));
  };
  code.loop(0, size, (row) => step(row, 0, row, pivotsIn === 'lower'));
  code.loop(0, size, (done) => {
    const row = code.integer(minus(size, plus(done, 1)));
    step(row, plus(row, 1), size, pivotsIn === 'upper');
  });
}

export function solveSystem(code: Code, list: Int): void {
  const { size, columns, A, b, x, factor } = readSystem(code, list);
  function eliminate(row: Int, first: Int, count: number): void {
    const shares: Real[] = [];
    const rest = (column: Int): Real =>
      shares.reduce(
        (left: Real, share, at) => subtract(left, multiply(share, load(factor(plus(first, at), column)))),
        load(factor(row, column)),
      );
    for (const pivot of indices(count).map((at) => plus(first, at))) {
      shares.push(code.real(multiply(rest(pivot), load(factor(pivot, pivot)))));
      code.store(factor(row, pivot), shares.at(-1)!);
    }
    code.loop(plus(first, count), size, (column) => code.store(factor(row, column), rest(column)));
  }
  code.loop(0, size, (row) => {
    code.loop(0, size, (column) => code.store(factor(row, column), load(valueAt(A(row, column)))));
    const runs = code.integer(quotient(row, PIVOTS_AT_ONCE));
    code.loop(0, runs, (run) => eliminate(row, times(run, PIVOTS_AT_ONCE), PIVOTS_AT_ONCE));
    code.loop(times(runs, PIVOTS_AT_ONCE), row, (pivot) => eliminate(row, pivot, 1));
    code.store(factor(row, row), divide(1, load(factor(row, row))));
  });

  const isAccurate = code.accumulator(1);
  code.loop(0, columns, (column) => {
    code.loop(0, size, (row) => code.store(valueAt(x(column, row)), load(valueAt(b(column, row)))));
    substitute(code, size, factor, (row) => valueAt(x(column, row)), 'upper');
    code.loop(0, size, (row) => {
      const residual = code.accumulator(load(valueAt(b(column, row))));
      const terms = code.accumulator(add(absolute(residual), 1e-280));
      code.loop(0, size, (other) => {
        const term = code.real(multiply(load(valueAt(A(row, other))), load(valueAt(x(column, other)))));
        code.update(residual, subtract(residual, term));
        code.update(terms, add(terms, absolute(term)));
      });
      code.update(isAccurate, select(less(absolute(residual), multiply(ROUNDING, terms)), isAccurate, 0));
    });
  });
  const arePositive = code.accumulator(1);
  code.loop(0, size, (row) =>
    code.update(arePositive, select(less(0, load(factor(row, row))), arePositive, 0)),
  );
  code.store(valueAt(x(columns, 0)), isAccurate);
  code.store(valueAt(x(columns, 1)), arePositive);
}

/** With A′ λ equal to the adjoint of x, the adjoint of b is λ, and that of A is −λ x′. */
export function reverseSystem(code: Code, list: Int): void {
  const { size, columns, A, b, x, factor } = readSystem(code, list);
  code.loop(0, columns, (column) => {
    substitute(
      code,
      size,
      (row, other) => factor(other, row),
      (row) => adjointAt(x(column, row)),
      'lower',
    );
    code.loop(0, size, (row) => {
      const multiplier = code.real(load(adjointAt(x(column, row))));
      increase(code, adjointAt(b(column, row)), multiplier);
      code.loop(0, size, (other) =>
        decrease(code, adjointAt(A(row, other)), multiply(multiplier, load(valueAt(x(column, other))))),
      );
    });
  });
}
