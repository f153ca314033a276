// With `estimate: all`, any order of the regimes fits a sample equally well. A fit has them rising in one parameter,
// which may say little about which is which. So its regimes take the labels of the true ones that they are nearest to.
import { risingOrder, sourcesFor } from '../../estimation/automatic/regime-order.js';
import type { ParameterEstimate } from '../../estimation/result.js';
import { indices, pick, sum, type Vector } from '../../numerics/linear-algebra.js';
import type { PassEstimator } from './estimators.js';

export interface MatchedFit {
  /** [estimated parameter] */
  readonly estimates: readonly ParameterEstimate[];
  /** Whether the rising order would have given other labels. */
  readonly isRelabelled: boolean;
}

/** The sum of the squared errors, each in its standard errors. An estimate without one, or without a truth, adds nothing. */
function distance(estimates: readonly ParameterEstimate[], truths: Vector): number {
  const squares = estimates.map(
    ({ value, standardError }, at) => ((value - truths[at]) / (standardError ?? NaN)) ** 2,
  );
  return sum(squares.filter(Number.isFinite));
}

/** The orders in which two regimes have changed places, or one has moved. With up to three regimes these are all. */
function neighbours(order: readonly number[]): number[][] {
  return order.flatMap((one, from) =>
    order.flatMap((other, to) =>
      from === to
        ? []
        : [order.with(from, other).with(to, one), order.toSpliced(from, 1).toSpliced(to, 0, one)],
    ),
  );
}

export function matchToTruth(
  { relabelled: layout, problem: { modelNames }, truths }: PassEstimator,
  fit: readonly ParameterEstimate[],
): MatchedFit {
  if (!layout) return { estimates: fit, isRelabelled: false };
  const inOrder = (order: readonly number[]): ParameterEstimate[] =>
    pick(fit, sourcesFor(layout, modelNames, order));
  const trueOrder = risingOrder(layout, modelNames, truths);
  const byRank = indices(trueOrder.length).map((regime) => trueOrder.indexOf(regime));
  let best = { order: byRank, distance: distance(inOrder(byRank), truths) };
  for (let last; last !== best;) {
    last = best;
    for (const order of neighbours(last.order)) {
      const tried = { order, distance: distance(inOrder(order), truths) };
      if (tried.distance < best.distance) best = tried;
    }
  }
  return { estimates: inOrder(best.order), isRelabelled: String(best.order) !== String(byRank) };
}
