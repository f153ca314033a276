import type { PreparedData } from '../../analysis/prepare.js';
import type { Engine, FilterTask } from '../../kernels/engine.js';
import { describeFailure } from '../../kernels/failures.js';
import type { Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Rejection } from '../rejections.js';
import { isRejection, type Solved } from './solve-draws.js';

/** All that the likelihood depends on, but for the estimated parameters. */
export interface LikelihoodProblem {
  readonly model: Model;
  readonly data: PreparedData;
  readonly filter: Filter;
  readonly skip: number;
}

/** A draw's log-likelihood, or why it has none. */
export type Outcome = number | Rejection;

/** One sample for each system, all on the same observations. */
export function likelihoodTask(problem: LikelihoodProblem, systems: readonly SwitchingSystem[]): FilterTask {
  const { filter, skip, data } = problem;
  const { length, observations } = data;
  return { systems, samples: systems.length, filter, skip, length, observations, estimates: [], states: [] };
}

/** Filters the systems as one batch. The rejections among them keep their places. */
export async function filterSystems(
  problem: LikelihoodProblem,
  solved: readonly Solved[],
  engine: Engine,
  signal?: AbortSignal,
): Promise<Outcome[]> {
  const systems = solved.filter((one): one is SwitchingSystem => !isRejection(one));
  if (systems.length === 0) return solved.filter(isRejection);
  // One system alone would be compiled as another kernel.
  const batch = systems.length === 1 ? [systems[0], systems[0]] : systems;
  const { logLikelihoods, failures } = await engine.filter({ ...likelihoodTask(problem, batch), signal });
  const filtered: Outcome[] = Array.from(logLikelihoods);
  for (const failure of failures) {
    const reason = describeFailure(failure, problem.model.observables, problem.data.periods);
    filtered[failure.sample] = { cause: failure.cause, reason };
  }
  let next = 0;
  return solved.map((one) => (isRejection(one) ? one : filtered[next++]));
}
