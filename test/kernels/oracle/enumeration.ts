import { initialBeliefs, transitionInto } from './equations.js';
import { groupBy, logSum, merge, range, sum, summarise } from './gaussian.js';
import { conditionOnPath } from './joint-gaussian.js';
import { allHistories } from './textbook-filter.js';

/** Every regime path that can happen, from the period of the start on, with its prior probability. */
function allPaths(system, length) {
  const given = system.initial.period;
  return initialBeliefs(system)
    .flatMap((start) =>
      allHistories(system.regimes.length, length - given).map((later) => {
        const regimes = [start.regime, ...later];
        const moves = later.map((to, i) => Math.log(transitionInto(system, i + given)[regimes[i]][to]));
        return { start, path: regimes.slice(-length), logPrior: start.logProbability + sum(moves) };
      }),
    )
    .filter(({ logPrior }) => logPrior > -Infinity);
}

/** The smoothers count the spread between histories up to a period, but not between what follows them. */
function withoutSpreadOfFutures(parts) {
  return groupBy(parts, (part) => part.past).map((group) => {
    const { mean, logProbability } = merge(group);
    const { covariance } = merge(group.map((part) => ({ ...part, mean })));
    return { regime: group[0].regime, logProbability, mean, covariance };
  });
}

/** Bayes' rule over all regime paths. A filter whose order covers the sample and its start must equal it. */
export const enumeration = (sample) => enumerate(sample, withoutSpreadOfFutures);

/** The same with the posterior's whole variance, which a particle filter has under either smoother's name. */
export function exactPosterior(sample) {
  const answer = enumerate(sample, (parts) => parts);
  return { ...answer, 'smoothed-paper': answer['smoothed-posterior'] };
}

function enumerate({ system, rows }, grouped) {
  const paths = allPaths(system, rows.length).map((entry) => ({
    ...entry,
    given: range(rows.length + 1).map(conditionOnPath(system, rows, entry.path, entry.start)),
  }));
  const evidence = (count) => logSum(paths.map(({ logPrior, given }) => logPrior + given[count].logDensity));
  const posterior = (period, count) =>
    paths.map(({ start, path, logPrior, given }) => ({
      ...given[count].momentsOf(period),
      past: [start.regime, ...path.slice(0, period + 1)],
      logProbability: logPrior + given[count].logDensity,
    }));
  const report = (parts) => summarise(parts, system.regimes.length);
  return {
    contributions: rows.map((_, t) => evidence(t + 1) - evidence(t)),
    predicted: rows.map((_, t) => report(posterior(t, t))),
    updated: rows.map((_, t) => report(posterior(t, t + 1))),
    'smoothed-posterior': rows.map((_, t) => report(grouped(posterior(t, rows.length)))),
  };
}
