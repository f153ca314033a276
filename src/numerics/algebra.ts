import { dot, sum, type Rows } from './linear-algebra.js';

/**
 * What a formula without branches needs. Code that is written over it serves for numbers and for the nodes of a graph,
 * and can do nothing else with either. A value that is zero by the model's structure is `zero` itself.
 */
export interface Algebra<Value> {
  readonly zero: Value;
  readonly one: Value;
  constant(value: number): Value;
  add(left: Value, right: Value): Value;
  subtract(left: Value, right: Value): Value;
  multiply(left: Value, right: Value): Value;
  divide(left: Value, right: Value): Value;
  sum(terms: readonly Value[]): Value;
  dot(left: readonly Value[], right: readonly Value[]): Value;
}

export type { Rows };

export const ON_NUMBERS: Algebra<number> = {
  zero: 0,
  one: 1,
  constant: (value) => value,
  add: (left, right) => left + right,
  subtract: (left, right) => left - right,
  multiply: (left, right) => left * right,
  divide: (left, right) => left / right,
  sum,
  dot,
};

export function zerosIn<Value>({ zero }: Algebra<Value>, length: number): Value[] {
  return new Array<Value>(length).fill(zero);
}

/** Lists every product of one entry from each vector, the first vector varying slowest. */
export function outerProductIn<Value>(algebra: Algebra<Value>, vectors: Rows<Value>): Value[] {
  return vectors.reduce<Value[]>(
    (left, right) => left.flatMap((one) => right.map((other) => algebra.multiply(one, other))),
    [algebra.one],
  );
}

export function kroneckerProductIn<Value>(
  algebra: Algebra<Value>,
  matrices: readonly Rows<Value>[],
): Value[][] {
  return matrices.reduce<Value[][]>(
    (left, right) => left.flatMap((one) => right.map((other) => outerProductIn(algebra, [one, other]))),
    [[algebra.one]],
  );
}

export const kroneckerProduct = (matrices: readonly Rows<number>[]): number[][] =>
  kroneckerProductIn(ON_NUMBERS, matrices);
