// Matrices keep their own axes first and the batch last: [row, column, ...batch]. Every operation then runs
// along samples, and `matMul`, which is slow on small matrices and wrong when partly broadcast, is not needed.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';

export const range = (count: number, from: number = 0): number[] =>
  Array.from({ length: count }, (_, index) => from + index);

/** `tf.tidy` for results that are typed as interfaces. */
export const tidy = <T>(work: () => T): T => tf.tidy(work as () => tf.TensorContainer) as T;

export const dispose = (...containers: unknown[]): void => tf.dispose(containers as tf.TensorContainer);

/** Inserts an axis of length 1. */
export const widen = (x: Tensor, axis: number): Tensor => tf.reshape(x, x.shape.toSpliced(axis, 0, 1));

/** a b' for vectors [i, ...] and [j, ...]. */
export const outer = (a: Tensor, b: Tensor): Tensor => tf.mul(widen(a, 1), widen(b, 0));

/** Σ a·b over one axis, which is dropped. */
export const dot = (a: Tensor, b: Tensor, axis: number = 0): Tensor => tf.sum(tf.mul(a, b), axis);

/** 1 where a condition holds, else 0. Native `where` does not broadcast, so masks multiply instead. */
export const indicator = (condition: Tensor): Tensor => tf.cast(condition, 'float32');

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

  /** [size, 1, 1]: 1 in one row and 0 in the others. */
  unit(size: number, row: number): Tensor {
    const entries = (): number[] => range(size).map((i) => Number(i === row));
    return this.constant(`unit ${size} ${row}`, () => tf.tensor(entries(), [size, 1, 1]));
  }

  /** x[index] */
  row(x: Tensor, index: number): Tensor {
    return this.pick(x, `row ${index}`, () => [index]);
  }

  /** x[indices] */
  rows(x: Tensor, indices: readonly number[]): Tensor {
    return this.pick(x, `rows ${indices.join()}`, () => indices.map((i) => [i]));
  }

  /** x[rows][columns] */
  block(x: Tensor, rows: readonly number[], columns: readonly number[]): Tensor {
    const indices = (): number[][][] => rows.map((i) => columns.map((j) => [i, j]));
    return this.pick(x, `block ${rows.join()} ${columns.join()}`, indices);
  }

  /** x[rows][rows], read from the upper triangle so that it is exactly symmetric. */
  symmetricBlock(x: Tensor, rows: readonly number[]): Tensor {
    const indices = (): number[][][] => rows.map((i) => rows.map((j) => [Math.min(i, j), Math.max(i, j)]));
    return this.pick(x, `symmetric ${rows.join()}`, indices);
  }

  transpose(x: Tensor): Tensor {
    const [rows, columns] = x.shape;
    const indices = (): number[][][] => range(columns).map((j) => range(rows).map((i) => [i, j]));
    return this.pick(x, `transpose ${rows} ${columns}`, indices);
  }

  /** x[i][i] for the given i. */
  diagonal(x: Tensor, indices: readonly number[]): Tensor {
    return this.pick(x, `diagonal ${indices.join()}`, () => indices.map((i) => [i, i]));
  }

  /** a' b for matrices [k, i, ...] and [k, j, ...]. */
  crossProduct(a: Tensor, b: Tensor): Tensor {
    const [left, right] = [widen(a, 2), widen(b, 1)];
    if (this.fewOperations) return tidy(() => dot(left, right));

    const term = (k: number): Tensor => tf.mul(this.row(left, k), this.row(right, k));
    let total = tidy(() => term(0));
    for (let k = 1; k < a.shape[0]; k++) {
      const partial = total;
      total = tidy(() => tf.add(partial, term(k)));
      partial.dispose();
    }
    return total;
  }

  /** Takes −Infinity to a finite number, so that subtracting it from −Infinity gives no NaN. */
  finite(logs: Tensor): Tensor {
    return tf.maximum(logs, this.scalar(-3e38));
  }

  /**
   * Weights that sum to 1 along an axis, and the log of their sum before that, keeping the axis.
   * Where all logs are −Infinity, which makes `logSumExp` NaN, the weights are 0 and the log is −Infinity.
   */
  normalise(logs: Tensor, axis: number): { weights: Tensor; logTotal: Tensor } {
    const largest = this.finite(tf.max(logs, axis, true));
    const scaled = tf.exp(tf.sub(logs, largest));
    const total = tf.sum(scaled, axis, true);
    return {
      weights: tf.div(scaled, tf.maximum(total, this.scalar(1))),
      logTotal: tf.add(tf.log(total), largest),
    };
  }

  /** 1 where a log-probability is above −Infinity. */
  reachable(logs: Tensor): Tensor {
    return indicator(tf.greater(logs, this.scalar(-Infinity)));
  }

  // Native `gather` reads its indices back at every call, and WebAssembly's `slice` copies all of its input.
  private pick(x: Tensor, key: string, indices: () => tf.TensorLike): Tensor {
    return tf.gatherND(
      x,
      this.constant(key, () => tf.tensor(indices(), undefined, 'int32')),
    );
  }

  private constant(key: string, create: () => Tensor): Tensor {
    const tensor = this.constants.get(key) ?? tf.keep(create());
    this.constants.set(key, tensor);
    return tensor;
  }
}
