// Reading the second moments that an engine returns packed.
import { tabulate, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import { triangleSize } from './codegen/matrices.js';
import type { EstimateArrays, FilterTask } from './engine.js';
import { countHistories } from './filters/filters.js';

/** Too unlikely for its moments to have kept their digits, in float32 as well. */
const NEGLIGIBLE_PROBABILITY = 1e-25;

/** An estimate given the newest regimes of a history. */
export interface Component {
  /** The newest of those regimes. */
  readonly regime: number;
  readonly probability: number;
  readonly means: Vector;
  readonly variances: Vector;
  /** The covariance, if the task asked for covariances. */
  readonly covariance?: Matrix;
}

/** The symmetric matrix whose lower triangle begins at `start`, column by column. */
export function unpackSymmetric(packed: ArrayLike<number>, start: number, size: number): number[][] {
  const lower = (row: number, column: number): number =>
    packed[start + (column * (2 * size - 1 - column)) / 2 + row];
  return tabulate(size, (row) =>
    tabulate(size, (column) => (row < column ? lower(column, row) : lower(row, column))),
  );
}

/** The components that tell all of a task's histories apart, or as many as `most` allows. The regimes are the fewest. */
export function countComponents({ filter, systems }: FilterTask, most: number): number {
  const regimes = systems[0].regimes.length;
  const histories = countHistories(filter, regimes);
  let count = regimes;
  while (regimes > 1 && count < histories && count * regimes <= most) count *= regimes;
  return count;
}

/** The components of a mixture that have any weight, in one of the `rows` [sample][period] of a task that asked for them. */
export function componentsAt(arrays: EstimateArrays, row: number, rows: number): Component[] {
  const { means, probabilities, covariances, componentSums } = arrays;
  if (!componentSums) throw new Error('The engine returned no components.');
  const [size, regimes, width] = [means, probabilities, componentSums].map(({ length }) => length / rows);
  const sums = componentSums.subarray(row * width, (row + 1) * width);
  const stride = 1 + size + (covariances ? triangleSize(size) : size);
  const components: Component[] = [];
  for (let index = 0; index < width / stride; index++) {
    const [probability, start] = [sums[index * stride], index * stride + 1];
    if (!(probability > NEGLIGIBLE_PROBABILITY)) continue;
    const gaps = tabulate(size, (at) => sums[start + at] / probability);
    const covariance =
      covariances &&
      unpackSymmetric(sums, start + size, size).map((line, i) =>
        line.map((spread, j) => spread / probability - gaps[i] * gaps[j]),
      );
    components.push({
      regime: index % regimes,
      probability,
      means: gaps.map((gap, at) => means[row * size + at] + gap),
      variances: gaps.map((gap, at) =>
        Math.max(0, covariance ? covariance[at][at] : sums[start + size + at] / probability - gap * gap),
      ),
      covariance,
    });
  }
  return components;
}
