// The ended runs as weighted draws, and the statistics of such draws.
import { dot, indices, sum, type Vector } from '../../numerics/linear-algebra.js';
import { effectiveSampleSize, normaliseLogWeights } from '../../numerics/resampling.js';
import type { Marginal, PosteriorFigures, RunsEstimate } from '../posterior-result.js';
import { densityAt } from '../samplers/mixture.js';
import { importanceProposal, type RunState } from '../samplers/smc.js';
import { logAdmissibleMass, type Particle, type Target } from '../samplers/target.js';

/** An importance step that is worth fewer draws, in most runs, tells less than the last stage does. */
const LEAST_EFFECTIVE_SIZE = 100;

export interface WeightedRun {
  readonly particles: readonly Particle[];
  /** The draws' weights, which sum to 1. */
  readonly weights: Vector;
  readonly logMarginalLikelihood: number;
  /** This is that figure's variance, as far as the run alone can tell it. */
  readonly variance: number;
}

function byImportance(run: RunState): WeightedRun & { effectiveSize: number } {
  const { drawn, particles } = run.importance;
  const proposal = importanceProposal(run);
  const { weights, logSum } = normaliseLogWeights(
    particles.map((one) => one.logPrior + one.logLikelihood - densityAt(proposal, one.position).logDensity),
  );
  const effectiveSize = particles.length > 0 ? effectiveSampleSize(weights) : 0;
  // Truncated at √n times their mean (Ionides, 2008), so that no one draw sways a mean or a quantile.
  const truncated = weights.map((weight) => Math.min(weight, 1 / Math.sqrt(drawn)));
  const total = sum(truncated);
  return {
    particles,
    weights: truncated.map((weight) => weight / total),
    logMarginalLikelihood: logSum - Math.log(drawn),
    variance: 1 / effectiveSize - 1 / drawn,
    effectiveSize,
  };
}

function byTempering(run: RunState, target: Target): WeightedRun {
  const { particles, logNormalisingConstant } = run;
  const logMarginalLikelihood = logNormalisingConstant + logAdmissibleMass(run.prior, target);
  return {
    particles,
    weights: particles.map(() => 1 / particles.length),
    logMarginalLikelihood,
    variance: 0,
  };
}

export interface WeightedRuns {
  readonly source: PosteriorFigures['source'];
  readonly runs: readonly WeightedRun[];
  /** [run] */
  readonly effectiveSizes: Vector;
  readonly temperedLogMarginalLikelihoods: Vector;
}

export function weighRuns(ended: readonly RunState[], target: Target): WeightedRuns {
  const [importance, tempering] = [ended.map(byImportance), ended.map((run) => byTempering(run, target))];
  const effectiveSizes = importance.map(({ effectiveSize }) => effectiveSize);
  const good = effectiveSizes.filter((size) => size >= LEAST_EFFECTIVE_SIZE).length;
  const isUsable = 2 * good > ended.length && !effectiveSizes.includes(0);
  return {
    source: isUsable ? 'importance' : 'tempering',
    runs: isUsable ? importance : tempering,
    effectiveSizes,
    temperedLogMarginalLikelihoods: tempering.map(({ logMarginalLikelihood }) => logMarginalLikelihood),
  };
}

/**
 * The mean of the runs' figures. A few runs can agree by luck, so its standard error is never less than
 * their own `variances` imply.
 */
export function acrossRuns(figures: Vector, variances: Vector = []): RunsEstimate {
  const count = figures.length;
  const value = sum(figures) / count;
  const between = sum(figures.map((figure) => (figure - value) ** 2)) / (count - 1);
  return { value, standardError: Math.sqrt(Math.max(between, sum(variances) / count) / count) };
}

/** The posterior mean of a quantity, given as [run][draw], with each run's own. */
export function meanAcrossRuns(
  runs: readonly Pick<WeightedRun, 'weights'>[],
  quantities: readonly Vector[],
): RunsEstimate & { byRun: Vector } {
  const byRun = runs.map(({ weights }, run) => dot(weights, quantities[run]));
  const variances = runs.map(({ weights }, run) =>
    sum(weights.map((weight, draw) => (weight * (quantities[run][draw] - byRun[run])) ** 2)),
  );
  return { ...acrossRuns(byRun, variances), byRun };
}

/** The weights need not sum to 1, and the shares must rise. */
export function quantiles(values: Vector, weights: Vector, shares: Vector): number[] {
  const order = indices(values.length).sort((left, right) => values[left] - values[right]);
  const total = sum(weights);
  let [rank, cumulative] = [0, weights[order[0]]];
  return shares.map((share) => {
    while (cumulative < share * total && rank < order.length - 1) cumulative += weights[order[++rank]];
    return values[order[rank]];
  });
}

export function marginalOf(values: Vector, weights: Vector): Marginal {
  const total = sum(weights);
  const mean = dot(weights, values) / total;
  const squares = values.map((value) => (value - mean) ** 2);
  const [q05, q50, q95] = quantiles(values, weights, [0.05, 0.5, 0.95]);
  return { mean, sd: Math.sqrt(dot(weights, squares) / total), q05, q50, q95 };
}
