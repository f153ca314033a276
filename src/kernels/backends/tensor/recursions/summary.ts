import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dot, widen } from './algebra.js';
import type { TensorBatch } from './batch.js';
import type { TensorLayout } from './layout.js';
import type { Moments } from './update.js';

/** The requested states, for each history. */
export interface Estimate {
  /** [regime, lane] */
  readonly logProbabilities: Tensor;
  /** [requested, regime, lane] */
  readonly means: Tensor;
  readonly variances?: Tensor;
}

export function estimateFrom(
  { algebra, layout }: TensorBatch,
  moments: Moments,
  logProbabilities: Tensor,
): Estimate {
  return {
    logProbabilities,
    means: algebra.rows(moments.means, layout.requested),
    variances: moments.variances && algebra.rows(moments.variances, layout.requested),
  };
}

export const summaryRows = ({ regimes, requested, variances }: TensorLayout): number =>
  regimes + requested.length * (variances ? 2 : 1);

/** Averages over histories. [row, sample]: the regimes' probabilities, then the means, then any variances. */
export function summarise({ algebra, layout, samples }: TensorBatch, estimate: Estimate): Tensor {
  const byHistory = (x: Tensor): Tensor => tf.reshape(x, [layout.requested.length, -1, samples]);
  const { weights } = algebra.normalise(tf.reshape(estimate.logProbabilities, [-1, samples]), 0);
  const probabilities = tf.sum(tf.reshape(weights, [layout.regimes, -1, samples]), 1);
  const means = byHistory(estimate.means);
  const mean = dot(weights, means, 1);
  if (!estimate.variances) return tf.concat([probabilities, mean]);

  // Σ μ (max(P, 0) + (a_H − a)²)
  const deviations = tf.sub(means, widen(mean, 1));
  const within = tf.maximum(byHistory(estimate.variances), algebra.scalar(0));
  return tf.concat([probabilities, mean, dot(weights, tf.add(within, tf.mul(deviations, deviations)), 1)]);
}
