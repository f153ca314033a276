// From the runs' weighted draws to the marginal likelihood, each parameter's marginal and each mode's mass.
import { columnOf, maximum, pick, tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import type { PosteriorFigures, PosteriorMode, RunSummary } from '../posterior-result.js';
import type { RunState, SamplerSettings } from '../samplers/smc.js';
import { logAdmissibleMass, type PriorCounts, type Target } from '../samplers/target.js';
import { findBasins } from './basins.js';
import { acrossRuns, marginalOf, meanAcrossRuns, weighRuns } from './weighted-draws.js';

/** This is what one run of either sampler has found. */
export interface RunDraws {
  /** [draw][parameter] */
  readonly values: readonly Vector[];
  /** These three are [draw]. The weights sum to 1, and the modes count from 0 for the heaviest. */
  readonly weights: Vector;
  readonly modes: readonly number[];
  readonly logPosteriors: Vector;
  readonly logMarginalLikelihood: number;
  /** This is that figure's variance, as far as the run alone can tell it. */
  readonly variance: number;
  readonly prior: PriorCounts;
}

export interface Sampled {
  readonly figures: PosteriorFigures;
  readonly draws: readonly RunDraws[];
}

type SharedFigures = Omit<PosteriorFigures, 'method' | 'particles' | 'steps' | 'source' | 'runs'> & {
  readonly runs: readonly Pick<RunSummary, 'logMarginalLikelihood' | 'masses' | 'means'>[];
};

/** The log of the mean, which has less bias than the mean of the logs. */
function logMean(logs: Vector): number {
  return normaliseLogWeights(logs).logSum - Math.log(logs.length);
}

function marginalLikelihoods(
  runs: readonly RunDraws[],
  target: Target,
): Pick<
  PosteriorFigures,
  'logMarginalLikelihood' | 'logMarginalLikelihoodRenormalised' | 'admissiblePriorMass'
> {
  const logs = runs.map(({ logMarginalLikelihood }) => logMarginalLikelihood);
  const variances = runs.map(({ variance }) => variance);
  const logMasses = runs.map(({ prior }) => logAdmissibleMass(prior, target));
  const massVariances = runs.map(({ prior }) => 1 / prior.admitted - 1 / prior.drawn);
  const [value, logMass] = [logMean(logs), logMean(logMasses)];
  const renormalised = acrossRuns(
    logs.map((log, run) => log - logMasses[run]),
    variances.map((variance, run) => variance + massVariances[run]),
  );
  const mass = Math.exp(logMass);
  return {
    logMarginalLikelihood: { ...acrossRuns(logs, variances), value },
    logMarginalLikelihoodRenormalised: { ...renormalised, value: value - logMass },
    admissiblePriorMass: {
      value: mass,
      standardError: mass * acrossRuns(logMasses, massVariances).standardError,
    },
  };
}

function describeMode(
  mode: number,
  runs: readonly RunDraws[],
  names: readonly string[],
): PosteriorMode & { byRun: Vector } {
  const indicators = runs.map(({ modes }) => modes.map((one) => Number(one === mode)));
  const { byRun, ...mass } = meanAcrossRuns(runs, indicators);
  const members = indicators.flat().flatMap((isMember, at) => (isMember ? [at] : []));
  const within = <Item>(partOf: (run: RunDraws) => readonly Item[]): Item[] =>
    pick(runs.map(partOf).flat(), members);
  const [values, weights] = [within((run) => run.values), within((run) => run.weights)];
  return {
    mass: members.length === indicators.flat().length ? { value: 1, standardError: 0 } : mass,
    logPosterior: maximum(within((run) => run.logPosteriors)),
    parameters: names.map((name, axis) => ({ name, ...marginalOf(columnOf(values, axis), weights) })),
    byRun,
  };
}

export function describeRuns(
  runs: readonly RunDraws[],
  target: Target,
  names: readonly string[],
): SharedFigures {
  const modes = tabulate(maximum(runs.flatMap((run) => run.modes)) + 1, (mode) =>
    describeMode(mode, runs, names),
  );
  const allWeights = runs.flatMap(({ weights }) => weights);
  const columns = names.map((_, axis) => runs.map(({ values }) => columnOf(values, axis)));
  const means = columns.map((column) => meanAcrossRuns(runs, column));
  const parameters = names.map((name, axis) => {
    const prior = target.priors[axis];
    const [q05, q50, q95] = [0.05, 0.5, 0.95].map((share) => prior.toValue(prior.positionAt(share)));
    const marginal = marginalOf(columns[axis].flat(), allWeights);
    return { name, ...marginal, mcse: means[axis].standardError, prior: { q05, q50, q95 } };
  });
  return {
    ...marginalLikelihoods(runs, target),
    parameters,
    modes: modes.map(({ mass, logPosterior, parameters }) => ({ mass, logPosterior, parameters })),
    runs: runs.map(({ logMarginalLikelihood }, run) => ({
      logMarginalLikelihood,
      masses: modes.map(({ byRun }) => byRun[run]),
      means: means.map(({ byRun }) => byRun[run]),
    })),
  };
}

/** Sums up the runs of sequential Monte Carlo. */
export async function summariseRuns(
  ended: readonly RunState[],
  target: Target,
  names: readonly string[],
  { particles, steps }: SamplerSettings,
): Promise<Sampled> {
  const { source, runs, effectiveSizes, temperedLogMarginalLikelihoods } = weighRuns(ended, target);
  const mixtures = ended.map(({ mixture }) => mixture);
  const basins = await findBasins(runs, mixtures, target);
  const draws = runs.map(({ particles: own, ...rest }, run) => ({
    ...rest,
    values: own.map(({ position }) => target.valuesAt(position)),
    logPosteriors: own.map((one) => one.logPrior - target.logJacobian(one.position) + one.logLikelihood),
    modes: basins[run],
    prior: ended[run].prior,
  }));
  const shared = describeRuns(draws, target, names);
  const summaries = shared.runs.map((own, run) => ({
    ...own,
    temperedLogMarginalLikelihood: temperedLogMarginalLikelihoods[run],
    stages: ended[run].exponents.length,
    effectiveSampleSize: effectiveSizes[run],
  }));
  return { figures: { method: 'smc', ...shared, source, runs: summaries, particles, steps }, draws };
}
