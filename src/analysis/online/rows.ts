// One period's data, as a program gives them.
import type { Vector } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { counted, listNames, quote, unknownName } from '../../runtime/names.js';
import { isList } from '../../data/arrays.js';
import { lagName } from '../../models/expressions/lags.js';
import type { Model } from '../../models/model.js';
import { ANY_VALUE, entriesLeftUnknown } from '../blank-regressors.js';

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

const isBlank = (value: unknown): boolean => value === null || value === undefined || Number.isNaN(value);

/** Why a series must have a value in a period with these values, if it must. */
function needFor(model: Model, name: string, values: readonly unknown[]): string | undefined {
  const lag = model.lags.find(({ series }) => series === name);
  if (lag) return `a later period needs it for ${lagName(lag)}`;
  if (!model.regressors.includes(name)) return undefined;
  const unknown = entriesLeftUnknown(model, { series: name, periods: 0 }, (observable) =>
    isBlank(values[observable]),
  );
  return unknown ? undefined : 'a regressor may be so only where nothing but missing observables use it';
}

/** The values of `columns`, with NaN for a missing observable. A blank regressor that may be so takes its `last` value. */
export function readRow(model: Model, columns: readonly string[], given: Observation, last?: Vector): Vector {
  const values = listValues(given, columns);
  return values.map((value, at) => {
    const name = columns[at];
    if (isBlank(value)) {
      const need = needFor(model, name, values);
      if (need) throw new InputError(`${quote(name)} is missing, but ${need}.`);
      return at < model.observables.length ? NaN : (last?.[at - model.observables.length] ?? ANY_VALUE);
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
