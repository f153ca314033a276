// One period of the backward pass, history by history. It redoes the innovations from the tape's mixtures,
// which costs less than storing them would.
import { indices } from '../../../numerics/linear-algebra.js';
import type { EstimateName } from '../../engine.js';
import { assign, compute } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { exp } from '../../codegen/elementary.js';
import { plus, remainder, times, type Int } from '../../codegen/integers.js';
import { transpose, type LaneMatrix } from '../../codegen/matrices.js';
import { load, subtract, type Real } from '../../codegen/reals.js';
import { negative, product, scaled, type Term } from '../../codegen/terms.js';
import { divideByCovariance } from './factorisation.js';
import { forEachHistory, predictObservables, type Innovation, type Prediction } from './prediction.js';
import { ifPossible, logProduct, normalise } from './probabilities.js';
import { setting } from '../settings.js';
import { isSmoothed } from '../shape.js';
import { estimateVariances } from './variances.js';
import type { View, Workspace } from './workspace.js';

export const DIFFUSE_MOMENTS = ['delta', 'deltaCovariance', 'deltaUnknown', 'cross'] as const;
export const MOMENTS = ['r', 'N', ...DIFFUSE_MOMENTS] as const;

/** Clears the average over a history's successors, since nothing comes after the last period. */
export function clearAverage(space: Workspace, group: Int): void {
  space.shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) return;
    const average = space.average(group, estimate);
    for (const part of MOMENTS) assign(space.code, average[part]);
    space.code.store(average.logRatio, 0);
  });
}

/** Averages the messages of the histories that can follow a group. Here alone the two smoothers differ. */
export function averageSuccessors(space: Workspace, group: Int): void {
  const { code, shape } = space;
  const regimes = indices(shape.regimes);
  const from = space.regimeOf(group);
  const logQ = space.logTransition();
  const firstSuccessor = code.integer(remainder(times(group, shape.regimes), setting('histories')));

  shape.estimates.forEach((name, estimate) => {
    if (!isSmoothed(name)) return;
    const isPaper = name === 'smoothed-paper';
    const messages = regimes.map((to) => space.message(plus(firstSuccessor, to), estimate));

    // Q(s_t, s_{t+1}) Pr[· | Y_n] / Pr[· | Y_t], of the next regime (paper) or the next history (posterior)
    const logRatio = (to: number): Real =>
      load((isPaper ? space.partialEstimate(to, estimate) : messages[to]).logRatio);
    const { shares, logTotal } = normalise(
      code,
      regimes.map((to) => logProduct(logQ(from, to, group), logRatio(to))),
    );
    const weights = isPaper ? regimes.map((to) => exp(code, logQ(from, to, group))) : shares;

    const average = space.average(group, estimate);
    code.store(average.logRatio, logTotal);
    for (const part of MOMENTS)
      assign(code, average[part], ...messages.map((message, to) => scaled(weights[to], message[part])));
  });
}

/** Every requested estimate, for each of one job's histories. */
export function estimateHistories(space: Workspace, job: Int): void {
  const { code, shape } = space;
  const prediction = predictObservables(space, job);
  forEachHistory(space, job, prediction, (innovation) => {
    const { history } = innovation;
    shape.estimates.forEach((name, estimate) => {
      weighHistory(space, history, name, estimate);
      STEPS[name](space, prediction, innovation, estimate);
      if (!shape.variances && !shape.formulas?.equations) return;
      const { mean, loadings } = space.historyEstimate(history, estimate);
      const x = loadingsOnStates(space, history, estimate);
      assign(code, mean, ...outputTerms(code, prediction, innovation, { ...loadings, x }, 1));
    });
    if (shape.variances) estimateVariances(space, prediction, innovation);
  });
}

/**
 * The outputs' mean, c + A_o E[x_{t-1}] + B_o k + Cov(noise) · loadings. It is linear in the loadings, so it
 * serves as well for their weighted sum over histories, whose total probability is `share`.
 */
