// What a config says of each estimated parameter: its prior, its bounds and its place in the orderings.
import { tidyName } from '../../models/regime-values.js';
import { InputError } from '../../runtime/errors.js';
import { quote, unknownName } from '../../runtime/names.js';
import type { EstimatedParameter, Ordering } from '../parameters.js';
import { createPrior, isOnHalfLine, uniformPrior, type Interval, type Prior } from '../priors/priors.js';
import { priorInInterval } from '../priors/intervals.js';
import { coordinateFor } from '../optimisers/coordinates.js';
import type { Config } from './read.js';
import { DEFAULT_MASS, MAX_ESTIMATED, type ParameterSettings } from './schema.js';

/** A prior's sd, as a share of its mean, below which rounding would swamp its density. */
const NARROWEST = 1e-6;

function readPrior(settings: ParameterSettings): Prior | undefined {
  const { prior: family, mean, sd, support, shift, lower, upper } = settings;
  const hasMoments = mean !== undefined || sd !== undefined;
  if (settings.interval || settings.mass !== undefined) {
    if (!family || !settings.interval || hasMoments || support || shift !== undefined)
      throw new InputError(
        '"interval" and "mass" go with "prior", in place of "mean", "sd", "support" and "shift".',
      );
    return priorInInterval(
      family,
      [settings.interval[0], settings.interval[1]],
      settings.mass ?? DEFAULT_MASS,
    );
  }
  if (support && family !== 'beta') {
    throw new InputError('only a beta prior takes "support". To bound another, use "lower" and "upper".');
  }
  if (shift !== undefined && !(family && isOnHalfLine(family)))
    throw new InputError('only a gamma, inverse gamma or Weibull prior takes "shift".');
  if (support && support[0] >= support[1]) throw new InputError('"support" must run from low to high.');
  if (family === undefined) {
    if (hasMoments) throw new InputError('"mean" and "sd" describe a prior: name it, as in "prior: normal".');
    if (lower !== undefined && upper !== undefined) return undefined;
    throw new InputError(
      'give it a prior or, for maximum likelihood, "lower" and "upper" to search between.',
    );
  }
  if (family === 'uniform' && !hasMoments && lower !== undefined && upper !== undefined) {
    return uniformPrior([lower, upper]);
  }
  if (mean === undefined || sd === undefined) {
    const otherWay = family === 'uniform' ? ', or else "lower" and "upper"' : '';
    throw new InputError(`the ${family} prior needs "mean" and "sd"${otherWay}.`);
  }
  return createPrior(
    { family, mean, sd: sd === 'inf' ? Infinity : sd },
    shift ? [shift, Infinity] : (support as Interval | undefined),
  );
}

function isComputable(parameter: EstimatedParameter): boolean {
  const { prior } = parameter;
  const { lower, upper } = coordinateFor(parameter);
  const hasDensity =
    !prior ||
    (prior.sd > NARROWEST * Math.abs(prior.centre) && Number.isFinite(prior.logDensity(prior.centre)));
  return hasDensity && lower < upper && Number.isFinite(upper - lower);
}

function readParameter(name: string, settings: ParameterSettings): EstimatedParameter {
  const { lower = -Infinity, upper = Infinity, start } = settings;
  if (lower >= upper) {
    const cure = lower === upper ? ' To fix a value, put it under "parameters".' : '';
    throw new InputError(`"lower" (${lower}) must be below "upper" (${upper}).${cure}`);
  }
  const prior = readPrior(settings);
  const [from, to] = prior?.support ?? [lower, upper];
  const parameter = { name, prior, lower: Math.max(lower, from), upper: Math.min(upper, to), start };
  if (parameter.lower >= parameter.upper) {
    throw new InputError(`the bounds leave nothing of the prior, which runs from ${from} to ${to}.`);
  }
  if (start !== undefined && (start < lower || start > upper || prior?.logDensity(start) === -Infinity)) {
    throw new InputError(`"start" (${start}) must lie between ${parameter.lower} and ${parameter.upper}.`);
  }
  if (!isComputable(parameter)) {
    throw new InputError('with numbers of these sizes its prior or range cannot be computed. Rescale them.');
  }
  return parameter;
}

/** Reads the parameters in the order of the config's `estimate`. */
export function readParameters(config: Config): EstimatedParameter[] {
  const entries = [...(config.settings.estimate ?? [])];
  if (entries.length > MAX_ESTIMATED) {
    config.refuse(['estimate'], `the limit is ${MAX_ESTIMATED} parameters, but found ${entries.length}.`);
  }
  // Their ranges wait for the data.
  if (config.estimatesAll) return entries.map(([name]) => ({ name, lower: -Infinity, upper: Infinity }));
  const parameters = entries.map(([key, settings]) =>
    config.at(['estimate', key], () => readParameter(tidyName(key), settings)),
  );
  for (const [index, { name, prior }] of parameters.entries()) {
    const keyPath = ['estimate', entries[index][0]];
    if (parameters.findIndex((other) => other.name === name) < index)
      config.refuse(keyPath, 'it is given twice.');
    if (!prior && parameters.some((other) => other.prior)) {
      config.refuse(keyPath, 'it has no prior, though others have. For a flat one, add "prior: uniform".');
    }
  }
  return parameters;
}

/** A sign of comparison that is not inside a regime's name. */
const COMPARISON = /([<>])=?(?![^()]*\))/;

function readOrdering(text: string, parameters: readonly EstimatedParameter[]): Ordering[] {
  const pieces = text.split(COMPARISON);
  if (pieces.length === 1) throw new InputError(`expected something like "a > b", but found ${quote(text)}.`);
  const names = parameters.map(({ name }) => name);
  const indexOf = (piece: string): number => {
    const name = tidyName(piece);
    if (names.includes(name)) return names.indexOf(name);
    if (name !== '' && Number.isFinite(Number(name))) {
      throw new InputError('an ordering compares parameters. For a number, use "lower" or "upper".');
    }
    throw new InputError(unknownName('estimated parameter', name, names));
  };
  return Array.from({ length: (pieces.length - 1) / 2 }, (_, link) => {
    const [left, sign, right] = pieces.slice(2 * link, 2 * link + 3);
    const [above, below] = (sign === '>' ? [left, right] : [right, left]).map(indexOf);
    if (parameters[above].upper > parameters[below].lower) return { above, below };
    throw new InputError(`the bounds never let ${quote(names[above])} exceed ${quote(names[below])}.`);
  });
}

function isAtOrBelow(parameter: number, top: number, orderings: readonly Ordering[]): boolean {
  const reached = new Set([top]);
  for (const index of reached) {
    for (const { above, below } of orderings) if (above === index) reached.add(below);
  }
  return reached.has(parameter);
}

export function readOrderings(config: Config, parameters: readonly EstimatedParameter[]): Ordering[] {
  const orderings: Ordering[] = [];
  for (const [index, text] of config.settings.orderings.entries()) {
    for (const link of config.at(['orderings', index], () => readOrdering(text, parameters))) {
      if (isAtOrBelow(link.above, link.below, orderings)) {
        config.refuse(['orderings', index], `this puts ${quote(parameters[link.above].name)} above itself.`);
      }
      orderings.push(link);
    }
  }
  return orderings;
}
