// The keys by which a model depends on its states, and where a state may be used.
import { firstRepeat, quote, unknownName } from '../../runtime/names.js';
import { lagName } from '../expressions/index.js';
import type { Site } from './site.js';
import {
  allLayers,
  EQUATION_KEYS,
  equationFormulas,
  inputsOf,
  startFormulas,
  type Declarations,
  type Definition,
  type EquationKey,
  type Layer,
  type Specification,
} from './specification.js';
import { readEntry, refuseUse } from './tables.js';

/** The matrices that each key stands in place of. */
export const REPLACED = { dynamics: ['c_alpha', 'T'], measurements: ['c_y', 'Z'] } as const;

type Written = Pick<Specification, 'base' | 'chains' | 'angles' | 'regressors'>;

const rowsOf = (key: EquationKey, { states, observables }: Declarations): readonly string[] =>
  key === 'dynamics' ? states : observables;

export const usesKey = (specification: Pick<Written, 'base' | 'chains'>, key: EquationKey): boolean =>
  allLayers(specification).some(({ equations }) => equations[key].size > 0);

export const isNonlinear = (specification: Written): boolean =>
  specification.angles.length > 0 || EQUATION_KEYS.some((key) => usesKey(specification, key));

export const previous = (state: string): string => lagName({ series: state, periods: 1 });

/** Reads `dynamics` and `measurements`, at the top of the file or in a regime. */
export function readEquations(
  given: (key: EquationKey) => ReadonlyMap<string, number | string> | undefined,
  site: Site,
  declared: Declarations,
): Layer['equations'] {
  function read(key: EquationKey): Map<string, Definition> {
    const rows = rowsOf(key, declared);
    const definitions = [...(given(key) ?? [])].map(([name, value]) => {
      if (!declared.hasMatrices)
        throw site.at(key).error('a model with "equations" takes these from its .mod file.');
      const at = site.at(key, name);
      if (!rows.includes(name))
        throw at.error(unknownName(key === 'dynamics' ? 'state' : 'observable', name, rows));
      return [name, { entry: readEntry(value, at), site: at }] as const;
    });
    return new Map(definitions);
  }
  return { dynamics: read('dynamics'), measurements: read('measurements') };
}

export function readAngles(given: readonly string[], site: Site, declared: Declarations): number[] {
  const { observables, hasMatrices } = declared;
  if (given.length > 0 && !hasMatrices) throw site.error('a model with "equations" cannot have angles.');
  const repeated = firstRepeat(given);
  if (repeated >= 0) throw site.at(repeated).error(`${quote(given[repeated])} is listed twice.`);
  return given.map((name, at) => {
    if (observables.includes(name)) return observables.indexOf(name);
    throw site.at(at).error(unknownName('observable', name, observables));
  });
}

/** The names in expressions that stand for states. In a linear model of matrices, a series of the same name wins. */
export function stateNames(written: Written, declared: Declarations): Record<'lagged' | 'current', string[]> {
  const { states, observables, hasMatrices } = declared;
  if (isNonlinear(written)) return { lagged: states.map(previous), current: [...states] };
  const series = [...(hasMatrices ? observables : []), ...written.regressors];
  return { lagged: states.filter((name) => !series.includes(name)).map(previous), current: [] };
}

function checkEquations(specification: Specification, declared: Declarations): void {
  const { base, chains, site } = specification;
  for (const key of EQUATION_KEYS.filter((own) => usesKey(specification, own))) {
    for (const slot of REPLACED[key]) {
      const rival = allLayers(specification).find(({ matrices }) => matrices.has(slot));
      if (rival) throw rival.matrices.get(slot)!.site.error(`give either ${slot} or "${key}", not both.`);
    }
    const has =
      (name: string) =>
      (layer: Layer): boolean =>
        layer.equations[key].has(name);
    const absent = rowsOf(key, declared).find(
      (name) => !has(name)(base) && !chains.some(({ layers }) => layers.every(has(name))),
    );
    if (absent !== undefined)
      throw site.at(key).error(`${quote(absent)} has no formula. Give it one, even if that is 0.`);
  }
  if (declared.states.length === 0)
    throw site.error('"dynamics", "measurements" and "angles" need "states".');
  for (const [at, name] of declared.states.entries()) {
    const isParameter = allLayers(specification).some(({ parameters }) => parameters.has(name));
    const rival = isParameter ? 'a parameter' : specification.regressors.includes(name) && 'a regressor';
    if (rival)
      throw site.at('states', at).error(`${quote(name)} is also ${rival}, so a formula could mean either.`);
  }
}

