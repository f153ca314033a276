// Code that computes through an `Arithmetic` serves twice: on numbers, and on the nodes of a trace (`tracer.ts`).

/**
 * A number, or the node of a trace that stands for one. The nodes 0 and 1 are those numbers, and equal nodes have
 * equal values, so `=== 0` and `===` find zeros and repeats in both. All else must go through the `Arithmetic`.
 */
export type Real = number;

type Reals = readonly Real[];

/** Reals in arrays and records, to any depth. */
export type Nested = Real | Float64Array | readonly Nested[] | { readonly [key: string]: Nested };

/** The code did something that a trace cannot hold, so it must be run on numbers. */
export class UntraceableError extends Error {}

/** What one step of a loop has found. */
export interface Step<State, Result> {
  /** Not 0 where this step is the last. */
  readonly done: Real;
  readonly result: Result;
  next(): State;
}

export interface Arithmetic {
  readonly zero: Real;
  readonly one: Real;
  /** Whether its reals are nodes. */
  readonly traces: boolean;
  constant(value: number): Real;
  add(left: Real, right: Real): Real;
  subtract(left: Real, right: Real): Real;
  multiply(left: Real, right: Real): Real;
  divide(left: Real, right: Real): Real;
  sum(terms: Reals): Real;
  dot(left: Reals, right: Reals): Real;
  /** The largest absolute value; NaN if there is one. */
  largest(values: ArrayLike<Real>): Real;
  /** A pure function of up to three numbers. */
  apply(rule: (...operands: number[]) => number, ...operands: Real[]): Real;
  /** Work that cannot be traced, and is done on numbers for each draw. A draw for which it gives nothing is declined. */
  call<Input extends Nested, Output extends Nested>(
    work: (input: Input) => Output | undefined,
    input: Input,
  ): Output | undefined;
  /** The result of the step that is done, or nothing if one gives nothing or none is in time. All must branch alike. */
  repeat<State extends Nested, Result extends Nested>(
    first: State,
    mostSteps: number,
    step: (state: State) => Step<State, Result> | undefined,
  ): Result | undefined;
  /** A branch. A trace declines the draws that would take the other one. */
  less(left: Real, right: Real): boolean;
  /** Whether each |value| is at most its bound. A trace declines only draws that would turn a yes into a no. */
  areWithin(values: Reals, bounds: Reals): boolean;
  isFinite(value: Real): boolean;
  /** At the draw that is being traced: for messages, and for choices that are right either way. */
  valueOf(real: Real): number;
}

export const NUMBERS: Arithmetic = {
  zero: 0,
  one: 1,
  traces: false,
  constant: (value) => value,
  add: (left, right) => left + right,
  subtract: (left, right) => left - right,
  multiply: (left, right) => left * right,
  divide: (left, right) => left / right,
  sum(terms) {
    let total = 0;
    for (let index = 0; index < terms.length; index++) total += terms[index];
    return total;
  },
  dot(left, right) {
    // A loop, as `reduce` boxes every partial sum.
    let total = 0;
    for (let index = 0; index < left.length; index++) total += left[index] * right[index];
    return total;
  },
  largest(values) {
    let most = 0;
    for (let index = 0; index < values.length; index++) {
      const size = Math.abs(values[index]);
      if (size <= most) continue;
      if (Number.isNaN(size)) return NaN;
      most = size;
    }
    return most;
  },
  apply: (rule, ...operands) => rule(...operands),
  call: (work, input) => work(input),
  repeat(first, mostSteps, step) {
    let last = step(first);
    for (let steps = 1; last?.done === 0 && steps < mostSteps; steps++) last = step(last.next());
    return last && last.done !== 0 ? last.result : undefined;
  },
  less: (left, right) => left < right,
  areWithin: (values, bounds) => values.every((value, index) => Math.abs(value) <= bounds[index]),
  isFinite: Number.isFinite,
  valueOf: (real) => real,
};

/** The same arrays and records, with each real converted in turn. */
export function mapNested<Tree extends Nested>(tree: Tree, convert: (real: Real) => Real): Tree {
  if (typeof tree === 'number') return convert(tree) as Tree;
  if (tree instanceof Float64Array) return tree.map((real) => convert(real)) as Tree;
  const inner = (branch: Nested): Nested => mapNested(branch, convert);
  if (Array.isArray(tree)) return tree.map(inner) as Nested as Tree;
  return Object.fromEntries(Object.entries(tree).map(([key, branch]) => [key, inner(branch)])) as Tree;
}

/** The reals in the order that `mapNested` visits them. */
export function leavesOf(tree: Nested, leaves: Real[] = []): Real[] {
  if (typeof tree === 'number') leaves.push(tree);
  else if (tree instanceof Float64Array) for (const real of tree) leaves.push(real);
  else
    for (const branch of Array.isArray(tree) ? tree : Object.values(tree)) leavesOf(branch as Nested, leaves);
  return leaves;
}
