// A hop leaves a good mode by drawing a block of its parameters anew, or by swapping some of two regimes' values.
import { dot, indices, type Vector } from '../../numerics/linear-algebra.js';
import { uniform, type Stream } from '../../numerics/random.js';
import { scatterOf, standardDraws } from '../unconstrained/normal.js';
import type { Transform } from '../unconstrained/transform.js';
import { applySwap, type Labels } from './labels.js';
import type { Mode } from './laplace.js';

/** These are the chances that a hop swaps values, and that it draws one of the model's blocks. */
const [SWAP_CHANCE, BLOCK_CHANCE] = [0.15, 0.45];
/** A block of related parameters holds up to this share of all. */
const LARGEST_SHARE = 1 / 3;
/** A new draw is this many times as wide as the prior. */
const SPREAD = 1.3;

export const chooseFrom = <Item>(items: readonly Item[], stream: Stream): Item =>
  items[Math.floor(items.length * uniform(stream))];

/** Grows a block from one parameter, each time by one that the mode's curvature ties to those in it. */
function relatedBlock({ normal }: Mode, stream: Stream): number[] {
  const precision = scatterOf(normal.duals);
  const axes = indices(precision.length);
  const size = 1 + Math.ceil(LARGEST_SHARE * axes.length * uniform(stream));
  const inBlock = axes.map(() => 0).with(chooseFrom(axes, stream), 1);
  const ties = precision.map((row, i) => row.map((entry, j) => entry ** 2 / (row[i] * precision[j][j])));
  for (let count = 1; count < size; count++) {
    const keys = axes.map((axis) =>
      inBlock[axis] ? -1 : dot(ties[axis], inBlock) / -Math.log(uniform(stream)),
    );
    inBlock[keys.indexOf(Math.max(...keys))] = 1;
  }
  return axes.filter((axis) => inBlock[axis]);
}

/** Gives the values from which the hop's climb starts. They may break the orderings. */
export function hopFrom(
  mode: Mode,
  { labels, ordered, free }: { labels: Labels; ordered: Transform; free: Transform },
  stream: Stream,
): Vector {
  const { values } = ordered.at(mode.normal.centre);
  const kind = uniform(stream);
  if (kind < SWAP_CHANCE && labels.swaps.length > 0) {
    const swap = chooseFrom(labels.swaps, stream);
    const [always, never] = [chooseFrom(swap, stream), chooseFrom(swap, stream)];
    const parts = swap.filter((part) => part === always || (part !== never && uniform(stream) < 0.5));
    return applySwap(parts, values);
  }
  const isOfModel = kind < SWAP_CHANCE + BLOCK_CHANCE && labels.blocks.length > 0;
  const block = isOfModel ? chooseFrom(labels.blocks, stream) : relatedBlock(mode, stream);
  const draws = standardDraws(values.length, stream);
  return free.at(
    free.positionOf(values).map((at, axis) => (block.includes(axis) ? SPREAD * draws[axis] : at)),
  ).values;
}
