import { counted, quote, unknownName } from '../../runtime/names.js';
import type { ModelDocument, Nested } from './schema.js';
import type { Site } from './site.js';
import { depthOf, isList, readMatrix, readVector, type Table } from './tables.js';

/** The parts of the start that a file gives. Means and covariances are by joint regime, of the declared states. */
export interface InitialSpecification {
  readonly site: Site;
  readonly period: 0 | 1;
  readonly means?: readonly Table[];
  readonly covariances?: readonly Table[];
  readonly probabilities?: Table;
  readonly diffuse: readonly number[] | 'all';
  readonly diffuseVariance?: number;
}

/** One table for all regimes, a list with one for each, or one under each regime's name. */
function readPerRegime(
  given: Nested | Map<string, Nested> | undefined,
  site: Site,
  regimes: readonly string[],
  depth: number,
  read: (value: Nested, site: Site) => Table,
): Table[] | undefined {
  if (given === undefined) return undefined;
  if (given instanceof Map) {
    const stranger = [...given.keys()].find((name) => !regimes.includes(name));
    if (stranger !== undefined) throw site.at(stranger).error(unknownName('regime', stranger, regimes));
    return regimes.map((name) => {
      if (!given.has(name)) throw site.error(`the regime ${quote(name)} is missing.`);
      return read(given.get(name)!, site.at(name));
    });
  }
  if (isList(given) && depthOf(given) > depth) {
    if (given.length === regimes.length) return given.map((value, index) => read(value, site.at(index)));
    const each = depth === 1 ? 'list' : 'matrix';
    throw site.error(
      `expected one ${each}, or one for each of ${counted(regimes.length, 'regime')}, but found ${given.length}.`,
    );
  }
  const shared = read(given, site);
  return regimes.map(() => shared);
}

export function readInitial(
  given: ModelDocument['initial'],
  site: Site,
  states: readonly string[],
  regimes: readonly string[],
): InitialSpecification | undefined {
  if (given === undefined || given === 'stationary') return undefined;
  if (given === 'diffuse') return { site, period: 0, diffuse: 'all' };

  const side = { size: states.length, each: 'state' };
  const diffuse = (given.diffuse ?? []).map((name, index) => {
    if (!states.includes(name)) throw site.at('diffuse', index).error(unknownName('state', name, states));
    return states.indexOf(name);
  });
  if (given.diffuse_variance !== undefined && diffuse.length === 0) {
    throw site.at('diffuse_variance').error('no state is diffuse. List the ones that are under "diffuse".');
  }
  return {
    site,
    period: given.period ?? 0,
    means: readPerRegime(given.mean, site.at('mean'), regimes, 1, (value, at) => readVector(value, at, side)),
    covariances: readPerRegime(given.covariance, site.at('covariance'), regimes, 2, (value, at) =>
      readMatrix(value, at, side, side),
    ),
    probabilities:
      given.probabilities === undefined
        ? undefined
        : readVector(given.probabilities, site.at('probabilities'), {
            size: regimes.length,
            each: 'joint regime',
          }),
    diffuse,
    diffuseVariance: given.diffuse_variance,
  };
}
