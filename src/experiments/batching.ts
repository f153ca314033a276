// Where a run's batches may begin and end, so that no digit depends on them.
import { largestSubtree, subtreeSize } from '../numerics/pairwise.js';
import type { Design, Range } from './design.js';

/** The fewest samples whose standard errors are trusted to stop a run. */
const FIRST_STOP = 64;
const STOPS_IN_A_DOUBLING = 8;
const LEAST_STEP = 16;

/** `samples` are those of the whole run. */
export interface Batching extends Pick<Design, 'pools' | 'target'> {
  readonly samples: number;
}

/** The next number of samples above `samples` at which a run looks at its `target_mcse`: 64, 80, 96, 112, 128, 144, … */
export function nextStop(samples: number): number {
  if (samples < FIRST_STOP) return FIRST_STOP;
  const step = Math.max(LEAST_STEP, largestSubtree(0, samples) / STOPS_IN_A_DOUBLING);
  return step * (Math.floor(samples / step) + 1);
}

/** Pooled sums are added along one tree. A batch must then be a subtree, or the start of the run's last, with no stop inside. */
export function isWholeBatch({ from, to }: Range, { pools, target, samples }: Batching): boolean {
  if (!pools) return true;
  const size = subtreeSize(to - from);
  return (
    from % size === 0 &&
    (to === from + size || to === samples) &&
    (target === undefined || to <= nextStop(from))
  );
}

/** The saved batches that can serve for a range. */
export function usableBatches<Saved extends Range>(
  saved: readonly Saved[],
  range: Range,
  batching: Batching,
): Saved[] {
  const lieWithin = ({ from, to }: Range): boolean => from >= range.from && to <= range.to;
  return saved.filter((batch) => !batching.pools || (lieWithin(batch) && isWholeBatch(batch, batching)));
}

/** Cuts a range into batches. `sizeAt` gives the most samples for one that begins there. */
export function* cutIntoBatches(
  range: Range,
  batching: Batching,
  sizeAt: (from: number) => number,
): Generator<Range> {
  for (let from = range.from; from < range.to;) {
    const stop = batching.pools && batching.target !== undefined ? nextStop(from) : Infinity;
    const most = Math.min(from + sizeAt(from), range.to, stop);
    const to = isWholeBatch({ from, to: most }, batching) ? most : from + largestSubtree(from, most - from);
    yield { from, to };
    from = to;
  }
}
