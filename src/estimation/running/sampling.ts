// From either sampler's draws to the posterior of a result: its verdict, its densities and its smoothed regimes.
import { columnOf, indices, pick, type Vector } from '../../numerics/linear-algebra.js';
import { openStream, uniform } from '../../numerics/random.js';
import { resampleSystematically } from '../../numerics/resampling.js';
import { dataFingerprint } from '../diagnostics/comparison.js';
import { findDisagreements, posteriorWarnings } from '../diagnostics/convergence.js';
import { densityCurves } from '../diagnostics/densities.js';
import type { RunDraws, Sampled } from '../diagnostics/posterior-figures.js';
import { averageSmoothed } from '../diagnostics/smoothed-averages.js';
import type { EstimationPlan } from '../plan.js';
import type { SampledPosterior, SmoothedAverages } from '../posterior-result.js';
import type { Tally } from '../rejections.js';
import { createTarget } from '../samplers/target.js';
import type { Estimation } from '../summary.js';
import type { Job } from './job.js';

/** The number of each run's draws that are smoothed. */
const SMOOTHED_DRAWS = 250;
/** A draw that is smoothed is solved on its own and with all its states, which costs about this many likelihoods. */
const SMOOTHING_COST = { dsge: 60, 'state-space': 10 };

export const expectedSmoothing = ({ problem, dating }: EstimationPlan, runs: number): number =>
  dating.windows.length * runs * SMOOTHED_DRAWS * SMOOTHING_COST[problem.model.kind];

export interface SamplerResult extends Sampled {
  readonly tally: Tally;
}

/** [run][draw]: so many equally weighted draws of each run, in a random order. Each mode gets its share of them. */
function equallyWeighted(draws: readonly RunDraws[], count: number, seed: number | string): Vector[][] {
  return draws.map(({ values, weights, modes }, run) => {
    const stream = openStream(seed, run, `${count} posterior draws`);
    const byMode = indices(values.length).sort((left, right) => modes[left] - modes[right]);
    const chosen = pick(byMode, resampleSystematically(pick(weights, byMode), count, uniform(stream)));
    const keys = chosen.map(() => uniform(stream));
    const shuffled = indices(count).sort((left, right) => keys[left] - keys[right]);
    return pick(values, pick(chosen, shuffled));
  });
}

async function smoothWindows(
  { plan: { problem, seed, dating }, engine, onProgress, signal }: Job,
  draws: readonly RunDraws[],
): Promise<SmoothedAverages[]> {
  const { windows, smoother } = dating;
  if (problem.model.states.length + problem.model.chains.length === 0) return [];
  const thinned = equallyWeighted(draws, SMOOTHED_DRAWS, seed);
  const total = windows.length * draws.length * SMOOTHED_DRAWS;
  let done = 0;
  const onSmoothed = (count: number): void =>
    onProgress?.({ stage: 'Smoothing', done: (done += count), total });
  const smoothed: SmoothedAverages[] = [];
  for (const window of windows) {
    smoothed.push(await averageSmoothed(problem, window, thinned, { smoother, engine, signal, onSmoothed }));
  }
  return smoothed;
}

async function describePosterior(
  job: Job,
  { figures, draws, tally }: SamplerResult,
): Promise<SampledPosterior> {
  const { problem, seed } = job.plan;
  const disagreements = findDisagreements(figures);
  const [values, weights] = [draws.flatMap((run) => run.values), draws.flatMap((run) => run.weights)];
  const { priors } = createTarget(problem, job.posterior.evaluate);
  return {
    converged: disagreements.length === 0,
    disagreements,
    ...figures,
    ...tally,
    dataFingerprint: dataFingerprint(problem),
    parameterDraws: equallyWeighted(draws, figures.particles, seed).flatMap((run, index) =>
      run.map((one) => ({ run: index + 1, values: one })),
    ),
    densities: priors.map((prior, axis) => densityCurves(columnOf(values, axis), weights, prior)),
    smoothed: await smoothWindows(job, draws),
  };
}

function smoothingWarnings({ smoothed, runs }: SampledPosterior): string[] {
  const wanted = runs.length * SMOOTHED_DRAWS;
  return smoothed
    .filter(({ draws }) => draws < wanted)
    .map(
      ({ draws, periods }) =>
        `${wanted - draws} of ${wanted} draws could not be smoothed on ${periods[0]} to ${periods.at(-1)}, ` +
        "and are left out of the posterior's regime probabilities and states.",
    );
}

/** Adds the sampled posterior, and its warnings, to what the searches found. */
export async function withPosterior(
  estimation: Estimation,
  job: Job,
  sampled: SamplerResult,
): Promise<Estimation> {
  const posterior = await describePosterior(job, sampled);
  const warnings = [
    ...posteriorWarnings(posterior, estimation.logPosterior),
    ...smoothingWarnings(posterior),
  ];
  return { ...estimation, posterior, warnings: [...warnings, ...estimation.warnings] };
}
