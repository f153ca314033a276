// Linear algebra on entries that have a value for each draw.
import type { Rows } from '../../numerics/algebra.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import type { Entry } from './solutions.js';

/** Values that differ by less than this share are the same. */
const ROUNDING = 1e-13;

/** Adds four products to `into`. That many in one pass save most of the loads and stores of the sum. */
function addFour(into: Float64Array, terms: readonly Float64Array[], first: number): void {
  const [a, b, c, d, e, f, g, h] = terms.slice(first, first + 8);
  for (let at = 0; at < into.length; at++)
    into[at] += a[at] * b[at] + c[at] * d[at] + (e[at] * f[at] + g[at] * h[at]);
}

function addOne(into: Float64Array, left: Float64Array, right: Float64Array): void {
  for (let at = 0; at < into.length; at++) into[at] += left[at] * right[at];
}

/** Gives Σ row[k] vector[k] for each draw, in the memory of `into`. */
function dotInto(into: Float64Array, row: readonly Entry[], vector: readonly Entry[]): Entry {
  const terms: Float64Array[] = [];
  row.forEach((entry, at) => entry && vector[at] && terms.push(entry, vector[at]));
  if (terms.length === 0) return undefined;
  into.fill(0);
  let next = 0;
  for (; next + 8 <= terms.length; next += 8) addFour(into, terms, next);
  for (; next < terms.length; next += 2) addOne(into, terms[next], terms[next + 1]);
  return into;
}

/** Multiplies a matrix by one vector after another. A product serves until the next but one is made. */
export function multiplier(matrix: Rows<Entry>, draws: number): (vector: readonly Entry[]) => Entry[] {
  const memories = tabulate(2, () => matrix.map(() => new Float64Array(draws)));
  return (vector) => {
    const [memory] = memories.reverse();
    return matrix.map((row, at) => dotInto(memory[at], row, vector));
  };
}

export function diagonalOf(entries: readonly Entry[]): Rows<Entry> {
  return entries.map((_, at) => entries.map((entry, own) => (own === at ? entry : undefined)));
}

/** Tells whether `left` is `right` in every draw, or `right` times each draw's `ratio`. */
export function areAlike(left: readonly Entry[], right: readonly Entry[], ratio?: Float64Array): boolean {
  return left.every((own, at) => {
    const other = right[at];
    if (!own || !other) return own === other;
    for (let draw = 0; draw < own.length; draw++) {
      const gap = own[draw] - other[draw] * (ratio ? ratio[draw] : 1);
      if (!(Math.abs(gap) <= ROUNDING * Math.abs(own[draw]))) return false;
    }
    return true;
  });
}

/** Gives each draw's ratio of one vector to another, if the one is a multiple of the other in all draws. */
export function ratioOf(left: readonly Entry[], right: readonly Entry[]): Entry {
  const sizes = right.map((entry) => Math.abs(entry?.[0] ?? 0));
  const largest = sizes.indexOf(Math.max(...sizes));
  const ratio = left.at(largest)?.map((value, draw) => value / (right[largest]?.[draw] ?? NaN));
  return ratio && areAlike(left, right, ratio) ? ratio : undefined;
}
