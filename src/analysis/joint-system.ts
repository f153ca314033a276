// The observables as further states.
import { zeroMatrix, zeroVector } from '../numerics/linear-algebra.js';
import { periodwise, varyingDot, type Varying } from '../numerics/varying.js';
import { scheduledPeriods, scheduleOf, varyingEquations, type VaryingMatrices } from '../system/schedule.js';
import type { RegimeMatrices, SwitchingSystem } from '../system/system.js';

type Rows<Value = Varying> = readonly (readonly Value[])[];

function rowTimesMatrix(row: readonly Varying[], matrix: Rows): Varying[] {
  return matrix[0].map((_, column) =>
    varyingDot(
      row,
      matrix.map((line) => line[column]),
    ),
  );
}

/** With so many columns of zeros added on the right. */
function widen<Value>(matrix: Rows<Value>, extra: number): (Value | number)[][] {
  return matrix.map((row) => [...row, ...zeroVector(extra)]);
}

/** y_t = (c_y + Z c_alpha) + Z T α_{t-1} + Z R η_t + g ε_t, as further rows of the state equation. */
function jointMatrices(matrices: VaryingMatrices): VaryingMatrices {
  const { c_y, Z, g, c_alpha, T, R } = matrices;
  const intercepts = Z.map((row, at) =>
    periodwise((own, rest) => own + rest, c_y[at], varyingDot(row, c_alpha)),
  );
  return {
    ...matrices,
    Z: widen(Z, Z.length),
    c_alpha: [...c_alpha, ...intercepts],
    T: widen([...T, ...Z.map((row) => rowTimesMatrix(row, T))], Z.length),
    R: [
      ...widen(R, g[0].length),
      ...Z.map((row, observable) => [...rowTimesMatrix(row, R), ...g[observable]]),
    ],
  };
}

/** The system with further states that start at 0, and with each regime's equations changed in every period. */
function extended(
  system: SwitchingSystem,
  added: readonly string[],
  change: (matrices: VaryingMatrices, regime: number) => VaryingMatrices,
): SwitchingSystem {
  const { states, matrices, initial, schedule } = system;
  const length = scheduledPeriods(system);
  const transition = schedule?.transition;
  return {
    ...system,
    states: [...states, ...added],
    // Constants give constants.
    matrices: matrices.map(change) as RegimeMatrices[],
    initial: {
      ...initial,
      means: widen(initial.means, added.length),
      covariances: initial.covariances.map((covariance) =>
        widen([...covariance, ...zeroMatrix(added.length, states.length)], added.length),
      ),
    },
    schedule: schedule && {
      ...scheduleOf(varyingEquations(system, length).map(change), length),
      ...(transition && { transition }),
    },
  };
}

/**
 * The system with a copy of each observable after its states, so that any engine forecasts them as it
 * predicts states. Nothing depends on the copies, which therefore need no start. They draw measurement noise
 * of their own, so they mean something only in periods that are not observed.
 */
export function withObservablesAsStates(system: SwitchingSystem): SwitchingSystem {
  const { states, observables, shocks, matrices, logs } = system;
  return {
    ...extended(system, observables, jointMatrices),
    shocks: [...shocks, ...matrices[0].g[0].map((_, index) => `noise ${index + 1}`)],
    logs: logs && { ...logs, states: [...logs.states, ...logs.observables.map((at) => states.length + at)] },
  };
}
