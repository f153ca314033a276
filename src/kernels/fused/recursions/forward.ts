// One period of the filter: predict, update, weigh, collapse.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { exp, logOfProduct } from '../../codegen/elementary.js';
import { choose, not, plus, quotient, remainder, times, type Int } from '../../codegen/integers.js';
import { columnsOf, entry, transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { add, load, maximum, multiply, subtract, type Real } from '../../codegen/reals.js';
import { recurrence } from '../../codegen/sequences.js';
import { entrywise, negative, product, scaled } from '../../codegen/terms.js';
import { decorrelate } from './factorisation.js';
import { forEachHistory, predictObservables, type Innovation } from './prediction.js';
import { ifPossible, logProduct, logSum, normalise } from './probabilities.js';
import { setting } from '../settings.js';
import type { View, Workspace } from './workspace.js';

export const LOG_TWO_PI = Math.log(2 * Math.PI);

/** The host's prediction of period 1 is in the noise blocks, so the mixtures add nothing to it. */
export function clearMixture(space: Workspace, mixture: Int): void {
  const { mean, covariance } = space.mixture(mixture);
  for (const part of [mean, covariance]) assign(space.code, part);
}

export function startHistory(space: Workspace, history: Int): void {
  space.code.store(space.weights(history).prior, space.logPrior(history));
}

/** Is shown each update's W D⁻¹ and e′ D⁻¹. */
export type KeepUpdate = (
  space: Workspace,
  innovation: Innovation,
  gain: LaneMatrix,
  scaledE: LaneMatrix,
) => void;

/** The Kalman steps of one job's histories, and their weights before normalising. */
export function predictAndUpdate(space: Workspace, job: Int, keep?: KeepUpdate): void {
  const { code } = space;
  const prediction = predictObservables(space, job);
  const { A, B, mean, covariance, revealed, present, AyP } = prediction;

  // a = T a,  P = T P T′, and the covariance P Z′ with the observables
  const predictedMean = compute(code, product(A.x, mean), product(B.x, revealed));
  const xx = computeSymmetric(code, product(compute(code, product(A.x, covariance)), transpose(A.x)));
  const xy = compute(code, product(A.x, transpose(AyP)));

  forEachHistory(space, job, prediction, (innovation) => {
    const { history, noise, intercepts, v, F } = innovation;
    const { state, singular } = space.updated(history);
    const { W: e, scaled: scaledE } = decorrelate(code, F, transpose(v));
    // With W = P Z′ L′⁻¹ and e = L⁻¹ v:  a += W D⁻¹ e,  P −= W D⁻¹ W′
    const { W, scaled: gain } = decorrelate(code, F, xy, noise.xy);
    assign(code, state.mean, predictedMean, ...intercepts.map(({ x }) => x), product(gain, transpose(e)));
    assign(code, state.covariance, xx, noise.xx, negative(product(W, transpose(gain))));
    keep?.(space, innovation, gain, scaledE);

    // −2 log Λ = log |F| + v′ F⁻¹ v + p log 2π
    const logDeterminant = logOfProduct(code, F.pivots);
    const deviance = recurrence(code, v.rows).fold(0, v.rows, logDeterminant, (sum, k) =>
      add(sum, add(multiply(entry(e, 0, k), entry(scaledE, 0, k)), multiply(LOG_TWO_PI, entry(present, k)))),
    );
    if (space.shape.nis) assign(code, space.updated(history).nis, product(e, transpose(scaledE)));
    const { prior, posterior } = space.weights(history);
    code.store(posterior, logProduct(load(prior), multiply(-0.5, deviance)));
    code.store(singular, ifPossible(load(prior), F.singular));
  });
}

/** Bayes' rule over all histories, whose normalising constant is the period's likelihood. */
export function weigh(space: Workspace): void {
  const { code } = space;
  const logDensity = logSum(code, setting('histories'), (history) => load(space.weights(history).posterior));
  const singular = code.accumulator(0);
  code.loop(0, setting('histories'), (history) => {
    const { posterior } = space.weights(history);
    code.store(posterior, logProduct(load(posterior), subtract(0, logDensity)));
    code.update(singular, maximum(singular, load(space.updated(history).singular)));
  });
  const result = space.result();
  code.store(result.logDensity, logDensity);
  code.store(result.singular, singular);
  if (space.shape.nis) code.store(result.nis.pointer(0, 0), weighInnovations(space));
}

/** Σ μ v′ F⁻¹ v, with the updated probabilities μ. Under the true model its mean is the number of observables. */
function weighInnovations(space: Workspace): Real {
  const { code } = space;
  const total = code.accumulator(0);
  code.loop(0, setting('histories'), (history) => {
    const posterior = code.real(load(space.weights(history).posterior));
    const share = multiply(exp(code, posterior), entry(space.updated(history).nis, 0));
    code.update(total, add(total, ifPossible(posterior, share)));
  });
  return total;
}

/** The histories that merge into one mixture, by their oldest regime, and the weight of each. */
interface Parents extends ReturnType<typeof normalise> {
  readonly parents: readonly Int[];
  readonly posteriors: readonly Real[];
  readonly interacting: Int;
}

/** GPB's collapsing and IMM's mixing differ only in these weights. */
export function parentsOf(space: Workspace, mixture: Int): Parents {
  const { code, shape } = space;
  const logQ = space.logTransition();
  const regimes = indices(shape.regimes);
  const interacting = code.integer(setting('interacting'));
  const stride = code.integer(quotient(setting('histories'), regimes.length));
  const parents = regimes.map((oldest) =>
    code.integer(plus(times(oldest, stride), choose(interacting, 0, mixture))),
  );
  const posteriors = parents.map((parent) => code.real(load(space.weights(parent).posterior)));

  // IMM(1) weighs regime i by μ_i Q(i, j), for the regime j that this mixture leads to.
  const logWeights = posteriors.map((posterior) => code.accumulator(posterior));
  code.when(interacting, () => {
    logWeights.forEach((logWeight, from) =>
      code.update(logWeight, logProduct(logWeight, logQ(from, mixture))),
    );
  });
  return { parents, posteriors, interacting, ...normalise(code, logWeights) };
}

/** Makes one mixture for the next period, and the priors of the histories that start from it. */
export function collapse(space: Workspace, mixture: Int): void {
  const { code, shape, time } = space;
  const logQ = space.logTransition();
  const setPrior = (history: Int, value: Real): void =>
    code.store(space.weights(history, time.nextFrame).prior, value);
  const regimes = indices(shape.regimes);
  const { parents, posteriors, interacting, shares, logTotal } = parentsOf(space, mixture);
  const states = parents.map((parent) => space.updated(parent).state);
  mix(code, space.mixture(mixture, time.nextFrame), states, shares);

  // Pr[H_{t+1} | Y_t], for the histories that start from this mixture
  code.when(interacting, () => setPrior(mixture, logTotal));
  code.when(setting('pooled'), () => {
    code.loop(0, regimes.length, (to) => {
      const moves = regimes.map((from) => logProduct(posteriors[from], logQ(from, to)));
      setPrior(to, normalise(code, moves).logTotal);
    });
  });
  code.when(not(plus(interacting, setting('pooled'))), () => {
    const from = code.integer(remainder(mixture, regimes.length));
    const byOwnRows = (to: number): Real =>
      normalise(
        code,
        parents.map((parent, at) => logProduct(posteriors[at], logQ(from, to, parent))),
      ).logTotal;
    for (const to of regimes) {
      const prior = shape.formulas?.transition ? byOwnRows(to) : logProduct(logTotal, logQ(from, to));
      setPrior(plus(times(mixture, regimes.length), to), prior);
    }
  });
}

/** The Gaussian with a mixture's mean and covariance. */
function mix(
  code: Code,
  target: View<'gaussian'>,
  components: readonly View<'gaussian'>[],
  shares: readonly Real[],
): void {
  // a = Σ w_i a_i
  assign(code, target.mean, ...components.map(({ mean }, i) => scaled(shares[i], mean)));

  // P = Σ w_i (P_i + d_i d_i′), with d_i = a_i − a. As Σ w_i d_i = 0, the spread is Σ_{i>0} w_i d_i (a_i − a_0)′.
  const [first, ...others] = components;
  const weightedGaps = temporaryMatrix(code, target.mean.rows, others.length);
  const gapsToFirst = temporaryMatrix(code, target.mean.rows, others.length);
  others.forEach(({ mean }, i) => {
    const weightedGap = entrywise([mean, target.mean], (own, mixed) =>
      multiply(shares[i + 1], subtract(own, mixed)),
    );
    assign(code, columnsOf(weightedGaps, i), weightedGap);
    assign(code, columnsOf(gapsToFirst, i), mean, negative(first.mean));
  });
  const within = components.map(({ covariance }, i) => scaled(shares[i], covariance));
  assign(code, target.covariance, ...within, product(weightedGaps, transpose(gapsToFirst)));
}
