import { throwIfCancelled } from '../runtime/errors.js';
import { withFolderLock } from '../runtime/files/lock.js';
import { forOneSeries, openEngine } from '../kernels/selection/choose.js';
import type { Engine, EngineOptions } from '../kernels/engine.js';
import { likelihoodJob, type Job } from '../kernels/selection/job.js';
import { sum } from '../numerics/linear-algebra.js';
import { givenEngine, usingEngine, type EngineChoice } from '../kernels/selection/using-engine.js';
import type { EstimationConfig } from './config/schema.js';
import { checkFolder, writeEstimation } from './export.js';
import { planEstimation, type EstimationPlan, type PlanOptions, type SamplingOptions } from './plan.js';
import { createPosterior, type Posterior } from './posterior/posterior.js';
import { sharingBatches } from './posterior/lockstep.js';
import type { JobOptions } from './running/job.js';
import { carryOut } from './running/methods.js';
import type { Estimation } from './summary.js';

/** A posterior is told of no job, so its engine `auto` is `wasm`, which starts soonest. */
export interface PosteriorOptions extends PlanOptions, EngineChoice {}

export interface EstimateOptions extends PosteriorOptions, SamplingOptions {
  /** A folder for the checkpoints, the estimates and the model file. Without one, nothing is written. */
  readonly out?: string;
}

/** These are rough counts of likelihoods: of a search by gradients, for each pair of parameters, and of a sampler. */
const [SEARCHING, SAMPLING] = [100, 100_000];

/** Tells `auto` how long the estimation is. */
export function jobOfEstimation({ problem, search, sampler }: EstimationPlan): Job {
  const { length } = problem.parameters;
  const searching =
    search.method === 'bee-colony'
      ? sum(search.colonies.map(({ sources, cycles }) => 25 * length + 2 * sources * cycles))
      : SEARCHING * length ** 2;
  return likelihoodJob(problem, searching + (sampler ? SAMPLING : 0));
}

/** Carries out a plan on an open engine. With a folder, which must be locked, it resumes and writes there. */
export async function runEstimation(
  plan: EstimationPlan,
  engine: Engine,
  options: JobOptions,
): Promise<Estimation> {
  const posterior = createPosterior(plan.problem, engine, options);
  try {
    const estimation = await carryOut({ ...options, plan, engine, posterior: sharingBatches(posterior) });
    if (options.folder !== undefined) await writeEstimation(estimation, options.folder);
    return estimation;
  } finally {
    await posterior.close();
  }
}

/** Finds the mode of a config (a path, a bundled name or an object), and with `posterior` samples it too. */
export async function estimate(
  config: string | EstimationConfig,
  options: EstimateOptions = {},
): Promise<Estimation> {
  const { out: folder, onProgress, onWarning, signal } = options;
  throwIfCancelled(signal);
  const plan = await planEstimation(config, options);
  if (folder !== undefined) checkFolder(folder, plan);

  function estimateOn(engine: Engine): Promise<Estimation> {
    const { threads = engine.info.threads } = options;
    const work = (): Promise<Estimation> =>
      runEstimation(plan, engine, { folder, threads, onProgress, onWarning, signal });
    return folder === undefined ? work() : withFolderLock(folder, work, signal);
  }

  const estimation = await usingEngine(options, estimateOn, {
    job: jobOfEstimation(plan),
    signal,
    onWarning,
  });
  for (const warning of estimation.warnings) onWarning?.(warning);
  return estimation;
}

/** A config's posterior, to evaluate at batches of parameter vectors. The caller closes it. */
export async function openPosterior(
  config: string | EstimationConfig,
  options: PosteriorOptions = {},
): Promise<Posterior> {
  const { problem } = await planEstimation(config, options);
  const { threads, signal } = options;
  const given = givenEngine(options);
  const engine = given ?? (await openEngine(forOneSeries(options as EngineOptions)));
  const posterior = createPosterior(problem, engine, { threads: threads ?? engine.info.threads, signal });
  return engine === given
    ? posterior
    : { ...posterior, close: () => posterior.close().finally(() => engine.close()) };
}
