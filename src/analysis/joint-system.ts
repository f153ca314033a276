// The observables as further states.
import { indices, tabulate, zeroMatrix, zeroVector } from '../numerics/linear-algebra.js';
import { periodwise, valueIn, varyingDot, type Varying } from '../numerics/varying.js';
import { oncePerObject } from '../runtime/lazy.js';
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

/** The matrix with `extra` columns of zeros added on the right. */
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

function firstPeriodOf({ c_y, Z, g, c_alpha, T, R, coefficients }: VaryingMatrices): RegimeMatrices {
  const first = (row: readonly Varying[]): number[] => row.map((value) => valueIn(value, 0));
  return {
    c_y: first(c_y),
    Z: Z.map(first),
    g: g.map(first),
    c_alpha: first(c_alpha),
    T: T.map(first),
    R: R.map(first),
    ...(coefficients && { coefficients: coefficients.map(first) }),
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
    matrices: matrices.map(change).map(firstPeriodOf),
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

function noiseNames({ observables, matrices }: SwitchingSystem): string[] {
  const [noises] = matrices[0].g;
  return noises.map((_, at) => `noise ${noises.length === observables.length ? observables[at] : at + 1}`);
}

/** The same model, with its measurement errors as further shocks, each of which a state holds for one period. */
export function withNoiseAsShocks(system: SwitchingSystem): SwitchingSystem {
  const { states, shocks } = system;
  const noises = noiseNames(system);
  const unitRows = (before: number): number[][] =>
    noises.map((_, at) => zeroVector(before + noises.length).with(before + at, 1));
  const noisy = extended(system, noises, ({ c_y, Z, g, c_alpha, T, R }) => ({
    c_y,
    Z: Z.map((row, observable) => [...row, ...g[observable]]),
    g: g.map(() => []),
    c_alpha: [...c_alpha, ...zeroVector(noises.length)],
    T: widen([...T, ...zeroMatrix(noises.length, states.length)], noises.length),
    R: [...widen(R, noises.length), ...unitRows(shocks.length)],
  }));
  const covariances = noisy.initial.covariances.map((P) => [
    ...P.slice(0, states.length),
    ...unitRows(states.length),
  ]);
  return { ...noisy, shocks: [...shocks, ...noises], initial: { ...noisy.initial, covariances } };
}

/**
 * The system with a copy of each observable after its states, so that any engine forecasts them as it
 * predicts states. Nothing depends on the copies, which therefore need no start. They draw measurement noise
 * of their own, so they mean something only in periods that are not observed.
 */
export const withObservablesAsStates = oncePerObject((system: SwitchingSystem): SwitchingSystem => {
  const { states, observables, shocks, logs } = system;
  return {
    ...extended(system, observables, jointMatrices),
    shocks: [...shocks, ...noiseNames(system)],
    logs: logs && { ...logs, states: [...logs.states, ...logs.observables.map((at) => states.length + at)] },
  };
});

/** What one unit of a lagged observable adds to each regime's intercepts. */
export interface LagEffect {
  readonly observable: number;
  readonly periods: number;
  readonly regimes: readonly Pick<VaryingMatrices, 'c_y' | 'c_alpha'>[];
}

/** The lags that `withFeedback` holds as states, after the copies. */
export function rememberedLags(
  { observables }: SwitchingSystem,
  effects: readonly LagEffect[],
): Omit<LagEffect, 'regimes'>[] {
  return indices(observables.length).flatMap((observable) => {
    const longest = Math.max(
      1,
      ...effects.map((effect) => (effect.observable === observable ? effect.periods : 0)),
    );
    return tabulate(longest - 1, (index) => ({ observable, periods: index + 1 }));
  });
}

/**
 * The system of `withObservablesAsStates`, followed by lags of the copies, which have these effects on states and
 * copies.
 */
export function withFeedback(system: SwitchingSystem, effects: readonly LagEffect[]): SwitchingSystem {
  const joint = withObservablesAsStates(system);
  if (effects.length === 0) return joint;
  const { states, observables } = system;
  const remembered = rememberedLags(system, effects);
  /** The state whose value in the period before is this lag. */
  const holderOf = ({ observable, periods }: Omit<LagEffect, 'regimes'>): number =>
    periods === 1
      ? states.length + observable
      : joint.states.length +
        remembered.findIndex((one) => one.observable === observable && one.periods === periods - 1);
  const size = joint.states.length + remembered.length;
  const shifts = remembered.map((lag) => zeroVector(size).with(holderOf(lag), 1));
  const loadings = system.schedule ? varyingEquations(system, scheduledPeriods(system)) : system.matrices;

  const names = remembered.map(({ observable, periods }) => `${observables[observable]}(-${periods})`);
  return extended(joint, names, ({ c_y, Z, g, c_alpha, T, R }, regime) => {
    const rows = widen(T, remembered.length);
    for (const effect of effects) {
      const own = effect.regimes[regime];
      const onCopies = loadings[regime].Z.map((row, at) => varyingDot(row, own.c_alpha, own.c_y[at]));
      [...own.c_alpha, ...onCopies].forEach((value, state) => (rows[state][holderOf(effect)] = value));
    }
    return {
      c_y,
      Z: widen(Z, remembered.length),
      g,
      c_alpha: [...c_alpha, ...zeroVector(remembered.length)],
      T: [...rows, ...shifts],
      R: [...R, ...zeroMatrix(remembered.length, R[0].length)],
    };
  });
}

/**
 * The system of `withFeedback`, whose observables are read off their copies. The measurement errors become the
 * copies' shocks.
 */
export function withClosedLoop(open: SwitchingSystem, effects: readonly LagEffect[]): SwitchingSystem {
  const joint = withFeedback(open, effects);
  const Z = open.observables.map((_, at) => zeroVector(joint.states.length).with(open.states.length + at, 1));
  return extended(joint, [], (regime) => ({ ...regime, c_y: zeroVector(Z.length), Z, g: Z.map(() => []) }));
}
