// One period's data, as a program gives them.
import type { Vector } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { counted, listNames, quote, unknownName } from '../../runtime/names.js';
import { isList } from '../../data/arrays.js';
import { lagName } from '../../models/expressions/lags.js';
import type { Model } from '../../models/model.js';

type Value = number | null | undefined;

/** Values by name, a list of the observables and then the regressors, or the value of a model's only series. */
export type Observation = Readonly<Record<string, Value>> | ArrayLike<Value> | number | null;

function listValues(given: Observation, columns: readonly string[]): readonly unknown[] {
  if (typeof given === 'object' && given !== null && !isList(given)) {
    // Beside a name that is left out, one that is not the model's is most likely that name misspelt.
    const isWhole = columns.every((name) => name in given);
    const stray = isWhole ? undefined : Object.keys(given).find((name) => !columns.includes(name));
    if (stray !== undefined) throw new InputError(unknownName('series', stray, columns));
    return columns.map((name) => given[name]);
  }
  const values = isList(given) ? Array.from(given) : [given];
  if (values.length === columns.length) return values;
  throw new InputError(
    `expected a value for each of ${listNames(columns)}, but got ${counted(values.length, 'value')}.`,
  );
}

/** Why a series must have a value, if it must. */
function needFor({ regressors, lags }: Model, name: string): string | undefined {
  if (regressors.includes(name)) return 'only observables may be';
  const lag = lags.find(({ series }) => series === name);
  return lag && `a later period needs it for ${lagName(lag)}`;
}

/** The values of `columns`, with NaN for a missing one. */
export function readRow(model: Model, columns: readonly string[], given: Observation): Vector {
  return listValues(given, columns).map((value, at) => {
    const name = columns[at];
    if (value === null || value === undefined || Number.isNaN(value)) {
      const need = needFor(model, name);
      if (need) throw new InputError(`${quote(name)} is missing, but ${need}.`);
      return NaN;
    }
    if (typeof value !== 'number' || !Number.isFinite(value)) {
      const shown = typeof value === 'number' ? value : `of type ${typeof value}`;
      throw new InputError(`${quote(name)} is ${shown}, not a finite number or null.`);
    }
    if (value > 0 || !model.logVariables.includes(name)) return value;
    throw new InputError(
      `${quote(name)} is solved in logs, so it must be a level above 0, but it is ${value}.`,
    );
  });
}
