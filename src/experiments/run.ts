// An experiment goes through four steps. `config/` reads it, `planning/` lists its passes, cells and tables,
// `computing/` scores the samples in batches, and `statistics/` sums those into results. `storage/` keeps the
// batches, so that a run can resume.
import { lazy } from '../runtime/lazy.js';
import type { Monitoring } from '../runtime/progress.js';
import type { Engine } from '../kernels/engine.js';
import { jobOf, likelihoodJob, type Job } from '../kernels/selection/job.js';
import { usingEngine, type EngineChoice } from '../kernels/selection/using-engine.js';
import { computePaths } from './computing/paths.js';
import { computeBatches, type ComputeOptions } from './computing/pipeline.js';
import { requestFor } from './computing/scoring.js';
import { loadConfig, type ConfigOverrides } from './config/read.js';
import type { ExperimentConfig } from './config/schema.js';
import { createManifest, portableWarnings } from './manifest.js';
import { openPlan, type ExperimentPlan } from './planning/plan.js';
import type { ExperimentResults } from './results.js';
import { summarise } from './statistics/summarise.js';
import { Tally } from './statistics/tally.js';

export interface ExperimentOptions extends ConfigOverrides, Monitoring, EngineChoice {}

/** Each estimator has programs of its own to compile, so a study is large only if its estimators mostly are. */
function jobOfStudies(plans: readonly ExperimentPlan[]): Job {
  const jobs = plans.flatMap(({ estimators = [], passes, samples }) =>
    estimators.map(({ problem, evaluations }, pass) =>
      likelihoodJob({ ...problem, data: passes[pass].key }, samples * evaluations),
    ),
  );
  return { isSmall: 2 * jobs.filter(({ isSmall }) => isSmall).length > jobs.length };
}

/** It counts all their samples, so that `auto` chooses for a shard as it does for the whole run. */
export function jobOfPlans(plans: readonly ExperimentPlan[]): Job {
  const sweeps = plans.flatMap((plan) =>
    (plan.estimators ? [] : plan.passes.filter(({ outside }) => !outside)).map((pass) => ({
      source: pass.calibration.source,
      first: 0,
      samples: plan.samples,
      passes: [requestFor(plan, pass, [])],
    })),
  );
  return sweeps.length > 0 ? jobOf(sweeps) : jobOfStudies(plans);
}

export type RunOptions = Omit<ComputeOptions, 'meanwhile'>;

export async function runPlan(
  plan: ExperimentPlan,
  engine: Engine,
  options: RunOptions,
): Promise<ExperimentResults> {
  const start = performance.now();
  const tally = new Tally(plan.design, engine.info.precision);
  const range = { from: 0, to: plan.samples };
  const meanwhile = lazy(() => computePaths(plan, engine, options.signal));
  const reusedSamples = await computeBatches(plan, engine, range, (batch) => tally.add(batch), {
    ...options,
    meanwhile,
  });
  const paths = await meanwhile();
  const manifest = createManifest(plan, engine.info, {
    seconds: (performance.now() - start) / 1000,
    reusedSamples,
  });
  return summarise(tally, { manifest, paths, warnings: portableWarnings(plan) });
}

/** Runs a config, given as a path, a bundled name or an object, and writes no file. */
export async function runExperiment(
  config: string | ExperimentConfig,
  options: ExperimentOptions = {},
): Promise<ExperimentResults> {
  const { onProgress, onWarning, signal } = options;
  const plan = await openPlan(loadConfig(config, options), signal);
  for (const warning of plan.warnings) onWarning?.(warning);

  return usingEngine(options, (engine) => runPlan(plan, engine, { onProgress, onWarning, signal }), {
    job: jobOfPlans([plan]),
    onWarning,
    signal,
  });
}
