// The Kalman update. Conditioning on one observable after another leaves no matrix to invert.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dispose, dot, indicator, outer, range, tidy } from './algebra.js';
import type { TensorBatch, Cells } from './batch.js';

/** An observable is singular when those before it leave less of its variance than float32 can resolve. */
const SINGULAR_SHARE = 2 ** -19;
const SINGULAR_SHARE_OF_FACTOR = 2 ** -42;

/** All variables of one period, for each history. */
export interface Moments {
  /** [variable, regime, lane] */
  readonly means: Tensor;
  /** [core, variable, regime, lane] */
  readonly covariances: Tensor;
  /** [variable, regime, lane], where the task asks for them. */
  readonly variances?: Tensor;
  /** D: [variable, column, regime, lane], after a wide start. Covariances and variances then leave out D D'. */
  readonly factor?: Tensor;
}

/** What one observable told, given those before it. All three are 0 for a missing cell. */
export interface Innovation {
  /** 1 / F: [regime, lane] */
  readonly precision: Tensor;
  /** v / F: [regime, lane] */
  readonly score: Tensor;
  /** K: [variable, regime, lane] */
  readonly gain: Tensor;
}

export interface Update {
  readonly updated: Moments;
  readonly innovations: readonly Innovation[];
  /** log f(y_t | H_t, Y_{t-1}) of the scaled data, without the 2π term: [regime, lane] */
  readonly logDensities: Tensor;
  /** [regime, lane]: the number of observables from the first singular one on, or 0. */
  readonly singular: Tensor;
}

/** P − c K', where c is the observable's row of P. */
function subtract({ algebra }: TensorBatch, moments: Moments, c: Tensor, K: Tensor): Moments {
  const { covariances, variances } = moments;
  return {
    ...moments,
    covariances: tf.sub(covariances, outer(algebra.rows(c, range(covariances.shape[0])), K)),
    variances: variances && tf.sub(variances, tf.mul(c, K)),
  };
}

function condition(
  batch: TensorBatch,
  moments: Moments,
  observable: number,
  cells: Cells,
  floors: Tensor,
): { moments: Moments; innovation: Innovation; deviance: Tensor; singular: Tensor } {
  const { algebra } = batch;
  const own = (x: Tensor): Tensor => algebra.row(x, observable);
  const { means, factor } = moments;
  const narrow = own(moments.covariances);
  const wide = factor && dot(factor, own(factor), 1);
  const cross = wide ? tf.add(narrow, wide) : narrow;

  const [variance, observed] = [own(cross), own(cells.observed)];
  const singular = tf.mul(indicator(tf.lessEqual(variance, own(floors))), observed);
  // A singular cell is passed over like a missing one, so that an unreachable history spreads no NaN.
  const used = tf.sub(observed, singular);
  const F = tf.add(tf.mul(variance, used), tf.sub(algebra.scalar(1), used));
  const v = tf.sub(own(cells.values), own(means));
  const precision = tf.div(used, F);
  const score = tf.mul(v, precision);
  const gain = tf.mul(cross, precision);

  // a + K v,  P − c K'
  let next = { ...subtract(batch, moments, narrow, gain), means: tf.add(means, tf.mul(gain, v)) };
  if (factor && wide) {
    // With L = I − K e', the parts become L P L' and L D, so the small one never meets the large one.
    const residual = tf.mul(tf.sub(tf.mul(narrow, own(wide)), tf.mul(wide, own(narrow))), precision);
    next = { ...subtract(batch, next, gain, residual), factor: tf.sub(factor, outer(gain, own(factor))) };
  }
  const deviance = tf.add(tf.log(F), tf.mul(v, score));
  return { moments: next, innovation: { precision, score, gain }, deviance, singular };
}

/** [observable, regime, lane] */
function varianceFloors({ algebra, layout }: TensorBatch, { covariances, factor }: Moments): Tensor {
  const observables = range(layout.observables);
  const floors = tf.mul(algebra.diagonal(covariances, observables), algebra.scalar(SINGULAR_SHARE));
  if (!factor) return floors;
  const rows = algebra.rows(factor, observables);
  return tf.add(floors, tf.mul(dot(rows, rows, 1), algebra.scalar(SINGULAR_SHARE_OF_FACTOR)));
}

export function update(batch: TensorBatch, predicted: Moments, period: number): Update {
  const { algebra } = batch;
  const { observables } = batch.layout;
  const cells = batch.cellsAt(period);
  const floors = varianceFloors(batch, predicted);

  const innovations: Innovation[] = [];
  let [moments, deviance, singular] = [predicted, algebra.scalar(0), algebra.scalar(0)];
  for (const i of range(observables)) {
    const next = tidy(() => condition(batch, moments, i, cells, floors));
    if (moments !== predicted) dispose(moments);
    moments = next.moments;
    innovations.push(next.innovation);
    deviance = tf.add(deviance, next.deviance);
    singular = tf.maximum(singular, tf.mul(next.singular, algebra.scalar(observables - i)));
  }
  return { updated: moments, innovations, logDensities: tf.mul(deviance, algebra.scalar(-0.5)), singular };
}
