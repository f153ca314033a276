import { components, reachable } from '../../numerics/reachability.js';
import { indices, submatrix, zeroVector, type Matrix } from '../../numerics/linear-algebra.js';
import { meanSquareRadius, STATIONARY_RADIUS } from '../../system/stationary/stability.js';
import type { SwitchingSystem } from '../../system/system.js';

/** What of a system settles down. The other states are held at 0 in `system`. */
export interface StationaryPart {
  readonly system: SwitchingSystem;
  /** [state] and [observable]: whether it is stationary. */
  readonly states: readonly boolean[];
  readonly observables: readonly boolean[];
}

/** Sets aside each group of states with a unit root or worse, and all that the group drives. */
export function stationaryPart(system: SwitchingSystem): StationaryPart {
  const { matrices, transition, origin } = system;
  const all = indices(system.states.length);
  const T = matrices.map((regime) => regime.T);
  const isStable = (members: readonly number[]): boolean =>
    meanSquareRadius(
      T.map((matrix) => submatrix(matrix, members, members)),
      transition,
    ) < STATIONARY_RADIUS;
  const roots = origin?.burnIn
    ? []
    : components(T).flatMap(({ members }) => (isStable(members) ? [] : members));
  const driven = reachable(roots, (driver) =>
    all.filter((state) => T.some((matrix) => matrix[state][driver] !== 0)),
  );

  const blanked = (matrix: Matrix): Matrix =>
    matrix.map((row, state) => (driven.has(state) ? zeroVector(row.length) : row));
  const settled = matrices.map((regime) => ({
    ...regime,
    c_alpha: regime.c_alpha.map((value, state) => (driven.has(state) ? 0 : value)),
    T: blanked(regime.T),
    R: blanked(regime.R),
  }));
  return {
    system: { ...system, matrices: settled },
    states: all.map((state) => !driven.has(state)),
    observables: system.observables.map((_, at) =>
      matrices.every(({ Z }) => [...driven].every((state) => Z[at][state] === 0)),
    ),
  };
}
