// Any order of the regimes has the same likelihood. So a search is left free, and its end is relabelled.
import { indices, type Vector } from '../../numerics/linear-algebra.js';
import { namesInRegime, type RegressionLayout } from '../../models/regression-layout.js';

/** [regime]: the first parameter that switches. Regimes rise in it. */
export function rankingParameters({ regimes }: RegressionLayout): string[] {
  const lists = regimes.map(namesInRegime);
  const role = lists[0].findIndex((name, at) => name !== lists.at(-1)![at]);
  return role < 0 ? [] : lists.map((names) => names[role]);
}

/** [regime]: the regime that has this rank in the values. `names` are all of the layout's. */
export function risingOrder(layout: RegressionLayout, names: readonly string[], values: Vector): number[] {
  const ranks = rankingParameters(layout).map((name) => values[names.indexOf(name)]);
  return indices(ranks.length).sort((first, second) => ranks[first] - ranks[second]);
}

/** [parameter]: the one whose estimate it takes, when each regime takes over from the one that `order` gives it. */
export function sourcesFor(
  layout: RegressionLayout,
  names: readonly string[],
  order: readonly number[],
): number[] {
  const sources = new Map<string | undefined, string | undefined>();
  for (const [regime, former] of order.entries()) {
    const formerNames = namesInRegime(layout.regimes[former]);
    namesInRegime(layout.regimes[regime]).forEach((name, role) => sources.set(name, formerNames[role]));
    layout.transition[regime].forEach((name, to) => sources.set(name, layout.transition[former][order[to]]));
  }
  return names.map((name) => names.indexOf(sources.get(name) ?? name));
}

/** [parameter]: the one whose estimate it takes, for the regimes to be in rising order. */
export function relabelling(layout: RegressionLayout, names: readonly string[], values: Vector): number[] {
  return sourcesFor(layout, names, risingOrder(layout, names, values));
}
