import { ComputationError, InputError } from '../../runtime/errors.js';
import type { Engine, EstimateName, FilterTask, Smoother } from '../../kernels/engine.js';
import { describeFailure } from '../../kernels/failures.js';
import type { Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import { createSimulator } from '../../system/simulation/simulate.js';
import { secondsOf, type Trial } from './timing.js';

/** A benchmark estimates as many states as the paper reports. */
const ESTIMATED_STATES = 10;
const MAX_CELLS = 10 ** 8;
const SEED = 1;

/** Samples that are ready to be filtered in any way. */
export type Workload = Omit<FilterTask, 'filter' | 'estimates'>;

export interface Timing {
  readonly trial: Trial;
  /** The first run, which compiles. */
  readonly firstSeconds: number;
  /** The mean over the samples. */
  readonly logLikelihood: number;
}

export function simulateWorkload(model: Model, samples: number, length: number): Workload {
  const { system } = model.solve();
  const cells = length * system.observables.length;
  if (samples * cells > MAX_CELLS) {
    throw new InputError(
      `${samples} samples of ${length} periods are beyond the limit of ${MAX_CELLS} observed values.`,
    );
  }
  const simulate = createSimulator(system, { states: [] });
  const observations = new Float64Array(samples * cells);
  const regimePaths = new Uint16Array(samples * length);
  for (let sample = 0; sample < samples; sample++) {
    const drawn = simulate({ seed: SEED, sample, length });
    observations.set(drawn.observations, sample * cells);
    regimePaths.set(drawn.regimes, sample * length);
  }
  const states = model.states.slice(0, ESTIMATED_STATES).map((name) => system.states.indexOf(name));
  return {
    systems: [system],
    samples,
    length,
    observations,
    regimePaths,
    states,
    draws: { seed: SEED, first: 0 },
  };
}

/**
 * Runs the workload once. Without a smoother it computes the likelihood alone, and with one the smoothed means and
 * probabilities too.
 */
export async function warmUp(
  engine: Engine,
  workload: Workload,
  filter: Filter,
  smoother?: Smoother,
): Promise<Timing> {
  const estimates: EstimateName[] = smoother ? [`smoothed-${smoother}`] : [];
  let logLikelihood = NaN;
  const trial: Trial = () =>
    secondsOf(async () => {
      const { logLikelihoods, failures } = await engine.filter({ ...workload, filter, estimates });
      if (failures.length > 0)
        throw new ComputationError(describeFailure(failures[0], workload.systems[0].observables));
      logLikelihood = logLikelihoods.reduce((total, value) => total + value) / workload.samples;
    });
  const firstSeconds = await trial();
  return { trial, firstSeconds, logLikelihood };
}
