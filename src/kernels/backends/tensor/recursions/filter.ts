// One period of IMM(N) and GPB(N), for all samples and histories at once: merge, predict, update, weigh.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dot, pairsOf, placeInTriangle, range, tidy, triangleOf, widen } from './algebra.js';
import type { TensorBatch, Beliefs } from './batch.js';
import { update, type Moments } from './update.js';

export interface FilterStep {
  readonly predicted: Moments;
  readonly updated: Moments;
  /** log Pr[H_t | Y_{t-1}]: [regime, collapsed history, 1, sample] */
  readonly logPredicted: Tensor;
  /** log Pr[H_t | Y_t], likewise. */
  readonly logUpdated: Tensor;
  readonly beliefs: Beliefs;
  /** [1, 1, 1, sample]: log f(y_t | Y_{t-1}) of the scaled data, without the 2π term. */
  readonly contribution: Tensor;
  /** [observable, 1, 1, sample]: the largest of the histories' shortfalls in `Update`. */
  readonly shortfalls: Tensor;
}

/** One mixture for each new regime, or one for all of them. */
interface Mixtures {
  /** [lagged, 1, mixture, lane] */
  readonly means: Tensor;
  /** [lagged, lagged, 1, mixture, lane] */
  readonly covariances: Tensor;
  /** D': [column, lagged, 1, mixture, lane] */
  readonly factor?: Tensor;
}

/** Merges away the oldest regime. `weights` are [mixture, collapsed history, oldest regime, sample]. */
function merge({ algebra, layout, samples }: TensorBatch, beliefs: Beliefs, weights: Tensor): Mixtures {
  const size = layout.lagged.length;
  const [lagged, lanes] = [range(size), [weights.shape[0], layout.collapsed * samples]];
  const pairs = triangleOf(lagged);
  const average = (x: Tensor): Tensor => tf.sum(tf.mul(weights, x), 3, true);

  /** Σ d d' as a triangle, over the `count` vectors d that lie end to end in x. */
  function squares(x: Tensor, count: number): Tensor {
    const side = (which: number): number[] =>
      range(count).flatMap((vector) => pairs.map((pair) => vector * size + pair[which]));
    const products = tf.mul(algebra.rows(x, side(0)), algebra.rows(x, side(1)));
    if (count === 1) return products;
    return tf.reshape(tf.sum(tf.reshape(products, [count, -1]), 0), [-1, ...x.shape.slice(1)]);
  }

  // a = Σ w a_old,  P = Σ w (P_old + (a_old − a)(a_old − a)')
  const means = average(beliefs.means);
  let terms = tf.add(squares(tf.sub(beliefs.means, means), 1), beliefs.covariances);

  // The columns of a factor merge as means do.
  const factor = beliefs.factor && average(beliefs.factor);
  if (beliefs.factor && factor) terms = tf.add(terms, squares(tf.sub(beliefs.factor, factor), size));

  const places = pairsOf(lagged, lagged).map(([i, j]) => placeInTriangle(i, j));
  return {
    means: tf.reshape(means, [size, 1, ...lanes]),
    covariances: algebra.rows(tf.reshape(average(terms), [-1, ...lanes]), places, [size, size, 1]),
    factor: factor && tf.reshape(factor, [size, size, 1, ...lanes]),
  };
}

/** mean = c + A a,  covariance = A P A' + W */
function predict(batch: TensorBatch, mixtures: Mixtures, period: number): Moments {
  const { algebra, layout } = batch;
  const { loadings, derivatives, coreLoadings, noise, noiseVariances } = batch.dynamicsAt(period);
  const half = algebra.product(mixtures.covariances, loadings);
  const covariances = tf.add(algebra.product(coreLoadings, half), noise);
  const means = tf.add(tf.sum(tf.mul(loadings, mixtures.means), 0, true), batch.interceptsAt(period));
  return {
    bordered: tf.concat([covariances, means, ...(derivatives ? [derivatives] : [])]),
    variances: layout.variances ? tf.add(dot(loadings, half), noiseVariances) : undefined,
    factor: mixtures.factor && algebra.product(mixtures.factor, loadings),
  };
}

/** Covariances are read from one triangle, so that they are exactly symmetric. */
function beliefsFrom(
  { algebra, layout, samples }: TensorBatch,
  { bordered, factor }: Moments,
  logUpdated: Tensor,
): Beliefs {
  const { lagged, border, collapsed, regimes } = layout;
  const history = [collapsed, regimes, samples];
  const byHistory = (x: Tensor): Tensor => tf.reshape(x, [...x.shape.slice(0, 2), ...history]);
  const entries = (x: Tensor, pairs: number[][]): Tensor => algebra.pick(x, pairs, [pairs.length, 1]);
  const matrix = byHistory(bordered);
  return {
    logProbabilities: tf.reshape(logUpdated, history),
    means: entries(matrix, pairsOf([border.rows[0]], lagged)),
    covariances: entries(matrix, triangleOf(lagged)),
    factor: factor && entries(byHistory(factor), pairsOf(range(lagged.length), lagged)),
  };
}

export function filterStep(batch: TensorBatch, before: Beliefs, period: number): FilterStep {
  const { algebra, layout, samples } = batch;

  // Pr[H_t | Y_{t-1}] = Σ_oldest Q(s_{t-1}, s_t) Pr[H_{t-1} | Y_{t-1}]
  const logOld = before.logProbabilities;
  const joint = algebra.normalise(tf.add(logOld, batch.logTransitionsInto(period)), 2);
  const logPredicted = joint.logTotal();
  const mixing = layout.mixesByRegime ? joint : algebra.normalise(widen(logOld, 0), 2);

  const mixtures = tidy(() => merge(batch, before, mixing.weights()));
  const predicted = tidy(() => predict(batch, mixtures, period));
  const byLane = tf.reshape(logPredicted, [layout.regimes, -1]);
  const { updated, logDensities, shortfalls } = update(batch, predicted, byLane, period);

  // Pr[H_t | Y_t] = f(y_t | H_t, Y_{t-1}) Pr[H_t | Y_{t-1}] / f(y_t | Y_{t-1})
  const logJoint = tf.add(logPredicted, tf.reshape(logDensities, logPredicted.shape));
  const contribution = algebra.normalise(logJoint, [0, 1]).logTotal();
  const logUpdated = tf.sub(logJoint, contribution);

  return {
    predicted,
    updated,
    logPredicted,
    logUpdated,
    beliefs: beliefsFrom(batch, updated, logUpdated),
    contribution,
    shortfalls: tf.max(tf.reshape(shortfalls, [layout.observables, -1, 1, samples]), 1, true),
  };
}