export function outputTerms(
  code: Code,
  { A, B, revealed }: Pick<Prediction, 'A' | 'B' | 'revealed'>,
  { noise, intercepts }: Pick<Innovation, 'noise' | 'intercepts'>,
  loadings: Omit<View<'loadings'>, 'diffuse'> & { readonly x?: LaneMatrix },
  share: Real,
): Term[] {
  return [
    ...intercepts.map(({ o }) => scaled(share, o)),
    product(A.o, loadings.previous),
    product(B.o, compute(code, scaled(share, revealed))),
    ...(loadings.x ? [product(noise.ox, loadings.x)] : []),
    product(noise.oy, loadings.y),
  ];
}

/** The history's probability under one estimate. */
function weighHistory(space: Workspace, history: Int, name: EstimateName, estimate: number): void {
  const { code } = space;
  const { logProbability } = space.historyEstimate(history, estimate);
  const { prior, posterior } = space.weights(history);
  if (!isSmoothed(name)) return code.store(logProbability, load(name === 'predicted' ? prior : posterior));

  // Pr[H_t | Y_n] = Pr[H_t | Y_t] Σ w
  const later = space.average(remainder(history, setting('groups')), estimate);
  const logSmoothed = code.real(logProduct(load(posterior), load(later.logRatio)));
  code.store(logProbability, logSmoothed);
  code.store(space.message(history, estimate).logRatio, subtract(logSmoothed, load(prior)));
}

/** A smoother's loadings on the noise in x_t are the averaged message u. The other estimates have none. */
export function loadingsOnStates(space: Workspace, history: Int, estimate: number): LaneMatrix | undefined {
  if (!isSmoothed(space.shape.estimates[estimate])) return undefined;
  return space.average(remainder(history, setting('groups')), estimate).r;
}

type Step = (space: Workspace, prediction: Prediction, innovation: Innovation, estimate: number) => void;

const predict: Step = (space, { mean }, { history }, estimate) => {
  const { code } = space;
  const { loadings } = space.historyEstimate(history, estimate);
  assign(code, loadings.previous, mean);
  assign(code, loadings.y);
};

const update: Step = (space, { mean, AyP }, { history, v, F }, estimate) => {
  const { code } = space;
  const { loadings } = space.historyEstimate(history, estimate);
  // F⁻¹ v
  const onObservables = transpose(divideByCovariance(code, F, transpose(v)));
  assign(code, loadings.previous, mean, product(transpose(AyP), onObservables));
  assign(code, loadings.y, onObservables);
};

const smooth: Step = (space, { A, mean, covariance, AyP }, { history, noise, v, F }, estimate) => {
  const { code } = space;
  const later = space.average(remainder(history, setting('groups')), estimate);
  const message = space.message(history, estimate);
  const { loadings } = space.historyEstimate(history, estimate);
  const { prior } = space.weights(history);

  // With u = Σ w T′ r_{t+1}, the paper's r_t is u + Z′ F⁻¹ (v − Z P u).
  const Tu = compute(code, product(transpose(A.x), later.r));
  const unexplained = compute(
    code,
    v,
    negative(product(AyP, Tu)),
    negative(product(transpose(noise.xy), later.r)),
  );
  const onObservables = transpose(divideByCovariance(code, F, transpose(unexplained)));
  const Tr = compute(code, Tu, product(transpose(A.y), onObservables));

  // A history that cannot happen passes nothing back, since nothing keeps its r from growing.
  assign(code, message.r, scaled(code.real(ifPossible(load(prior), 1)), Tr));
  assign(code, loadings.previous, mean, product(covariance, Tr));
  assign(code, loadings.y, onObservables);
};

const STEPS: Record<EstimateName, Step> = {
  predicted: predict,
  updated: update,
  'smoothed-paper': smooth,
  'smoothed-posterior': smooth,
};
