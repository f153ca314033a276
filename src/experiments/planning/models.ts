import { findModel } from '../../runtime/bundled.js';
import { InputError, SolutionError } from '../../runtime/errors.js';
import { listNames, quote } from '../../runtime/names.js';
import { describeKeyPath, type KeyPath } from '../../runtime/config/validation.js';
import { loadModel } from '../../models/load.js';
import type { Model } from '../../models/model.js';
import type { Entry } from '../config/ranges.js';
import type { Config } from '../config/read.js';
import type { FilterModelSettings } from '../config/schema.js';

/** The model that is named, or given, at this key of the config. */
export function readModel(config: Config, keyPath: KeyPath, nameOrPath: string): Model {
  return (
    config.modelAt(keyPath) ??
    loadModel(findModel(nameOrPath, config.folderOf(keyPath)), config.placeOf(keyPath))
  );
}

/** Does the work, and blames what is wrong with its input on this key of the config, and on this point of a sweep. */
export function blaming<Result>(
  config: Config,
  keyPath: KeyPath,
  work: () => Result,
  point?: Entry['point'],
): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError) || config.rankOf(keyPath) < 0) throw error;
    const message = point ? `with ${point.parameter} = ${point.value}: ${error.message}` : error.message;
    if (!(error instanceof SolutionError)) config.refuse(keyPath, message);
    const reason = `${describeKeyPath(keyPath)}: ${message}`;
    throw new SolutionError(error.failure, reason, config.placeOf(keyPath));
  }
}

export function withParameters(
  config: Config,
  keyPath: KeyPath,
  model: Model,
  values: ReadonlyMap<string, number> | null | undefined,
  point?: Entry['point'],
): Model {
  if (!values || values.size === 0) return model;
  for (const name of values.keys()) {
    if (Object.hasOwn(model.parameters, name)) continue;
    // The model's own refusal says more than "unknown" about a parameter that its regimes set.
    blaming(config, [...keyPath, name], () => model.with({ parameters: { [name]: values.get(name)! } }));
  }
  return blaming(config, keyPath, () => model.with({ parameters: Object.fromEntries(values) }), point);
}

function withPins(config: Config, keyPath: KeyPath, model: Model, pins?: ReadonlyMap<string, string>): Model {
  let pinned = model;
  for (const [chain, regime] of pins ?? []) {
    pinned = blaming(config, [...keyPath, chain], () => pinned.with({ pin: { [chain]: regime } }));
  }
  return pinned;
}

/** The model that a filter believes: the true one with the stated changes, or another file with them. */
export function believedModel(
  config: Config,
  { declared, parameters, point }: Entry,
  { model: file, pin }: FilterModelSettings,
  truth: Model,
): Model {
  const keyPath = ['filter_models', declared];
  const start = file === undefined ? truth : readModel(config, [...keyPath, 'model'], file);
  const unobserved = start.observables.find((observable) => !truth.observables.includes(observable));
  if (unobserved !== undefined) {
    config.refuse(
      [...keyPath, 'model'],
      `this model observes ${quote(unobserved)}, but the samples hold only ${listNames(truth.observables)}.`,
    );
  }
  const changed = withParameters(config, [...keyPath, 'parameters'], start, parameters, point);
  return withPins(config, [...keyPath, 'pin'], changed, pin);
}

/** What a model's results depend on, wherever its files lie. */
export function modelIdentity({ recipe }: Model): unknown {
  return [recipe.files.map((file) => file.text.replaceAll('\r\n', '\n')), recipe.changes];
}
