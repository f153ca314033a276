import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dot, pairsOf } from './algebra.js';
import type { TensorBatch } from './batch.js';
import type { TensorLayout } from './layout.js';
import type { Moments } from './update.js';

/** The requested states, for each history. */
export interface Estimate {
  /** [regime, collapsed history, 1, sample] */
  readonly logProbabilities: Tensor;
  /** [requested, regime, lane] */
  readonly means: Tensor;
  readonly variances?: Tensor;
}

export function estimateFrom(
  { algebra, layout }: TensorBatch,
  { bordered, variances, factor }: Moments,
  logProbabilities: Tensor,
): Estimate {
  const { border, requested } = layout;
  return {
    logProbabilities,
    means: algebra.pick(bordered, pairsOf([border.rows[0]], requested)),
    variances:
      variances && algebra.rows(factor ? tf.add(variances, dot(factor, factor)) : variances, requested),
  };
}

export const summaryRows = ({ regimes, requested, variances }: TensorLayout): number =>
  regimes + requested.length * (variances ? 2 : 1);

/** Averages over histories. [row, sample]: the regimes' probabilities, then the means, then any variances. */
export function summarise({ algebra }: TensorBatch, { logProbabilities, ...estimate }: Estimate): Tensor {
  const scaled = tf.exp(tf.sub(logProbabilities, tf.max(logProbabilities, [0, 1])));
  const weights = tf.div(scaled, tf.sum(scaled, [0, 1]));
  const byHistory = (x: Tensor): Tensor => tf.reshape(x, [-1, ...weights.shape]);
  const average = (x: Tensor): Tensor => tf.sum(tf.mul(weights, x), [1, 2, 3]);
  const means = byHistory(estimate.means);
  const [probabilities, mean] = [tf.sum(weights, [1, 2]), average(means)];
  if (!estimate.variances) return tf.concat([probabilities, mean]);

  // Σ μ (max(P, 0) + (a_H − a)²)
  const deviations = tf.sub(means, tf.reshape(mean, [mean.shape[0], 1, 1, 1, -1]));
  const within = tf.maximum(byHistory(estimate.variances), algebra.scalar(0));
  return tf.concat([probabilities, mean, average(tf.add(within, tf.mul(deviations, deviations)))]);
}
