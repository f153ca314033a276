// How a config's modes are to be searched for.
import { tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import type { ClimbSettings } from '../modes/search.js';
import { clamp } from '../optimisers/coordinates.js';
import type { SearchSettings } from '../optimisers/search.js';
import type { SearchMethod } from '../result.js';
import type { Config } from './read.js';

const OWN_KEYS = { 'bee-colony': ['sources', 'cycles', 'patience'], gradient: ['climbs', 'hops'] };
const [FEWEST_CLIMBS, CLIMBS_PER_PARAMETER, MOST_CLIMBS] = [8, 0.8, 32];
const HOPS_PER_CLIMB = 2;

export interface SavedStart {
  /** [estimated parameter]: a value is absent where the file has none that can be used. */
  readonly values: readonly (number | undefined)[];
  /** This is set where the values are to be the estimates, with no search. */
  readonly stays: boolean;
  readonly notes: readonly string[];
}

export interface SearchPlan {
  /** This is absent where it depends on whether the model has an exact gradient. */
  readonly method?: SearchMethod;
  /** Each search has one of these. There are none where nothing is estimated. */
  readonly colonies: readonly SearchSettings[];
  readonly gradient: Omit<ClimbSettings, 'index'>;
  /** This is set where the one search is only to measure the Hessian at its start. */
  readonly stays?: true;
}

/** Finds the method that a section names, or whose own keys it sets. Refuses the keys of another method. */
export function askedMethod<Method extends string>(
  config: Config,
  section: 'search' | 'sampler',
  ownKeys: Readonly<Record<Method, readonly string[]>>,
): Method | undefined {
  const written = (Object.keys(ownKeys) as Method[]).flatMap((method) =>
    ownKeys[method].filter((key) => config.has(section, key)).map((key) => ({ method, key })),
  );
  const named = config.settings[section].method as Method | undefined;
  const method = named ?? written.at(0)?.method;
  const stray = written.find((one) => one.method !== method);
  if (!stray) return method;
  const other = named ? `the method is ${named}` : `${quote(written[0].key)} is for ${method}`;
  return config.refuse([section, stray.key], `this is for the method ${stray.method}, but ${other}.`);
}

/** Starting values from the data need no colony, unless the config asks for one. */
export function readSearch(
  config: Config,
  seed: number | string,
  saved: SavedStart,
  fromData: readonly Vector[] = [],
): SearchPlan {
  const { search } = config.settings;
  const parameters = saved.values.length;
  const hasSaved = fromData.length > 0 && saved.values.some((value) => value !== undefined);
  const starts = hasSaved
    ? [fromData[0].map((value, at) => saved.values[at] ?? value), ...fromData]
    : fromData;
  const direct = starts.length > 0 &&
    !config.has('search') && { searches: starts.length, sources: 1, cycles: 0 };
  const { searches, sources, cycles, polish, patience = sources * parameters } = { ...search, ...direct };
  const {
    climbs = clamp(Math.round(CLIMBS_PER_PARAMETER * parameters), FEWEST_CLIMBS, MOST_CLIMBS),
    hops = HOPS_PER_CLIMB * climbs,
  } = search;
  // Starts from the data name the regimes in any order, which will do unless some regimes are known.
  const needsNoHops = starts.length > 0 && !config.has('known_regimes');
  const gradient = { seed, climbs, hops };
  if (saved.stays) {
    const colonies = [{ seed, sources: 1, cycles: 0, patience, polish: 0, index: 0 }];
    return { method: 'bee-colony', colonies, gradient, stays: true };
  }
  return {
    method: askedMethod(config, 'search', OWN_KEYS) ?? (needsNoHops ? 'bee-colony' : undefined),
    colonies: tabulate(parameters > 0 ? searches : 0, (index) => ({
      ...{ seed, sources, cycles, patience, polish, index },
      ...(starts[index] && { start: starts[index] }),
    })),
    gradient,
  };
}
