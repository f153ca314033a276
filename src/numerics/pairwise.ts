// Sums of vectors over numbered items, along one fixed binary tree: items 0 and 1 are added, and 2 and 3, and then
// those two sums. So no digit depends on who summed which items, or in what order the parts arrive.

/** The sum of a subtree: the items from `from`, which is a multiple of `size`, a power of two. */
export interface PartialSum {
  readonly from: number;
  readonly size: number;
  readonly values: Float64Array;
}

/** The size of the smallest subtree that holds so many items. Those that it lacks count as 0. */
export const subtreeSize = (count: number): number => 2 ** (32 - Math.clz32(count - 1));

/** The size of the largest subtree that begins at `from` and has at most `most` items. */
export const largestSubtree = (from: number, most: number): number =>
  Math.min(2 ** (31 - Math.clz32(most)), from === 0 ? Infinity : from & -from);

function addInto(target: Float64Array, source: Float64Array): void {
  for (let at = 0; at < target.length; at++) target[at] += source[at];
}

/** The arrays that a list of parts has finished with. A new array takes longer to get than to add. */
const spares = new WeakMap<PartialSum[], Float64Array[]>();

/** Puts a part among the others, and joins it with its siblings. Its values are read, and never kept or changed. */
export function addPartialSum(parts: PartialSum[], part: PartialSum): void {
  let { from, size, values } = part;
  if (from % size !== 0) throw new Error(`A subtree of ${size} items cannot begin at ${from}.`);
  const spare = spares.get(parts) ?? spares.set(parts, []).get(parts)!;
  for (;;) {
    const at = parts.findIndex((other) => other.size === size && other.from === (from ^ size));
    if (at < 0) break;
    const [sibling] = parts.splice(at, 1);
    addInto(sibling.values, values);
    if (values !== part.values) spare.push(values);
    [from, size, values] = [Math.min(from, sibling.from), 2 * size, sibling.values];
  }
  if (values === part.values) (values = spare.pop() ?? new Float64Array(values.length)).set(part.values);
  parts.push({ from, size, values });
}

/** The sum of parts that follow one another from item 0. */
export function totalOf(parts: readonly PartialSum[]): Float64Array {
  const [last, ...earlier] = parts.toSorted((a, b) => b.from - a.from);
  const total = last.values.slice();
  for (const { values } of earlier) addInto(total, values);
  return total;
}
