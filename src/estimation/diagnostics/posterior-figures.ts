// From the ended runs to the marginal likelihood, each parameter's marginal and each mode's mass.
import { columnOf, maximum, pick, tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import type { PosteriorFigures, PosteriorMode } from '../posterior-result.js';
import { logAdmissibleMass, type RunState } from '../samplers/smc.js';
import type { Target } from '../samplers/target.js';
import { findBasins } from './basins.js';
import { acrossRuns, marginalOf, meanAcrossRuns, weighRuns, type WeightedRun } from './weighted-draws.js';

/** One run's draws of the parameters themselves. */
export interface RunDraws {
  /** [draw][parameter] */
  readonly values: readonly Vector[];
  readonly weights: Vector;
  /** [draw] */
  readonly modes: readonly number[];
}

/** The log of the mean, which has less bias than the mean of the logs. */
function logMean(logs: Vector): number {
  return normaliseLogWeights(logs).logSum - Math.log(logs.length);
}

function marginalLikelihoods(
  runs: readonly WeightedRun[],
  ended: readonly RunState[],
  target: Target,
): Pick<
  PosteriorFigures,
  'logMarginalLikelihood' | 'logMarginalLikelihoodRenormalised' | 'admissiblePriorMass'
> {
  const logs = runs.map(({ logMarginalLikelihood }) => logMarginalLikelihood);
  const variances = runs.map(({ variance }) => variance);
  const logMasses = ended.map((run) => logAdmissibleMass(run, target));
  const massVariances = ended.map(({ prior }) => 1 / prior.admitted - 1 / prior.drawn);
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
  { runs, draws }: { runs: readonly WeightedRun[]; draws: readonly RunDraws[] },
  { names, target }: { names: readonly string[]; target: Target },
): PosteriorMode & { byRun: Vector } {
  const indicators = draws.map(({ modes }) => modes.map((one) => Number(one === mode)));
  const { byRun, ...mass } = meanAcrossRuns(runs, indicators);
  const members = indicators.flat().flatMap((isMember, at) => (isMember ? [at] : []));
  const within = <Item>(all: readonly (readonly Item[])[]): Item[] => pick(all.flat(), members);
  const [values, weights] = [within(draws.map((one) => one.values)), within(runs.map((one) => one.weights))];
  const heights = within(runs.map(({ particles }) => particles)).map(
    ({ position, logPrior, logLikelihood }) => logPrior - target.logJacobian(position) + logLikelihood,
  );
  return {
    mass: members.length === indicators.flat().length ? { value: 1, standardError: 0 } : mass,
    logPosterior: maximum(heights),
    parameters: names.map((name, axis) => ({ name, ...marginalOf(columnOf(values, axis), weights) })),
    byRun,
  };
}

export async function summariseRuns(
  ended: readonly RunState[],
  target: Target,
  names: readonly string[],
): Promise<{ figures: PosteriorFigures; draws: RunDraws[] }> {
  const { source, runs, effectiveSizes, temperedLogMarginalLikelihoods } = weighRuns(ended, target);
  const mixtures = ended.map(({ mixture }) => mixture);
  const basins = await findBasins(runs, mixtures, target);
  const draws = runs.map(({ particles, weights }, run) => ({
    values: particles.map(({ position }) => target.valuesAt(position)),
    weights,
    modes: basins[run],
  }));
  const modes = tabulate(maximum(basins.flat()) + 1, (mode) =>
    describeMode(mode, { runs, draws }, { names, target }),
  );

  const allWeights = runs.flatMap(({ weights }) => weights);
  const columns = names.map((_, axis) => draws.map(({ values }) => columnOf(values, axis)));
  const means = columns.map((column) => meanAcrossRuns(runs, column));
  const parameters = names.map((name, axis) => {
    const prior = target.priors[axis];
    const [q05, q50, q95] = [0.05, 0.5, 0.95].map((share) => prior.toValue(prior.positionAt(share)));
    const marginal = marginalOf(columns[axis].flat(), allWeights);
    return { name, ...marginal, mcse: means[axis].standardError, prior: { q05, q50, q95 } };
  });
  const figures = {
    ...marginalLikelihoods(runs, ended, target),
    parameters,
    modes: modes.map(({ mass, logPosterior, parameters }) => ({ mass, logPosterior, parameters })),
    source,
    runs: runs.map(({ logMarginalLikelihood }, run) => ({
      logMarginalLikelihood,
      temperedLogMarginalLikelihood: temperedLogMarginalLikelihoods[run],
      stages: ended[run].exponents.length,
      effectiveSampleSize: effectiveSizes[run],
      masses: modes.map(({ byRun }) => byRun[run]),
      means: means.map(({ byRun }) => byRun[run]),
    })),
  };
  return { figures, draws };
}
