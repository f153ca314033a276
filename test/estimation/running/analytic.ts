// Runs the gradient searches and the chains on a likelihood in plain JavaScript, whose answers are known.
import { findDisagreements } from '../../../src/estimation/diagnostics/convergence.js';
import { isOrdered, logPriorOf } from '../../../src/estimation/parameters.js';
import { sampleByChains } from '../../../src/estimation/running/chains.js';
import { runClimbs } from '../../../src/estimation/running/climbs.js';
import { sharingBatches } from '../../../src/estimation/posterior/lockstep.js';

const STEP = 1e-6;
const REJECTED = { cause: 'indeterminate', reason: 'the test rejects this.' };

export function differences(f, at) {
  return at.map(
    (value, axis) => (f(at.with(axis, value + STEP)) - f(at.with(axis, value - STEP))) / (2 * STEP),
  );
}

/** `isRejected` cuts a region off. `slopes` is the likelihood's gradient, for which differences stand in by default. */
export function jobFor(
  { logLikelihood, slopes, isRejected, model, orderings = [], ...rest },
  search = {},
  starts = [],
) {
  const space = { parameters: rest.parameters, transitionRows: rest.transitionRows, orderings };
  const names = space.parameters.map(({ name }) => name);
  function evaluate(values, { gradient, unordered }) {
    const logPrior = logPriorOf(space, values);
    if (logPrior === -Infinity || isRejected?.(values) || !(unordered || isOrdered(space, values)))
      return { logPosterior: -Infinity, logLikelihood: -Infinity, logPrior, rejection: REJECTED };
    const own = logLikelihood(values);
    const evaluation = { logPosterior: own + logPrior, logLikelihood: own, logPrior };
    if (!gradient) return evaluation;
    const all = slopes?.(values) ?? differences(logLikelihood, values);
    return {
      ...evaluation,
      gradient: all.map((slope, at) => slope + space.parameters[at].prior.slope(values[at])),
    };
  }
  const engine = { precision: 'float64' };
  return {
    plan: {
      problem: { ...space, model: model ?? { transitions: [] }, modelNames: names },
      search: {
        colonies: starts.map((start) => ({ start })),
        gradient: { seed: 1, climbs: 8, hops: 16, ...search },
      },
    },
    posterior: sharingBatches({
      names,
      engine,
      gradientMethod: async () => 'exact',
      evaluate: async (draws, options) => draws.map((values) => evaluate(values, options)),
    }),
  };
}

export async function sampleByGradient(target, { seed = 1, search, starts, ...sampler } = {}) {
  const job = jobFor(target, { seed, ...search }, starts);
  const { modes, searches } = await runClimbs(job, 4);
  const settings = { seed, runs: 4, chains: 8, draws: 160, mostDraws: 640, ...sampler };
  const { figures, tally } = await sampleByChains(job, settings, modes);
  return { ...figures, tally, searches, disagreements: findDisagreements(figures) };
}
