// One sample of a study, fitted alone.
import { createFitter } from '../../estimation/studies/fitter.js';
import { valuesByName } from '../../estimation/posterior/posterior.js';
import type { Engine } from '../../kernels/engine.js';
import { simulatorOf } from '../../system/simulation/source.js';
import { alignSystems } from '../planning/alignment.js';
import type { ExperimentPlan } from '../planning/plan.js';
import type { Pass } from '../planning/sweep.js';
import { matchToTruth } from '../studies/matching.js';
import { PassFitter } from './fitting.js';
import { replaySample, type Replay } from './replay.js';

/** The sample with its estimates of the parameters, and filtered at those. `number` counts from 0. */
export async function replayFit(
  plan: ExperimentPlan,
  pass: Pass,
  number: number,
  engine: Engine,
  signal?: AbortSignal,
): Promise<Replay> {
  const index = plan.passes.indexOf(pass);
  const fitter = new PassFitter(plan, index, engine.info);
  const samples = [simulatorOf(pass.calibration.source)(number)];
  const [fit] = await fitter.fit(samples, number, createFitter(engine, signal));
  if (typeof fit === 'string') {
    return {
      ...(await replaySample(plan, pass, number, engine, signal)),
      estimates: new Map(),
      failure: fit,
    };
  }

  const { problem } = plan.estimators![index];
  const { estimates } = matchToTruth(plan.estimators![index], fit);
  const [{ data }] = fitter.prepare(samples);
  const parameters = valuesByName(
    { ...problem, data },
    estimates.map(({ value }) => value),
  );
  const { system } = problem.model.solve({ parameters, regressors: data.regressors });
  const fitted = { ...pass, system, systemFor: undefined, alignment: alignSystems(pass.calibration, system) };
  return {
    ...(await replaySample(plan, fitted, number, engine, signal)),
    parameters: new Map(problem.parameters.map(({ name }, at) => [name, estimates[at]])),
  };
}