function checkStart(specification: Specification): void {
  const { initial, site } = specification;
  if (initial && initial.diffuse.length > 0 && initial.diffuseVariance === undefined) {
    throw initial.site.error(
      'a diffuse start has no meaning where formulas read the states, since they are evaluated around the mean. ' +
        'Give a mean and a covariance, or a finite diffuse_variance.',
    );
  }
  if (usesKey(specification, 'dynamics') && !(initial?.means && initial.covariances)) {
    throw (initial?.site ?? site.at('dynamics')).error(
      'a model with "dynamics" has no stationary start in closed form. Give a mean and a covariance under "initial".',
    );
  }
}

/**
 * Checks that states are used only where they may be, and gives their names and those of the parameters that depend
 * on them. `inherited` are the parameters of a file of equations.
 */
export function checkStateUses(
  specification: Specification,
  declared: Declarations,
  inherited: readonly string[],
  dependentsOf: (names: readonly string[]) => ReadonlySet<string>,
  data: readonly string[],
): ReadonlySet<string> {
  const names = stateNames(specification, declared);
  const [lagged, current] = [dependentsOf(names.lagged), dependentsOf(names.current)];
  const all = new Set([...lagged, ...current]);
  const subject = (name: string): string =>
    `${quote(name)} ${[...names.lagged, ...names.current].includes(name) ? 'is a state' : 'depends on a state'}`;
  const layers = allLayers(specification);
  const transitions = specification.chains.flatMap(({ transition }) => transition.formulas);

  refuseUse(
    layers.flatMap(({ matrices }) => [...matrices.values()].flatMap(({ formulas }) => formulas)),
    (name) => all.has(name),
    (name) => `${subject(name)}, which a matrix may not use. ${IN_A_MATRIX}`,
  );
  refuseUse(
    startFormulas(specification),
    (name) => all.has(name),
    (name) => `${subject(name)}, which the start may not use.`,
  );
  refuseUse(
    [...equationFormulas(specification, 'dynamics'), ...transitions],
    (name) => current.has(name),
    (name) =>
      `${subject(name)} of this period, but only last period's can be used here, as in ${names.lagged[0]}.`,
  );
  refuseUse(
    equationFormulas(specification, 'measurements'),
    (name) => lagged.has(name),
    (name) =>
      `${subject(name)} of last period, but a measurement can use only this period's. Carry the lag as a further state.`,
  );

  const moving = dependentsOf([...names.lagged, ...data]);
  const feedsTransition = (name: string): boolean => {
    const users = dependentsOf([name]);
    return transitions.some((formula) => formula.names.some((own) => users.has(own)));
  };
  for (const [name, definition] of layers.flatMap(({ parameters }) => [...parameters])) {
    const cause = inherited.includes(name) && inputsOf(definition).find((input) => moving.has(input));
    if (cause && !feedsTransition(name))
      throw definition.site.error(
        `a parameter of the equations cannot vary with ${quote(cause)}. Only a transition can.`,
      );
  }

  if (isNonlinear(specification)) checkEquations(specification, declared);
  if (
    isNonlinear(specification) ||
    transitions.some((formula) => formula.names.some((name) => all.has(name)))
  )
    checkStart(specification);
  return all;
}

export const IN_A_MATRIX =
  'Write the equations under "dynamics", in place of c_alpha and T, or under "measurements", in place of c_y and Z. Their noise stays additive.';
