// This engine has no exact diffuse start. It takes the stated variance as it is, where that is as good.
import { indices } from '../../../numerics/linear-algebra.js';
import { InputError } from '../../../runtime/errors.js';
import { observedDeviations } from '../../../system/diffuse.js';
import type { FilterTask } from '../../engine.js';

/** Standard deviations: the start's must be this many times the noise and the first observation. */
const LEAST_RATIO = 10;
/** Beyond this many times the noise, float32 loses the noise. */
const MOST_RATIO = 1e5;

/** Refuses a diffuse start whose stated variance does not suit the units of the data. */
export function checkDiffuseStart({ systems, samples, length, observations }: FilterTask): void {
  const width = systems[0].observables.length;
  const deviations = systems.map(observedDeviations);
  for (const sample of indices(samples)) {
    const rows = observations
      .subarray((sample * length * width) % observations.length)
      .subarray(0, length * width);
    for (const { observable, start, noise } of deviations[sample % systems.length]) {
      const first = rows.find((value, cell) => cell % width === observable && !Number.isNaN(value)) ?? 0;
      if (start > LEAST_RATIO * Math.max(noise, Math.abs(first)) && start < MOST_RATIO * noise) continue;
      throw new InputError(
        `The tensor engine cannot start diffuse at the scale of "${systems[0].observables[observable]}". ` +
          'Use --engine wasm, whose diffuse start is exact.',
      );
    }
  }
}
