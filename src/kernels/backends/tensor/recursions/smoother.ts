// One period of the backward recursion. The paper's α + P r and P − P N P are taken from the updated moments,
//
//     α_{t|n} = α_{t|t} + P_{t|t} ρ,    P_{t|n} = P_{t|t} − P_{t|t} M P_{t|t},
//
// with ρ = Σ w T' r_{t+1} and M = Σ w T' N_{t+1} T, which are zero but for the lagged states.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Smoother } from '../../../engine.js';
import { dot, pairsOf, range, tidy, widen } from './algebra.js';
import type { TensorBatch } from './batch.js';
import type { FilterStep } from './filter.js';
import type { Estimate } from './summary.js';
import type { Moments } from './update.js';

/** What the smoother needs to keep of one period of the filter. The last three come from the update's border. */
export interface TapeEntry {
  readonly updated: Estimate;
  readonly logPredicted: Tensor;
  /** P_{t|t}: [requested, lagged, regime, lane] */
  readonly covariances: Tensor;
  /** T' L', where L = I − K Z: [lagged before, lagged, regime, lane] */
  readonly derivatives: Tensor;
  /** T' Z' F⁻¹ v: [lagged before, regime, lane] */
  readonly score: Tensor;
  /** −T' Z' F⁻¹ Z T, where the task asks for variances. */
  readonly hessian?: Tensor;
}

/** What the later data say of each history. Its `r` and `N` are the ρ and M above. */
export interface SmoothingSums {
  /** log Pr[H | Y_n]: [regime, collapsed history, 1, sample] */
  readonly logProbabilities: Tensor;
  /** [lagged, regime, lane] */
  readonly r: Tensor;
  /** [lagged, lagged, regime, lane], where the task asks for variances. */
  readonly N?: Tensor;
}

/** What a period hands to the one before it: T' r and T' N T for each of its own histories. */
export interface Message extends Omit<SmoothingSums, 'logProbabilities'> {
  /** log (Pr[· | Y_n] / Pr[· | Y_{t-1}]) of the history or its regime: [regime, collapsed or 1, 1, sample] */
  readonly logRatios: Tensor;
}

/** P + D D' of the requested states with the lagged ones. */
function covariancesOf({ algebra, layout }: TensorBatch, { bordered, factor }: Moments): Tensor {
  const { lagged, requested } = layout;
  const mirrored = (rows: readonly number[]): number[][] =>
    pairsOf(requested, rows).map((pair) => pair.toReversed());
  const shape = [requested.length, lagged.length];
  const narrow = algebra.pick(bordered, mirrored(lagged), shape);
  if (!factor) return narrow;
  const columns = range(lagged.length);
  const D = algebra.pick(factor, mirrored(columns), [...shape, 1]);
  return tf.add(narrow, algebra.product(D, algebra.block(factor, columns, lagged)));
}

export function tapeEntryOf(batch: TensorBatch, step: FilterStep, updated: Estimate): TapeEntry {
  const { algebra, layout } = batch;
  const { bordered } = step.updated;
  const [[, ...rows], [mean, ...columns]] = [layout.border.rows, layout.border.columns];
  return {
    updated,
    logPredicted: step.logPredicted,
    covariances: covariancesOf(batch, step.updated),
    derivatives: algebra.block(bordered, rows, layout.lagged),
    score: algebra.pick(bordered, pairsOf(rows, [mean])),
    hessian: layout.variances ? algebra.block(bordered, rows, columns) : undefined,
  };
}

/** The last period has nothing later to learn from. */
function lastPeriodSums({ updated, score, hessian }: TapeEntry): SmoothingSums {
  return {
    logProbabilities: updated.logProbabilities,
    r: tf.fill(score.shape, 0),
    N: hessian && tf.fill(hessian.shape, 0),
  };
}

/** Averages the next period's messages over each history's successors. */
function averageSuccessors(
  batch: TensorBatch,
  smoother: Smoother,
  entry: TapeEntry,
  later: Message,
  period: number,
): SmoothingSums {
  const { algebra, samples } = batch;
  const { regimes, collapsed } = batch.layout;
  const logUpdated = tf.reshape(entry.updated.logProbabilities, [collapsed, regimes, samples]);
  const logQ = batch.logTransitionsInto(period + 1);

  // Pr[H_t | Y_n] = Pr[H_t | Y_t] Σ Q(s_t, s_{t+1}) · ratio
  const posterior = algebra.normalise(tf.add(logQ, later.logRatios), 0);
  // An unreachable history hears nothing, or its r could grow until 0 · r is NaN.
  const weights = tf.mul(
    smoother === 'paper' ? tf.exp(logQ) : posterior.weights(),
    algebra.reachable(logUpdated),
  );
  const average = (x: Tensor): Tensor =>
    tf.reshape(dot(weights, tf.reshape(x, [-1, regimes, collapsed, 1, samples]), 1), x.shape);

  return {
    logProbabilities: tf.reshape(tf.add(logUpdated, posterior.logTotal()), entry.logPredicted.shape),
    r: average(later.r),
    N: later.N && average(later.N),
  };
}

function smoothedEstimate(
  { algebra }: TensorBatch,
  { updated, covariances: P }: TapeEntry,
  { logProbabilities, r, N }: SmoothingSums,
): Estimate {
  return {
    logProbabilities,
    means: tf.add(updated.means, dot(P, r, 1)),
    variances:
      N && updated.variances && tf.sub(updated.variances, dot(algebra.product(widen(P, 2), N), P, 1)),
  };
}

/** T' r = T' (Z' F⁻¹ v + L' ρ),  T' N T = T' (Z' F⁻¹ Z + L' M L) T */
function passBack(
  { algebra }: TensorBatch,
  { derivatives: G, score, hessian }: TapeEntry,
  { r, N }: SmoothingSums,
): Omit<Message, 'logRatios'> {
  const times = (a: Tensor, b: Tensor): Tensor => algebra.product(widen(a, 2), b);
  return {
    r: tf.add(score, dot(G, r, 1)),
    N: N && hessian && tf.sub(times(G, times(N, algebra.transpose(G))), hessian),
  };
}

/** `paper` revises by the regime's probability, and `posterior` by the whole history's. */
function logRatiosOf(
  { algebra, layout }: TensorBatch,
  smoother: Smoother,
  logSmoothed: Tensor,
  logPredicted: Tensor,
): Tensor {
  const [smoothed, predicted] = [logSmoothed, logPredicted].map((logs) =>
    smoother === 'paper' && layout.collapsed > 1 ? algebra.normalise(logs, 1).logTotal() : logs,
  );
  return tf.sub(smoothed, algebra.finite(predicted));
}

export function smootherStep(
  batch: TensorBatch,
  smoother: Smoother,
  entry: TapeEntry,
  later: Message | undefined,
  period: number,
): { estimate: Estimate; message: Message } {
  const sums = later
    ? tidy(() => averageSuccessors(batch, smoother, entry, later, period))
    : lastPeriodSums(entry);
  return {
    estimate: smoothedEstimate(batch, entry, sums),
    message: {
      ...tidy(() => passBack(batch, entry, sums)),
      logRatios: logRatiosOf(batch, smoother, sums.logProbabilities, entry.logPredicted),
    },
  };
}
