// From the histories' estimates to the period's: the paper's sums over H_t.
import { assign, compute, temporaryMatrix } from '../../codegen/assign.js';
import { exp } from '../../codegen/elementary.js';
import { plus, quotient, remainder, times, type Int } from '../../codegen/integers.js';
import { add, load, subtract } from '../../codegen/reals.js';
import { negative, scaled } from '../../codegen/terms.js';
import { loadingsOnStates, outputTerms } from './backward.js';
import { shrinkCorrelations } from './correlations.js';
import { outputMoments } from './output-moments.js';
import { revealingObservables } from './prediction.js';
import { logSum } from './probabilities.js';
import { dynamicsOfRegime, setting } from '../settings.js';
import { isSmoothed } from '../shape.js';
import type { Workspace } from './workspace.js';

const LOADINGS = ['previous', 'y', 'diffuse'] as const;

/** Sums the loadings of the histories with one noise block, so that outputs are worked out once for them all. */
export function mergeBlock(space: Workspace, block: Int): void {
  const { code, shape } = space;
  const blocks = code.integer(space.noiseBlocks());
  const members = code.integer(quotient(setting('histories'), blocks));
  const member = (index: Int): Int => code.integer(plus(times(index, blocks), block));
  const dynamics = {
    ...space.dynamics(dynamicsOfRegime(space.regimeOf(block))),
    revealed: revealingObservables(space),
  };
  const noise = space.noise(block);
  const intercepts = space.intercepts(block, noise);

  shape.estimates.forEach((name, estimate) => {
    const sums = {
      previous: temporaryMatrix(code, shape.carried, 1),
      x: isSmoothed(name) ? temporaryMatrix(code, shape.carried, 1) : undefined,
      y: temporaryMatrix(code, shape.observables, 1),
      diffuse: temporaryMatrix(code, shape.diffuse > 0 ? shape.outputs : 0, 1),
    };
    const total = code.accumulator(0);
    for (const sum of Object.values(sums)) if (sum) assign(code, sum);
    const partial = space.partialEstimate(block, estimate);
    // Each history of a nonlinear model has its own regression, and so has worked out its own outputs.
    const areApart = shape.formulas?.equations !== undefined;
    if (areApart) assign(code, partial.mean);
    code.loop(0, members, (index) => {
      const history = member(index);
      const { logProbability, loadings, mean } = space.historyEstimate(history, estimate);
      const probability = exp(code, load(logProbability));
      code.update(total, add(total, probability));
      if (areApart) return assign(code, partial.mean, partial.mean, scaled(probability, mean));
      for (const part of LOADINGS) assign(code, sums[part], sums[part], scaled(probability, loadings[part]));
      if (sums.x)
        assign(code, sums.x, sums.x, scaled(probability, loadingsOnStates(space, history, estimate)!));
    });

    code.store(partial.probability, total);
    if (!areApart) {
      const terms = outputTerms(code, dynamics, { noise, intercepts }, sums, total);
      assign(code, partial.mean, ...terms, ...(shape.diffuse > 0 ? [sums.diffuse] : []));
    }

    // Pr[s_t | Y_n] / Pr[s_t | Y_{t-1}], for the period before. After the first period a block is a regime.
    if (name !== 'smoothed-paper') return;
    const smoothed = logSum(code, members, (index) =>
      load(space.historyEstimate(member(index), estimate).logProbability),
    );
    const predicted = logSum(code, members, (index) => load(space.weights(member(index)).prior));
    code.store(partial.logRatio, subtract(smoothed, predicted));
  });
}

export function mergePeriod(space: Workspace): void {
  const { code, shape } = space;
  shape.estimates.forEach((_name, estimate) => {
    const { mean, probabilities } = space.result().estimates(estimate);
    // The results are not in the cache, so the sum is made apart and stored once.
    const total = temporaryMatrix(code, shape.outputs, 1);
    for (const sum of [total, probabilities]) assign(code, sum);
    code.loop(0, space.noiseBlocks(), (block) => {
      const partial = space.partialEstimate(block, estimate);
      const probability = probabilities.pointer(space.regimeOf(block), 0);
      code.store(probability, add(load(probability), load(partial.probability)));
      assign(code, total, total, partial.mean);
    });
    assign(code, mean, total);
    if (shape.variances) mergeMoments(space, estimate);
  });
}

/** Σ μ (P + d d′), with d = a − ā: the variance within histories and the spread between them. */
function mergeMoments(space: Workspace, estimate: number): void {
  const { code, shape } = space;
  const { outer, sum, variancesOf } = outputMoments(space);
  const { mean, variance, covariance, componentSums } = space.result().estimates(estimate);
  const total = shape.covariances ? covariance : variance;
  assign(code, total);
  if (shape.components > 0) {
    code.loop(0, shape.components, (component) => {
      const { probability, gap, spread } = componentSums(component);
      code.store(probability, 0);
      for (const part of [gap, spread]) assign(code, part);
    });
  }

  code.loop(0, setting('histories'), (history) => {
    const own = space.historyEstimate(history, estimate);
    const probability = exp(code, load(own.logProbability));
    const gap = compute(code, own.mean, negative(mean));
    const weighted = scaled(probability, sum(own.variance, outer(gap, gap)));
    assign(code, total, total, weighted);
    if (shape.components === 0) return;
    const sums = componentSums(code.integer(remainder(history, shape.components)));
    code.store(sums.probability, add(load(sums.probability), probability));
    assign(code, sums.gap, sums.gap, scaled(probability, gap));
    assign(code, sums.spread, sums.spread, weighted);
  });
  if (!shape.covariances) return;
  assign(code, variance, variancesOf(covariance));
  if (isSmoothed(shape.estimates[estimate]) && shape.regimes > 1 && shape.outputs > 1 && !shape.resamples)
    shrinkCorrelations(space, covariance);
}
