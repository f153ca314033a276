// How figures name a model's variables and shocks, and which they leave out.
import { solveHeld } from '../../analysis/feedback.js';
import { lagOfName } from '../../models/expressions/lags.js';
import type { Model } from '../../models/model.js';
import { unlessRefused } from '../../runtime/errors.js';

const ROUNDING = 1e-12;
const DYNARE_AUXILIARY = /^AUX_(?:ENDO|EXO|EXPECT)_(?:LAG|LEAD)_/;

/** Gives the file's long or TeX name. Where two names share one, each is added to it. */
export function labelOf({ labels }: Model, name: string): string {
  const label = labels?.get(name);
  if (label === undefined) return name;
  return [...labels!.values()].filter((other) => other === label).length > 1 ? `${label}: ${name}` : label;
}

/** Gives the states that only carry another's lag or lead, such as `y(-1)`, Dynare's `AUX_ENDO_LAG_1_1`, or a plain copy. */
export function auxiliaryStates(model: Model): string[] {
  const matrices = unlessRefused(() => solveHeld(model))?.system.matrices ?? [];
  const isZero = (value: number): boolean => Math.abs(value) < ROUNDING;
  const isCopy = (state: number): boolean => {
    const source = matrices.at(0)?.T[state].findIndex((value) => !isZero(value)) ?? -1;
    if (source < 0 || source === state) return false;
    return matrices.every(({ c_alpha, T, R }) =>
      [c_alpha[state], ...R[state], ...T[state].with(source, T[state][source] - 1)].every(isZero),
    );
  };
  return model.states.filter(
    (name, state) =>
      !model.observables.includes(name) && (lagOfName(name) || DYNARE_AUXILIARY.test(name) || isCopy(state)),
  );
}
