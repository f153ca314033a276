// Fits on this thread, with each estimator's posterior kept from one batch of samples to the next.
import type { PreparedData } from '../../analysis/prepare.js';
import type { Engine } from '../../kernels/engine.js';
import { createPosterior, type Posterior } from '../posterior/posterior.js';
import { createEstimator, type Estimator, type EstimatorRecipe } from './estimator.js';
import { fitSamples, type NumberedSample, type SampleFit } from './fit.js';

/** Each holds a model and its circuit. */
const MOST_KEPT = 256;

/** Plain data, so that it can cross to a worker thread. */
export interface FitTask {
  /** Equal only for tasks with the same recipe and reference. */
  readonly key: string;
  readonly recipe: EstimatorRecipe;
  /** The data of the reference draw. They are the same in every batch, so that no digit depends on it. */
  readonly reference: PreparedData;
  readonly samples: readonly NumberedSample[];
}

export type Fitter = (task: FitTask) => Promise<SampleFit[]>;

/** The engine stays the caller's to close. */
export function createFitter(engine: Engine, signal?: AbortSignal): Fitter {
  const kept = new Map<string, { estimator: Estimator; posterior: Posterior }>();
  return ({ key, recipe, reference, samples }) => {
    if (!kept.has(key)) {
      if (kept.size === MOST_KEPT) kept.clear();
      const estimator = createEstimator(recipe);
      // On one thread a posterior starts no workers, and so needs no closing.
      const posterior = createPosterior({ ...estimator.problem, data: reference }, engine, {
        threads: 1,
        signal,
      });
      kept.set(key, { estimator, posterior });
    }
    const { estimator, posterior } = kept.get(key)!;
    return fitSamples(estimator, posterior, samples);
  };
}
