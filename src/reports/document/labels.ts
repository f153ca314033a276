// How figures name a model's variables and shocks, and which they leave out.
import { lagOfName } from '../../models/expressions/lags.js';
import type { Model } from '../../models/model.js';

/** Gives the file's long or TeX name. Where two names share one, each is added to it. */
export function labelOf({ labels }: Model, name: string): string {
  const label = labels?.get(name);
  if (label === undefined) return name;
  return [...labels!.values()].filter((other) => other === label).length > 1 ? `${label}: ${name}` : label;
}

/** Tells whether a state only carries another's lead or lag, as `y(-1)` and Dynare's `AUX_ENDO_LAG_1_1` do. */
export function isAuxiliary(name: string): boolean {
  return lagOfName(name) !== undefined || /^AUX_(?:ENDO|EXO|EXPECT)_(?:LAG|LEAD)_/.test(name);
}
