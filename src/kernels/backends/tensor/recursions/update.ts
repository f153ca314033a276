// The Kalman update. Conditioning on one observable after another leaves no matrix to invert, and is Gaussian
// elimination on the bordered matrix: one subtraction updates the covariances, the means and their derivatives.
// With Z for the observables' loadings on the lagged states of the period before, it leaves in the border's corner
//
//     −v' F⁻¹ v
//      Z' F⁻¹ v    −Z' F⁻¹ Z
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dispose, dot, pairsOf, range, tidy } from './algebra.js';
import type { TensorBatch } from './batch.js';

/** An observable is singular when those before it leave less of its variance than float32 can resolve. */
const SINGULAR_SHARE = 2 ** -19;
const SINGULAR_SHARE_OF_FACTOR = 2 ** -42;

/** All variables of one period, for each history. */
export interface Moments {
  /** [row, column, regime, lane], as in `Border`. The core's rows hold nothing of use in the border's columns. */
  readonly bordered: Tensor;
  /** [column, regime, lane], where the task asks for them. */
  readonly variances?: Tensor;
  /** D': [lagged, column, regime, lane], after a wide start. Covariances and variances then leave out D D'. */
  readonly factor?: Tensor;
}

export interface Update {
  readonly updated: Moments;
  /** log f(y_t | H_t, Y_{t-1}) of the scaled data, without the 2π term: [1, regime, lane] */
  readonly logDensities: Tensor;
  /** [observable, regime, lane]: the floor of F, less F. It is negative unless the observable is singular. */
  readonly shortfalls: Tensor;
}

/** One observable's covariances and border, as a column to go down the rows and as a row to go along the columns. */
function crossOf(
  { algebra, layout }: TensorBatch,
  bordered: Tensor,
  i: number,
): { column: Tensor; row: Tensor } {
  const { border, variables } = layout;
  const edge = pairsOf(border.rows, [i]);
  const down = [...pairsOf([i], range(border.rows[0])), ...edge];
  return {
    column: algebra.pick(bordered, down, [down.length, 1]),
    row: algebra.pick(bordered, [...pairsOf([i], range(variables)), ...edge.slice(0, border.columns.length)]),
  };
}

interface Conditioned {
  readonly moments: Moments;
  /** [1, regime, lane] */
  readonly F: Tensor;
}

/** P − c K', where c is the observable's column of P, and K = c / F. `ignoring` is added to F. */
function condition(
  batch: TensorBatch,
  { bordered, variances }: Moments,
  i: number,
  ignoring: Tensor,
): Conditioned {
  const { column, row } = crossOf(batch, bordered, i);
  const F = tf.add(batch.algebra.rows(row, [i]), ignoring);
  const gain = tf.div(row, F);
  const moments = {
    bordered: tf.sub(bordered, tf.mul(column, gain)),
    variances: variances && tf.sub(variances, tf.mul(row, gain)),
  };
  return { moments, F };
}

/** With L = I − K e', the parts of P + D D' become L P L' and L D, so the small one never meets the large one. */
function conditionWithFactor(
  batch: TensorBatch,
  { bordered, variances }: Moments,
  factor: Tensor,
  i: number,
  ignoring: Tensor,
): Conditioned {
  const { algebra, layout } = batch;
  const { variables, border, lagged } = layout;
  const own = (x: Tensor): Tensor => algebra.rows(x, [i]);
  const { column, row: narrow } = crossOf(batch, bordered, i);
  const ownFactor = algebra.block(factor, range(lagged.length), [i]);
  const wide = dot(factor, ownFactor);
  const cross = tf.add(narrow, wide);
  const F = tf.add(own(cross), ignoring);
  const gain = tf.div(cross, F);
  const residual = tf.div(tf.sub(tf.mul(narrow, own(wide)), tf.mul(wide, own(narrow))), F);

  // The factor has no border, so it takes the gain of the variables alone.
  const mask = (): number[][][] => range(gain.shape[0]).map((j) => [[Number(j < variables)]]);
  const K = tf.mul(
    gain,
    algebra.constant('variables', () => tf.tensor(mask())),
  );
  const down = [...range(border.rows[0]), ...border.rows.map(() => border.columns[0])];
  const less = (x: Tensor, c: Tensor, k: Tensor): Tensor =>
    tf.sub(tf.sub(x, tf.mul(c, gain)), tf.mul(k, residual));
  const moments = {
    bordered: less(bordered, column, algebra.rows(K, down, [down.length, 1])),
    variances: variances && less(variances, narrow, K),
    factor: tf.sub(factor, tf.mul(ownFactor, K)),
  };
  return { moments, F };
}

/** [observable, regime, lane] */
function varianceFloors({ algebra, layout }: TensorBatch, { bordered, factor }: Moments): Tensor {
  const observables = range(layout.observables);
  const diagonal = observables.map((i) => [i, i]);
  const floors = tf.mul(algebra.pick(bordered, diagonal), algebra.scalar(SINGULAR_SHARE));
  if (!factor) return floors;
  const columns = algebra.block(factor, range(factor.shape[0]), observables);
  return tf.add(floors, tf.mul(dot(columns, columns), algebra.scalar(SINGULAR_SHARE_OF_FACTOR)));
}

/** `logPredicted` is [regime, lane]. */
export function update(batch: TensorBatch, predicted: Moments, logPredicted: Tensor, period: number): Update {
  const { algebra, layout } = batch;

  // An infinite F passes over a missing cell, and over all cells of an unreachable history, which may be singular.
  const ignored = tf.maximum(batch.cellsAt(period, 0, Infinity), algebra.infiniteIfUnreachable(logPredicted));
  let moments = predicted;
  const pivots = tf.unstack(ignored).map((ignoring, i) => {
    const next = tidy(() =>
      moments.factor
        ? conditionWithFactor(batch, moments, moments.factor, i, ignoring)
        : condition(batch, moments, i, ignoring),
    );
    if (moments !== predicted) dispose(moments);
    moments = next.moments;
    return next.F;
  });

  // log f = −(log |F| + v' F⁻¹ v) / 2, in which a missing cell's F counts as 1.
  const F = tf.concat(pivots);
  const logDeterminant = tf.sum(tf.log(tf.minimum(F, batch.cellsAt(period, Infinity, 1))), 0);
  const corner = algebra.pick(moments.bordered, [[layout.border.rows[0], layout.border.columns[0]]]);
  return {
    updated: moments,
    logDensities: tf.mul(tf.sub(corner, logDeterminant), algebra.scalar(0.5)),
    shortfalls: tf.sub(varianceFloors(batch, predicted), F),
  };
}
