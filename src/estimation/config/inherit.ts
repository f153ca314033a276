// What a config takes over from the estimation that its model's file of equations declares.
import { InputError } from '../../runtime/errors.js';
import { listNames } from '../../runtime/names.js';
import type { DeclaredEstimation } from '../../models/declared-estimation.js';
import { modelFromRecipe } from '../../models/load.js';
import type { Model } from '../../models/model.js';
import { reachable } from '../../numerics/reachability.js';
import { branchAt, documentOf, formatDocument, isBareEquations } from '../../models/model-document.js';
import { withAllParameters } from './all-parameters.js';
import { mergeEntries, REACH } from './inherited-entries.js';
import { tidyName } from '../../models/regime-values.js';
import { configOf } from '../../runtime/config/config.js';
import type { Config } from './read.js';

export interface Inheritance {
  readonly config: Config;
  readonly model: Model;
  /** What the file of equations declares, if the config inherits it. */
  readonly declared?: DeclaredEstimation;
  readonly notes: readonly string[];
}

/** The model with the start and the logs that its estimation asks for, unless its model file says otherwise. */
function modelToEstimate(model: Model, { initialVariance, logVariables }: DeclaredEstimation): Model {
  const { recipe, states } = model;
  const document = documentOf(recipe);
  const { size } = document;
  if (logVariables && !document.has('log_variables')) document.set('log_variables', [...logVariables]);
  if (initialVariance !== undefined && !document.has('initial'))
    document.set('initial', { period: 1, diffuse: [...states], diffuse_variance: initialVariance });
  if (document.size === size) return model;
  const [first, ...drawnOn] = recipe.files;
  const text = formatDocument(document);
  const files = isBareEquations(recipe)
    ? [{ path: `${first.path} as estimated`, text }, ...recipe.files]
    : [{ ...first, text }, ...drawnOn];
  return modelFromRecipe({ ...recipe, files });
}

/** The parameters that the file computes once from estimated ones, unless the model file or the config sets their sources. */
function heldParameters(
  { settings }: Config,
  model: Model,
  { parameters, computedOnce }: DeclaredEstimation,
): string[] {
  const document = documentOf(model.recipe);
  const estimated = new Set(parameters.map(({ name }) => name));
  const own = [settings.estimate, settings.parameters, branchAt(document, 'parameters')];
  const moved = new Set([
    ...(settings.parameters?.keys() ?? []),
    ...model.chains.flatMap(({ name, regimes }) =>
      regimes.flatMap((regime) => [...branchAt(document, 'chains', name, 'regimes', regime).keys()]),
    ),
  ]);
  return [...(computedOnce?.keys() ?? [])].filter((name) => {
    if (estimated.has(name) || own.some((keys) => keys?.has(name)) || !Object.hasOwn(model.parameters, name))
      return false;
    const sources = [...reachable([name], (one) => computedOnce!.get(one) ?? [])];
    return sources.some((one) => estimated.has(one)) && !sources.some((one) => moved.has(one));
  });
}

/** A config that does not inherit has none of the noise that only the file's own estimation brings in. */
function withoutInheriting(
  config: Config,
  model: Model,
  { parameters, place }: DeclaredEstimation,
): Inheritance {
  const mentions = [
    ...(config.settings.estimate?.keys() ?? []),
    ...(config.settings.parameters?.keys() ?? []),
  ];
  const own = formatDocument(documentOf(model.recipe));
  const unwanted = parameters
    .filter(({ name, isOnlyEstimated }) => isOnlyEstimated && !own.includes(name))
    .map(({ name }) => name)
    .filter((name) => !mentions.some((key) => tidyName(key).split('(')[0] === name));
  const notes = [
    ...model.notes,
    ...(unwanted.length > 0 ? [`this config leaves ${listNames(unwanted)} at zero.`] : []),
    ...(config.has('inherit')
      ? []
      : [`to take the priors and options of ${place.file}, add "inherit: true".`]),
  ];
  return {
    config,
    model: model.with({ parameters: Object.fromEntries(unwanted.map((name) => [name, 0])) }),
    notes,
  };
}

/** A config inherits if it says so, or names no data of its own. */
export function inherit(config: Config, model: Model): Inheritance {
  const { settings } = config;
  if (config.estimatesAll) return { config: withAllParameters(config, model), model, notes: [] };
  const { estimation: declared } = model;
  const inherits = settings.inherit ?? (settings.data === undefined || declared?.isInheritedWithData);
  if (!declared) {
    if (!settings.inherit) return { config, model, notes: model.notes };
    const reason = 'the equations declare no priors and no estimation to take over.';
    throw new InputError(reason, config.placeOf(['inherit']));
  }
  if (!inherits) return withoutInheriting(config, model, declared);
  if (declared.fault) throw new InputError(declared.fault.reason, declared.fault.place);

  const { estimate, replaced } = mergeEntries(config, model, declared);
  const places = new Map(declared.parameters.map(({ name, place }) => [name, place]));
  const placeOf: Config['placeOf'] = (keyPath) => {
    const key = String(keyPath.at(1));
    const isInherited = keyPath.at(0) === 'estimate' && !settings.estimate?.has(key);
    return (isInherited ? places.get(key.split('(')[0]) : undefined) ?? config.placeOf(keyPath);
  };
  const skip = config.has('skip') ? settings.skip : (declared.skip ?? 0);
  const orderings = (declared.orderings ?? []).filter((text) =>
    text.split(' > ').every((name) => estimate.has(name)),
  );
  const unbounded = declared.parameters
    .filter(
      ({ name, prior, upper }) =>
        !prior && upper === undefined && estimate.has(name) && !name.startsWith('corr '),
    )
    .map(({ name }) => name);
  const held = heldParameters(config, model, declared);
  const values = Object.fromEntries(held.map((name) => [name, model.parameters[name]]));
  const notes = [
    ...declared.notes,
    ...(held.length > 0
      ? [
          `as in Dynare, the estimates do not move ${listNames(held)}, which the file computes from them. For that, use # in the model block.`,
        ]
      : []),
    ...(replaced.length > 0
      ? [`the regimes compute ${listNames(replaced)}, so the file's entries for them are not used.`]
      : []),
    ...(unbounded.length > 0
      ? [
          `${listNames(unbounded)} have no prior and no bounds, and are searched for within ${REACH} times their starts, or ${REACH}.`,
        ]
      : []),
  ];
  return {
    config: configOf({
      ...config,
      settings: { ...settings, estimate, skip, orderings: [...settings.orderings, ...orderings] },
      placeOf,
    }),
    model: modelToEstimate(model.with({ parameters: values }), declared),
    declared,
    notes,
  };
}
