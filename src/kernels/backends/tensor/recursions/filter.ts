// One period of IMM(N) and GPB(N), for all samples and histories at once: merge, predict, update, weigh.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dot, outer, range, tidy, widen } from './algebra.js';
import type { TensorBatch, Beliefs } from './batch.js';
import { update, type Innovation, type Moments } from './update.js';

export interface FilterStep {
  readonly predicted: Moments;
  readonly updated: Moments;
  readonly innovations: readonly Innovation[];
  /** log Pr[H_t | Y_{t-1}]: [regime, lane] */
  readonly logPredicted: Tensor;
  readonly beliefs: Beliefs;
  /** [1, sample]: log f(y_t | Y_{t-1}) of the scaled data, without the 2π term. */
  readonly contribution: Tensor;
  /** [1, sample]: as in `Update`, over the histories that can be reached. */
  readonly singular: Tensor;
}

/** Merges away the oldest regime. The result has one mixture for each new regime, or one for all of them. */
function merge(batch: TensorBatch, beliefs: Beliefs, period: number): Beliefs {
  const { algebra, samples } = batch;
  const { regimes, collapsed, mixesByRegime } = batch.layout;

  // Pr[H_t | Y_{t-1}] = Σ_oldest Q(s_{t-1}, s_t) Pr[H_{t-1} | Y_{t-1}]
  const logOld = tf.reshape(beliefs.logProbabilities, [1, collapsed, regimes, samples]);
  const joint = algebra.normalise(tf.add(logOld, batch.logTransitionsInto(period)), 2);
  const { weights } = mixesByRegime ? joint : algebra.normalise(logOld, 2);

  // Old values are [..., mixture or 1, history × sample], and their averages [..., mixture, lane].
  const byOldest = (x: Tensor, oldest: number): Tensor =>
    tf.reshape(x, [-1, x.shape[x.rank - 2], collapsed, oldest, samples]);
  const flatten = (x: Tensor, like: Tensor): Tensor =>
    tf.reshape(x, [...like.shape.slice(0, -2), weights.shape[0], -1]);
  const average = (x: Tensor): Tensor => flatten(dot(weights, byOldest(x, regimes), 3), x);
  const deviations = (x: Tensor, mean: Tensor): Tensor =>
    flatten(tf.sub(byOldest(x, regimes), byOldest(mean, 1)), x);
  const old = (x: Tensor): Tensor => tf.reshape(x, [...x.shape.slice(0, -2), 1, -1]);

  // a = Σ w a_old,  P = Σ w (P_old + (a_old − a)(a_old − a)')
  const oldMeans = old(beliefs.means);
  const means = average(oldMeans);
  const spread = deviations(oldMeans, means);
  let terms = tf.add(outer(spread, spread), old(beliefs.covariances));

  // The columns of a factor merge as means do.
  const factor = beliefs.factor && average(old(beliefs.factor));
  if (beliefs.factor && factor) {
    const columns = algebra.transpose(deviations(old(beliefs.factor), factor));
    terms = tf.add(terms, algebra.crossProduct(columns, columns));
  }
  return {
    logProbabilities: tf.reshape(joint.logTotal, [regimes, -1]),
    means,
    covariances: average(terms),
    factor,
  };
}

/** mean = c + A a,  covariance = A P A' + W */
function predict(batch: TensorBatch, merged: Beliefs, period: number): Moments {
  const { algebra, layout } = batch;
  const { loadings, coreLoadings, noise, noiseVariances } = batch.dynamicsAt(period);
  const half = algebra.crossProduct(merged.covariances, loadings);
  return {
    means: tf.add(dot(loadings, widen(merged.means, 1)), batch.interceptsAt(period)),
    covariances: tf.add(algebra.crossProduct(coreLoadings, half), noise),
    variances: layout.variances ? tf.add(dot(loadings, half), noiseVariances) : undefined,
    factor: merged.factor && algebra.crossProduct(loadings, merged.factor),
  };
}

/** Adds D D' in. */
function withoutFactor(
  { algebra }: TensorBatch,
  { means, covariances, variances, factor }: Moments,
): Moments {
  if (!factor) return { means, covariances, variances };
  const core = algebra.rows(factor, range(covariances.shape[0]));
  return {
    means,
    covariances: tf.add(
      covariances,
      algebra.crossProduct(algebra.transpose(core), algebra.transpose(factor)),
    ),
    variances: variances && tf.add(variances, dot(factor, factor, 1)),
  };
}

export function filterStep(batch: TensorBatch, before: Beliefs, period: number): FilterStep {
  const { algebra, layout } = batch;
  const byHistory = (x: Tensor): Tensor => tf.reshape(x, [-1, batch.samples]);

  const merged = tidy(() => merge(batch, before, period));
  const predicted = tidy(() => predict(batch, merged, period));
  const { updated, innovations, logDensities, singular } = update(batch, predicted, period);

  // Pr[H_t | Y_t] = f(y_t | H_t, Y_{t-1}) Pr[H_t | Y_{t-1}] / f(y_t | Y_{t-1})
  const logPredicted = merged.logProbabilities;
  const logJoint = byHistory(tf.add(logPredicted, logDensities));
  const contribution = algebra.normalise(logJoint, 0).logTotal;

  return {
    predicted: withoutFactor(batch, predicted),
    updated: withoutFactor(batch, updated),
    innovations,
    logPredicted,
    beliefs: {
      logProbabilities: tf.reshape(tf.sub(logJoint, contribution), logPredicted.shape),
      means: algebra.rows(updated.means, layout.lagged),
      covariances: algebra.symmetricBlock(updated.covariances, layout.lagged),
      factor: updated.factor && algebra.rows(updated.factor, layout.lagged),
    },
    contribution,
    singular: tf.max(byHistory(tf.mul(singular, algebra.reachable(logPredicted))), 0, true),
  };
}
