// Matrices keep their own axes first and the batch last: [row, column, ...batch]. Every operation then runs
// along samples, and `matMul`, which is slow on small matrices and wrong when partly broadcast, is not needed.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';

/** Nearly the lowest finite float32. */
const LOWEST = -3e38;

export const range = (count: number, from: number = 0): number[] =>
  Array.from({ length: count }, (_, index) => from + index);

/** `tf.tidy` for results that are typed as interfaces. */
export const tidy = <T>(work: () => T): T => tf.tidy(work as () => tf.TensorContainer) as T;

export const dispose = (...containers: unknown[]): void => tf.dispose(containers as tf.TensorContainer);

/** Inserts an axis of length 1. */
export const widen = (x: Tensor, axis: number): Tensor => tf.reshape(x, x.shape.toSpliced(axis, 0, 1));

/** The index pairs of a block, row by row. */
export const pairsOf = (rows: readonly number[], columns: readonly number[]): number[][] =>
  rows.flatMap((i) => columns.map((j) => [i, j]));

/** The index pairs of a symmetric block's upper triangle, column by column. */
export const triangleOf = (indices: readonly number[]): number[][] =>
  indices.flatMap((j, last) => indices.slice(0, last + 1).map((i) => [i, j]));

/** The place at which `triangleOf` puts an entry or its mirror image. */
export const placeInTriangle = (i: number, j: number): number =>
  i > j ? placeInTriangle(j, i) : (j * (j + 1)) / 2 + i;

/** Σ a·b over one axis, which is dropped. */
export const dot = (a: Tensor, b: Tensor, axis: number = 0): Tensor => tf.sum(tf.mul(a, b), axis);

/** Operations that need constants on the device. It keeps them until it is disposed. */
export class Algebra {
  private readonly constants = new Map<string, Tensor>();

  /** `fewOperations` suits a GPU, where each operation is a launch; without it, temporaries stay small. */
  constructor(private readonly fewOperations: boolean) {}

  dispose(): void {
    dispose([...this.constants.values()]);
  }

  scalar(value: number): Tensor {
    return this.constant(`scalar ${value}`, () => tf.scalar(value));
  }

  /** Made once, and kept. */
  constant(key: string, create: () => Tensor): Tensor {
    const tensor = this.constants.get(key) ?? tf.keep(create());
    this.constants.set(key, tensor);
    return tensor;
  }

  /**
   * The entries of x at these indices of its first axes, laid out in `shape`: one operation selects, transposes and
   * reshapes. Native `gather` reads its indices back at every call, and WebAssembly's `slice` copies all of its input.
   */
  pick(x: Tensor, indices: readonly number[][], shape: readonly number[] = [indices.length]): Tensor {
    const upload = (): Tensor => tf.tensor(indices.flat(), [...shape, indices[0].length], 'int32');
    return tf.gatherND(x, this.constant(`pick ${shape.join()} ${indices.join()}`, upload));
  }

  /** x[indices] */
  rows(x: Tensor, indices: readonly number[], shape?: readonly number[]): Tensor {
    return this.pick(
      x,
      indices.map((i) => [i]),
      shape,
    );
  }

  /** x[rows][columns] */
  block(x: Tensor, rows: readonly number[], columns: readonly number[]): Tensor {
    return this.pick(x, pairsOf(rows, columns), [rows.length, columns.length]);
  }

  transpose(x: Tensor): Tensor {
    const [rows, columns] = x.shape;
    const mirrored = pairsOf(range(columns), range(rows)).map((pair) => pair.toReversed());
    return this.pick(x, mirrored, [columns, rows]);
  }

  /** a b for matrices [i, k, 1, ...] and [k, j, ...]. */
  product(a: Tensor, b: Tensor): Tensor {
    if (this.fewOperations) return tidy(() => dot(a, b, 1));

    const term = (k: number): Tensor =>
      tf.mul(this.pick(a, pairsOf(range(a.shape[0]), [k])), this.rows(b, [k]));
    let total = tidy(() => term(0));
    for (let k = 1; k < b.shape[0]; k++) {
      const partial = total;
      total = tidy(() => tf.add(partial, term(k)));
      partial.dispose();
    }
    return total;
  }

  /** Takes −Infinity to a finite number, so that subtracting it from −Infinity gives no NaN. */
  finite(logs: Tensor): Tensor {
    return tf.maximum(logs, this.scalar(LOWEST));
  }

  /**
   * Weights that sum to 1 along some axes, and the log of their sum before that, keeping the axes. Each is computed
   * when asked for. Where all logs are −Infinity, which makes `logSumExp` NaN, the weights are 0 and the log is −Infinity.
   */
  normalise(logs: Tensor, axes: number | number[]): { weights(): Tensor; logTotal(): Tensor } {
    const largest = this.finite(tf.max(logs, axes, true));
    const scaled = tf.exp(tf.sub(logs, largest));
    const total = tf.sum(scaled, axes, true);
    return {
      weights: () => tf.div(scaled, tf.maximum(total, this.scalar(1))),
      logTotal: () => tf.add(tf.log(total), largest),
    };
  }

  /** 1 where a log-probability is above −Infinity, else 0. Native `where` does not broadcast, so masks multiply. */
  reachable(logs: Tensor): Tensor {
    return tf.cast(tf.greater(logs, this.scalar(-Infinity)), 'float32');
  }

  /** Infinity where a log-probability is −Infinity, and negative elsewhere. */
  infiniteIfUnreachable(logs: Tensor): Tensor {
    return tf.sub(this.scalar(LOWEST), logs);
  }
}
