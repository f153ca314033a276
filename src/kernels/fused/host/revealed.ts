// Finds the lagged states that an observable gives away exactly, and that so need no covariance.
import { indices } from '../../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../../system/system.js';
import type { FilterTask } from '../../engine.js';
import type { Regression } from './regression.js';
import type { KernelStructure, Line, RevealedState } from './structure.js';

/** How closely two equations must be proportional, entry by entry, to be one equation but for rounding. */
export const SAME_EQUATION = 1e-10;
/** Intercepts carry the level of the data, which can dwarf a real difference between regimes. */
export const SAME_INTERCEPT = 1e-14;

export function findRevealedStates(
  task: FilterTask,
  lagged: readonly number[],
  regressions: KernelStructure['regressions'],
): RevealedState[] {
  const revealedStates: RevealedState[] = [];
  for (const observable of indices(task.systems[0].observables.length)) {
    for (const [position, state] of lagged.entries()) {
      if (revealedStates.some((taken) => taken.position === position)) continue;
      const lines: Line[] = [];
      const holds = task.systems.every((system, index) => {
        const line =
          holdsAtStart(system, observable, state) && commonLine(regressions[index], observable, state);
        return line && lines.push(line);
      });
      if (!holds) continue;
      if (isAlwaysObserved(task, observable)) revealedStates.push({ observable, position, lines });
      break;
    }
  }
  return revealedStates;
}

/** A start for period 1 need not obey the model's equations, so the observable must read the state itself. */
function holdsAtStart({ initial, matrices }: SwitchingSystem, observable: number, state: number): boolean {
  const readsState = (loading: number, column: number): boolean => (loading !== 0) === (column === state);
  return initial.period === 0 || matrices.every(({ Z }) => Z[observable].every(readsState));
}

/** Lists the terms of a state's equation and of an observable's over all regimes, and each regime's two intercepts. */
export function sidesOf<Value>(
  regimes: readonly Regression<Value>[],
  observable: number,
  state: number,
): { states: Value[]; observed: Value[]; intercepts: Value[][] } {
  const pairs = regimes.map((regime) => [regime.state(state), regime.observables[observable]]);
  const [states, observed] = [0, 1].map((side) =>
    pairs.flatMap((pair) => pair[side].noise.concat(pair[side].coefficients)),
  );
  return { states, observed, intercepts: pairs.map((pair) => pair.map(({ intercept }) => intercept)) };
}

/** Gives the line, if there is one, that turns the observable's equation into the state's in every regime. */
function commonLine(regimes: readonly Regression[], observable: number, state: number): Line | undefined {
  const { states, observed, intercepts } = sidesOf(regimes, observable, state);
  const first = observed.findIndex((value) => value !== 0);
  if (first < 0 || states[first] === 0) return undefined;

  const slope = states[first] / observed[first];
  const offsets = intercepts.map(([x, y]) => x - slope * y);
  const [offset] = offsets;
  const holds =
    states.every((x, at) => Math.abs(x - slope * observed[at]) <= SAME_EQUATION * Math.abs(x)) &&
    offsets.every(
      (own, regime) =>
        Math.abs(own - offset) <= SAME_INTERCEPT * (Math.abs(intercepts[regime][0]) + Math.abs(offset)),
    );
  return holds ? { offset, slope } : undefined;
}

function isAlwaysObserved({ observations, systems }: FilterTask, observable: number): boolean {
  const stride = systems[0].observables.length;
  for (let cell = observable; cell < observations.length; cell += stride) {
    if (Number.isNaN(observations[cell])) return false;
  }
  return true;
}
