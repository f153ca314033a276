// Reading the second moments that an engine returns packed.
import { tabulate, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import { triangleSize } from './codegen/matrices.js';
import type { EstimateArrays } from './engine.js';

/** Too unlikely for its moments to have kept their digits, in float32 as well. */
const NEGLIGIBLE_PROBABILITY = 1e-25;

/** An estimate within one regime. */
export interface Component {
  readonly regime: number;
  readonly probability: number;
  readonly means: Vector;
  readonly variances: Vector;
  /** Where the task asked for covariances. */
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

/** The regimes' components of a mixture, in one of the `rows` [sample][period] of a task with `byRegime`. */
export function componentsAt(arrays: EstimateArrays, row: number, rows: number): Component[] {
  const { means, probabilities, covariances, regimeSums: sums } = arrays;
  if (!sums) throw new Error('The engine returned no moments by regime.');
  const [size, regimes] = [means.length / rows, probabilities.length / rows];
  const components: Component[] = [];
  for (let regime = 0; regime < regimes; regime++) {
    const probability = probabilities[row * regimes + regime];
    if (!(probability > NEGLIGIBLE_PROBABILITY)) continue;
    const start = (row * regimes + regime) * (size + (covariances ? triangleSize(size) : size));
    const gaps = tabulate(size, (at) => sums[start + at] / probability);
    const covariance =
      covariances &&
      unpackSymmetric(sums, start + size, size).map((line, i) =>
        line.map((spread, j) => spread / probability - gaps[i] * gaps[j]),
      );
    components.push({
      regime,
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
