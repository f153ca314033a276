// What a config takes over from the estimation that its model's file of equations declares.
import { InputError } from '../../runtime/errors.js';
import { listNames } from '../../runtime/names.js';
import type { DeclaredEstimation, DeclaredParameter } from '../../models/declared-estimation.js';
import { modelFromRecipe } from '../../models/load.js';
import type { Model } from '../../models/model.js';
import { documentOf, formatDocument, isBareEquations } from '../model-document.js';
import { tidyName } from './parameters.js';
import { configOf, type Config } from './read.js';
import type { ParameterSettings } from './schema.js';
import { regimeValuesOf } from './targets.js';

/** Without a prior or a bound, the search goes so many times the start's size, or 1, to that side. */
const REACH = 10;

export interface Inheritance {
  readonly config: Config;
  readonly model: Model;
  /** Present where the config inherits. */
  readonly declared?: DeclaredEstimation;
  readonly notes: readonly string[];
}

function settingsOf({ name, start, prior, ...bounds }: DeclaredParameter): ParameterSettings {
  const [least, most] = name.startsWith('corr ')
    ? [-1, 1]
    : [name.startsWith('stderr ') ? 0 : -Infinity, Infinity];
  const within = (from = -Infinity, to = Infinity): ParameterSettings => {
    const lower = Math.max(bounds.lower ?? -Infinity, least, from);
    const upper = Math.min(bounds.upper ?? Infinity, most, to);
    return {
      start,
      lower: lower > -Infinity ? lower : undefined,
      upper: upper < Infinity ? upper : undefined,
    };
  };
  if (!prior) {
    const { lower, upper } = within();
    if (start === undefined) return { lower, upper };
    const reach = REACH * Math.max(1, Math.abs(start));
    return { start, lower: lower ?? start - reach, upper: upper ?? start + reach };
  }
  const { family, mean, from, to } = prior;
  const moments = { prior: family, mean, sd: prior.sd === Infinity ? ('inf' as const) : prior.sd };
  if (family === 'beta') return { ...moments, ...within(), support: [from ?? 0, to ?? 1] };
  if (family === 'normal') return { ...moments, ...within(from, to) };
  if (family !== 'uniform') return { ...moments, ...within(), shift: from };
  if (from === undefined || to === undefined) return { ...moments, ...within() };
  const cut = within(from, to);
  const isWhole = cut.lower === from && cut.upper === to;
  return {
    prior: family,
    ...cut,
    ...(!isWhole && { mean: (from + to) / 2, sd: (to - from) / Math.sqrt(12) }),
  };
}

/**
 * The declared entries, then the config's own. A parameter that every regime of a chain replaces hands its prior
 * on to each regime's number, and so does one that the config lists as `name(regime)` without a prior.
 */
function mergeEntries(
  { settings }: Config,
  model: Model,
  { parameters }: DeclaredEstimation,
): { estimate: Map<string, ParameterSettings>; replaced: string[] } {
  const estimate = new Map<string, ParameterSettings>();
  const replaced: string[] = [];
  const fixed = new Set([...(settings.parameters?.keys() ?? [])].map(tidyName));
  const declared = new Map(parameters.map((parameter) => [parameter.name, settingsOf(parameter)]));
  for (const [name, entry] of declared) {
    if (fixed.has(name)) continue;
    const byRegime = regimeValuesOf(model, name);
    if (!byRegime) estimate.set(name, entry);
    else if (byRegime.size === 0) replaced.push(name);
    for (const [key, value] of byRegime ?? []) {
      const isInside = value > (entry.lower ?? -Infinity) && value < (entry.upper ?? Infinity);
      estimate.set(key, { ...entry, start: isInside ? value : entry.start });
    }
  }
  for (const [key, entry] of settings.estimate ?? []) {
    const name = tidyName(key);
    const inherited = estimate.get(name) ?? declared.get(name.replace(/\([^()]*\)$/, ''));
    const { start = NaN, ...rest } = entry.prior ? {} : (inherited ?? {});
    const keepsStart = start >= (entry.lower ?? -Infinity) && start <= (entry.upper ?? Infinity);
    if (name !== key) estimate.delete(name);
    estimate.set(key, { ...rest, ...(keepsStart && { start }), ...entry });
  }
  return { estimate, replaced };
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
  const { estimation: declared } = model;
  const inherits = settings.inherit ?? settings.data === undefined;
  if (!declared) {
    if (!settings.inherit) return { config, model, notes: model.notes };
    const reason = 'there is no estimated_params block or estimation command to take the estimation from.';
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
  const unbounded = declared.parameters
    .filter(
      ({ name, prior, upper }) =>
        !prior && upper === undefined && estimate.has(name) && !name.startsWith('corr '),
    )
    .map(({ name }) => name);
  const notes = [
    ...declared.notes,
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
    config: configOf({ ...config, settings: { ...settings, estimate, skip }, placeOf }),
    model: modelToEstimate(model, declared),
    declared,
    notes,
  };
}
