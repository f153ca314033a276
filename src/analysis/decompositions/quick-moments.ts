import { laggedStates } from '../../system/stationary/lagged-block.js';
import type { SwitchingSystem } from '../../system/system.js';
import { momentsOfSystem, type ErgodicMoments } from './moments.js';

/** The most work that counts as quick. It is a count and not a time, so that all machines print the same. */
const MOST_WORK = 1e7;
/** Even the smallest model takes this much to solve. */
const SOLVING_WORK = 9000;

/** The moments, and why any are missing. */
export interface FoundMoments {
  readonly moments: ErgodicMoments | null;
  readonly lack?: string;
}

/** A count in proportion to the work of the moments, which the variance decomposition repeats for each part. */
function workOfMoments({ matrices, states }: SwitchingSystem): number {
  const lagged = laggedStates(matrices.map(({ T }) => T)).length;
  return matrices.length * (lagged + matrices.length) * (lagged ** 2 + states.length ** 2 / 20);
}

/** Tells whether the moments and the variance decomposition of so many draws take only a few seconds. */
export function areQuickOverDraws(system: SwitchingSystem, draws: number): boolean {
  return (
    !system.formulas &&
    draws * (SOLVING_WORK + workOfMoments(system) * (system.shocks.length + 1)) <= MOST_WORK
  );
}

/** Computes those moments that are quick to compute, or all of them if `all` is set. */
export function quickMoments(system: SwitchingSystem, declared: number, all: boolean = false): FoundMoments {
  if (system.formulas && !all) {
    const lack =
      'The transitions depend on the states, and those shown are the ones at rest. The ergodic moments have no closed form.';
    return { moments: null, lack };
  }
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
