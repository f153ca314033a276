// One period of the backward recursion. The paper's α + P r and P − P N P are taken from the updated moments,
//
//     α_{t|n} = α_{t|t} + P_{t|t} ρ,    P_{t|n} = P_{t|t} − P_{t|t} M P_{t|t},
//
// with ρ = Σ w T' r_{t+1} and M = Σ w T' N_{t+1} T, which are zero but for the lagged states.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Smoother } from '../../../engine.js';
import { dot, outer, range, tidy, widen } from './algebra.js';
import type { TensorBatch } from './batch.js';
import type { FilterStep } from './filter.js';
import { estimateFrom, type Estimate } from './summary.js';
import type { Innovation } from './update.js';

/** What the smoother needs to keep of one period of the filter. */
export interface TapeEntry {
  readonly updated: Estimate;
  readonly logPredicted: Tensor;
  /** P_{t|t}: [lagged, requested, regime, lane] */
  readonly covariances: Tensor;
  readonly innovations: readonly Innovation[];
}

/** What the later data say of each history. Its `r` and `N` are the ρ and M above. */
export interface SmoothingSums {
  /** log Pr[H | Y_n]: [regime, lane] */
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

export function tapeEntryOf(batch: TensorBatch, step: FilterStep): TapeEntry {
  const { lagged, requested } = batch.layout;
  return {
    updated: estimateFrom(batch, step.updated, tf.clone(step.beliefs.logProbabilities)),
    logPredicted: step.logPredicted,
    covariances: batch.algebra.block(step.updated.covariances, lagged, requested),
    innovations: step.innovations,
  };
}

/** The last period has nothing later to learn from. */
function lastPeriodSums({ layout }: TensorBatch, { updated }: TapeEntry): SmoothingSums {
  const { logProbabilities } = updated;
  const size = layout.lagged.length;
  return {
    logProbabilities,
    r: tf.fill([size, ...logProbabilities.shape], 0),
    N: layout.variances ? tf.fill([size, size, ...logProbabilities.shape], 0) : undefined,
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
  const logUpdated = tf.reshape(entry.updated.logProbabilities, [1, collapsed, regimes, samples]);
  const logQ = batch.logTransitionsInto(period + 1);

  // Pr[H_t | Y_n] = Pr[H_t | Y_t] Σ Q(s_t, s_{t+1}) · ratio
  const posterior = algebra.normalise(tf.add(logQ, later.logRatios), 0);
  // An unreachable history hears nothing, or its r could grow until 0 · r is NaN.
  const weights = tf.mul(
    smoother === 'paper' ? tf.exp(logQ) : posterior.weights,
    algebra.reachable(logUpdated),
  );
  const average = (x: Tensor): Tensor =>
    tf.reshape(dot(weights, tf.reshape(x, [-1, regimes, collapsed, 1, samples]), 1), x.shape);

  return {
    logProbabilities: tf.reshape(tf.add(logUpdated, posterior.logTotal), entry.logPredicted.shape),
    r: average(later.r),
    N: later.N && average(later.N),
  };
}

function smoothedEstimate(
  { algebra }: TensorBatch,
  entry: TapeEntry,
  { logProbabilities, r, N }: SmoothingSums,
): Estimate {
  const { updated, covariances: P } = entry;
  return {
    logProbabilities,
    means: tf.add(updated.means, dot(P, widen(r, 1))),
    variances: N && updated.variances && tf.sub(updated.variances, dot(P, algebra.crossProduct(N, P))),
  };
}

/** Puts zeros before the first row. */
function padRows(x: Tensor, count: number): Tensor {
  return tf.concat([tf.fill([count, ...x.shape.slice(1)], 0), x]);
}

/** Takes r and N back through this period's observables, last first, and then through its dynamics. */
function passBack(
  batch: TensorBatch,
  entry: TapeEntry,
  sums: SmoothingSums,
  period: number,
): Omit<Message, 'logRatios'> {
  const { algebra } = batch;
  const { observables, lagged } = batch.layout;
  const core = observables + lagged.length;
  const { coreLoadings } = batch.dynamicsAt(period);

  let r = padRows(sums.r, observables);
  let N = sums.N && padRows(algebra.transpose(padRows(sums.N, observables)), observables);
  for (const i of range(observables).reverse()) {
    const { precision, score, gain } = entry.innovations[i];
    const K = algebra.rows(gain, range(core));
    const e = algebra.unit(core, i);
    // With L = I − K e':  r ← e v / F + L' r,  N ← e e' / F + L' N L
    r = tf.add(r, tf.mul(e, tf.sub(score, dot(K, r))));
    if (!N) continue;
    const NK = dot(N, widen(K, 1));
    const border = tf.sub(tf.mul(e, tf.add(precision, dot(K, NK))), NK);
    N = tf.sub(tf.add(N, outer(e, border)), outer(NK, e));
  }

  const A = algebra.transpose(coreLoadings);
  return {
    r: dot(A, widen(r, 1)),
    N: N && algebra.crossProduct(A, algebra.crossProduct(N, A)),
  };
}

/** `paper` revises by the regime's probability, and `posterior` by the whole history's. */
function logRatiosOf(
  batch: TensorBatch,
  smoother: Smoother,
  logSmoothed: Tensor,
  logPredicted: Tensor,
): Tensor {
  const { algebra, layout, samples } = batch;
  const [smoothed, predicted] = [logSmoothed, logPredicted]
    .map((logs) => tf.reshape(logs, [layout.regimes, layout.collapsed, 1, samples]))
    .map((logs) => (smoother === 'paper' ? algebra.normalise(logs, 1).logTotal : logs));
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
    : lastPeriodSums(batch, entry);
  return {
    estimate: smoothedEstimate(batch, entry, sums),
    message: {
      ...tidy(() => passBack(batch, entry, sums, period)),
      logRatios: logRatiosOf(batch, smoother, sums.logProbabilities, entry.logPredicted),
    },
  };
}
