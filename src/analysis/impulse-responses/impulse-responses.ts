import { InputError } from '../../runtime/errors.js';
import { dot, type Matrix } from '../../numerics/linear-algebra.js';
import { counted } from '../../runtime/names.js';
import { MAX_IMPULSE_VALUES } from '../../system/limits.js';
import type { SwitchingSystem } from '../../system/system.js';

/** The effect of one shock of one standard deviation, or of a switch, that comes in one regime. */
export interface ImpulseResponse {
  readonly regime: string;
  readonly shock: string;
  /** The regime that the impulse leads to, if the impulse is a switch. `shock` is then `switch to NAME`. */
  readonly switchTo?: string;
  /** [horizon][state], from the impact at horizon 0. */
  readonly states: Matrix;
  /** [horizon][observable] */
  readonly observables: Matrix;
}

export const DEFAULT_HORIZON = 40;

/** Refuses a horizon that is none, or too long for so many impulses in each regime. */
export function checkHorizon(system: SwitchingSystem, horizon: number, impulses: number): void {
  if (!Number.isInteger(horizon) || horizon < 0) {
    throw new InputError(`the horizon must be a whole number from 0 up, not ${horizon}.`);
  }
  const series = system.regimes.length * impulses * (system.states.length + system.observables.length);
  if (series * (horizon + 1) > MAX_IMPULSE_VALUES) {
    throw new InputError(
      `a horizon of ${horizon} for ${counted(series, 'response')} is beyond the limit of ${counted(MAX_IMPULSE_VALUES, 'value')}.`,
    );
  }
}

/** Tᵏ R and Z Tᵏ R for k up to the horizon, in every regime and for every shock. `levelScales` are the solution's. */
export function impulseResponses(
  system: SwitchingSystem,
  { horizon = DEFAULT_HORIZON }: { readonly horizon?: number } = {},
  levelScales?: Matrix,
): ImpulseResponse[] {
  checkHorizon(system, horizon, system.shocks.length);
  return system.matrices.flatMap(({ T, R, Z }, regime) =>
    system.shocks.map((shock, column) => {
      const path = [R.map((row) => row[column])];
      for (let step = 0; step < horizon; step++) path.push(T.map((row) => dot(row, path[step])));
      const states = levelScales
        ? path.map((row) => row.map((value, at) => value * levelScales[regime][at]))
        : path;
      const observables = states.map((state) => Z.map((row) => dot(row, state)));
      return { regime: system.regimes[regime], shock, states, observables };
    }),
  );
}
