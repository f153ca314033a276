import { laggedStates } from '../../system/stationary/lagged-block.js';
import type { SwitchingSystem } from '../../system/system.js';
import { momentsOfSystem, type ErgodicMoments } from './moments.js';

/** It is a count, so that no machine differs. */
const MOST_WORK = 1e7;

/** The moments, and why any are missing. */
export interface FoundMoments {
  readonly moments: ErgodicMoments | null;
  readonly lack?: string;
}

/** In proportion to the work of the moments, which the variance decomposition repeats for each part. */
function workOfMoments({ matrices, states }: SwitchingSystem): number {
  const lagged = laggedStates(matrices.map(({ T }) => T)).length;
  return matrices.length * (lagged + matrices.length) * (lagged ** 2 + states.length ** 2 / 20);
}

/** As much of the moments as is quick to compute, unless `all` are wanted. */
export function quickMoments(system: SwitchingSystem, declared: number, all: boolean = false): FoundMoments {
  const work = all ? 0 : workOfMoments(system);
  const slow = (what: string): string => `In a model of this size, ${what} only with --moments.`;
  if (work > MOST_WORK) return { moments: null, lack: slow('the ergodic moments are computed') };
  const decompose = work * (system.shocks.length + 1) <= MOST_WORK;
  const moments = momentsOfSystem(system, declared, { decompose });
  if (!moments) {
    const reason = 'nothing in it is stationary, or the long run of a chain depends on its start';
    return { moments, lack: `The model has no ergodic moments: ${reason}.` };
  }
  return { moments, lack: decompose ? undefined : slow('the variance decomposition is computed') };
}
