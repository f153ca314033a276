// Samples a plan's posterior: runs the sampler to its end, saving it as it goes, and sums its draws up.
import { existsSync } from 'node:fs';
import { InputError, throwIfCancelled } from '../runtime/errors.js';
import { columnOf, indices, pick, sum, type Vector } from '../numerics/linear-algebra.js';
import { openStream, uniform } from '../numerics/random.js';
import { resampleSystematically } from '../numerics/resampling.js';
import type { Engine } from '../kernels/engine.js';
import { hasCheckpoints, loadCheckpoint, checkpointPath, saveCheckpoint } from './checkpoints.js';
import { dataFingerprint } from './diagnostics/comparison.js';
import { findDisagreements, posteriorWarnings } from './diagnostics/convergence.js';
import { densityCurves } from './diagnostics/densities.js';
import { summariseRuns, type RunDraws } from './diagnostics/posterior-figures.js';
import { averageSmoothed } from './diagnostics/smoothed-averages.js';
import type { EstimationPlan } from './plan.js';
import type { SampledPosterior, SmoothedAverages } from './posterior-result.js';
import type { Posterior } from './posterior/posterior.js';
import { addToTally, EMPTY_TALLY, type Tally } from './rejections.js';
import { haveEnded, initRuns, shareDone, stepRuns } from './samplers/runs.js';
import type { RunState, SamplerSettings } from './samplers/smc.js';
import { createTarget } from './samplers/target.js';
import type { SearchOptions } from './searches.js';
import type { Estimation } from './summary.js';

const SAVE_EVERY_MS = 2000;
/** A large population is saved less often: after this many times as long as saving took. */
const WORK_PER_SAVE = 20;
/** Of each run's draws, and of the progress. */
const SMOOTHED_DRAWS = 250;
const SMOOTHING_SHARE = 0.05;

type SamplingPlan = EstimationPlan & { readonly sampler: SamplerSettings };

interface SamplerState {
  readonly runs: readonly RunState[];
  readonly tally: Tally;
}

function resume(path: string, { folder, onWarning, onResume }: SearchOptions): SamplerState | undefined {
  const saved = loadCheckpoint<SamplerState>(path, 'the sampler', onWarning);
  if (saved) onResume?.(saved.tally.draws, 'sampler');
  else if (folder !== undefined && !existsSync(path) && hasCheckpoints(folder, 'sampler')) {
    onWarning?.(
      `the sampler's runs saved in ${folder} do not fit this config, model, data or engine. New ones begin.`,
    );
  }
  return saved;
}

function stageOf(runs: readonly RunState[]): string {
  const slowest = Math.min(...runs.map(({ exponents }) => exponents.at(-1) ?? 0));
  if (slowest === 0) return 'Drawing from the priors';
  return slowest < 1 ? `Tempering (exponent ${slowest.toPrecision(2)})` : 'Sampling the posterior';
}

async function runSampler(
  { config, problem, sampler }: SamplingPlan,
  posterior: Posterior,
  options: SearchOptions,
): Promise<SamplerState> {
  const { folder, onProgress, signal } = options;
  // One file holds all the runs, since they share their batches.
  const path =
    folder === undefined
      ? undefined
      : checkpointPath(folder, `sampler-${sampler.runs}`, problem, sampler, posterior.engine);
  let state = (path && resume(path, options)) || { runs: initRuns(sampler), tally: EMPTY_TALLY };
  let { tally } = state;
  const target = createTarget(problem, async (draws) => {
    const evaluations = await posterior.evaluate(draws);
    tally = addToTally(tally, evaluations);
    return evaluations;
  });

  let [saved, due, done] = [state, Date.now(), 0];
  async function save(): Promise<void> {
    if (path === undefined || state === saved) return;
    const began = Date.now();
    await saveCheckpoint(path, (saved = state));
    due = Date.now() + Math.max(SAVE_EVERY_MS, WORK_PER_SAVE * (Date.now() - began));
  }
  try {
    while (!haveEnded(state.runs)) {
      throwIfCancelled(signal);
      const runs = await stepRuns(state.runs, target, sampler);
      state = { runs, tally };
      done = Math.max(done, sum(runs.map((run) => shareDone(run, sampler))) / runs.length);
      onProgress?.({ stage: stageOf(runs), done: (1 - SMOOTHING_SHARE) * done, total: 1 });
      if (Date.now() >= due) await save();
    }
  } catch (error) {
    if (error instanceof InputError && !error.place) config.refuse(['estimate'], error.reason);
    throw error;
  } finally {
    await save();
  }
  return state;
}

/** [run][draw]: so many equally weighted draws of each run, in a random order. Each mode gets its share of them. */
function equallyWeighted(draws: readonly RunDraws[], count: number, { seed }: SamplerSettings): Vector[][] {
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
  { problem, sampler, dating }: SamplingPlan,
  draws: readonly RunDraws[],
  engine: Engine,
  { onProgress, signal }: SearchOptions,
): Promise<SmoothedAverages[]> {
  const { windows, smoother } = dating;
  if (problem.model.states.length + problem.model.chains.length === 0) return [];
  const thinned = equallyWeighted(draws, SMOOTHED_DRAWS, sampler);
  const all = windows.length * sampler.runs * SMOOTHED_DRAWS;
  let left = all;
  const onSmoothed = (count: number): void => {
    left -= count;
    onProgress?.({ stage: 'Smoothing', done: 1 - (SMOOTHING_SHARE * left) / all, total: 1 });
  };
  const smoothed: SmoothedAverages[] = [];
  for (const window of windows) {
    smoothed.push(await averageSmoothed(problem, window, thinned, { smoother, engine, signal, onSmoothed }));
  }
  return smoothed;
}

async function samplePosterior(
  plan: SamplingPlan,
  { posterior, engine }: { posterior: Posterior; engine: Engine },
  options: SearchOptions,
): Promise<SampledPosterior> {
  const { problem, sampler } = plan;
  const { runs, tally } = await runSampler(plan, posterior, options);
  const target = createTarget(problem, (values) => posterior.evaluate(values));
  const { figures, draws } = await summariseRuns(runs, target, posterior.names);
  const disagreements = findDisagreements(figures);
  const [values, weights] = [draws.flatMap((run) => run.values), draws.flatMap((run) => run.weights)];
  return {
    converged: disagreements.length === 0,
    disagreements,
    ...figures,
    particles: sampler.particles,
    steps: sampler.steps,
    ...tally,
    dataFingerprint: dataFingerprint(problem),
    parameterDraws: equallyWeighted(draws, sampler.particles, sampler).flatMap((run, index) =>
      run.map((one) => ({ run: index + 1, values: one })),
    ),
    densities: target.priors.map((prior, axis) => densityCurves(columnOf(values, axis), weights, prior)),
    smoothed: await smoothWindows(plan, draws, engine, options),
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
  plan: SamplingPlan,
  means: { posterior: Posterior; engine: Engine },
  options: SearchOptions,
): Promise<Estimation> {
  const posterior = await samplePosterior(plan, means, options);
  const warnings = [
    ...posteriorWarnings(posterior, estimation.logPosterior),
    ...smoothingWarnings(posterior),
  ];
  return { ...estimation, posterior, warnings: [...warnings, ...estimation.warnings] };
}
