import { quote, unknownName } from '../../runtime/names.js';
import { reachable } from '../../numerics/reachability.js';
import type { ModParameters } from '../mod-parameters.js';
import type { DataDependence } from '../model.js';
import { findDependence } from './dependence.js';
import { readNamedMatrix } from './read.js';
import {
  allFormulas,
  allLayers,
  dataNames,
  EQUATION_KEYS,
  equationFormulas,
  inputsOf,
  isMatrixName,
  startFormulas,
} from './specification.js';
import type { Declarations, Definition, Layer, Specification } from './specification.js';
import { checkStateUses, IN_A_MATRIX, isNonlinear, stateNames } from './state-dependence.js';
import { refuseUse, usesAny } from './tables.js';

/** What the names of a checked model are, and do. */
export interface Vocabulary {
  /** Every parameter, those that only regimes define included. */
  readonly parameters: ReadonlySet<string>;
  /** The regressors and lags, and the parameters that depend on them in any regime. */
  readonly varying: ReadonlySet<string>;
  /** The names that stand for states, and the parameters that depend on them in any regime. */
  readonly onStates: ReadonlySet<string>;
  readonly dependence: DataDependence;
  /** Parameter → the chain whose regimes all replace it, so that its own value is never used. */
  readonly replacedByChain: ReadonlyMap<string, string>;
}

function definitionsOf(layers: readonly Layer[]): [string, Definition][] {
  return layers.flatMap(({ parameters }) => [...parameters]);
}

/** A value that nothing reads is a misspelling: taking it in silence would leave the model unchanged. */
function refuseIdleValues(
  specification: Specification,
  declared: Declarations,
  used: Set<string>,
  inherited: readonly string[],
): void {
  const { base, chains } = specification;
  const meaningful = new Set([
    ...used,
    ...inherited,
    ...(declared.hasMatrices ? base.parameters.keys() : []),
  ]);
  for (const [name, { site }] of definitionsOf([base, ...chains.flatMap(({ layers }) => layers)])) {
    if (meaningful.has(name)) continue;
    // Meant as a matrix: this throws, with the shape that it should have.
    if (declared.hasMatrices && isMatrixName(name)) readNamedMatrix(name, 0, site, declared);
    const shock = name.replace(/^stderr\s+/, '');
    if (!declared.hasMatrices && declared.shocks?.includes(shock)) {
      throw site.error(
        `${quote(shock)} is a shock, not a parameter. In the .mod file, declare a parameter for its size, ` +
          `write "var ${shock}; stderr PARAMETER;", and set that parameter here.`,
      );
    }
    throw site.error(unknownName('parameter', name, meaningful));
  }
}

function refuseGaps({ base, chains }: Specification, inherited: readonly string[]): void {
  const defined = new Set([...base.parameters.keys(), ...inherited]);
  for (const { site, regimes, layers } of chains) {
    for (const name of new Set(definitionsOf(layers).map(([key]) => key))) {
      const gap = defined.has(name) ? -1 : layers.findIndex(({ parameters }) => !parameters.has(name));
      if (gap < 0) continue;
      throw site
        .at('regimes', regimes[gap])
        .error(`${quote(name)} has no value in this regime. Set it here, or under "parameters".`);
    }
  }
}

/** The given names, and the parameters that depend on them in any regime. */
function dependentsOf(
  seeds: readonly string[],
  specification: Specification,
  modParameters: ModParameters,
): Set<string> {
  const users = new Map<string, string[]>();
  const link = (user: string, names: Iterable<string>): void => {
    for (const name of names) {
      if (!users.has(name)) users.set(name, []);
      users.get(name)!.push(user);
    }
  };
  for (const [name, definition] of definitionsOf(allLayers(specification))) link(name, inputsOf(definition));
  for (const name of modParameters.names) {
    if (!specification.base.parameters.has(name)) link(name, modParameters.inputsOf(name));
  }
  return reachable(seeds, (name) => users.get(name) ?? []);
}

function replacedParameters({ chains }: Specification): Map<string, string> {
  const replaces = ({ parameters }: Layer, name: string): boolean =>
    parameters.has(name) && !inputsOf(parameters.get(name)!).includes(name);
  return new Map(
    chains.flatMap(({ name: chain, layers }) =>
      [...layers[0].parameters.keys()]
        .filter((name) => layers.every((layer) => replaces(layer, name)))
        .map((name) => [name, chain] as const),
    ),
  );
}

/** Checks that every name means something, and is used only where it may be. */
export function checkNames(
  specification: Specification,
  declared: Declarations,
  modParameters: ModParameters,
): Vocabulary {
  const { regressors, chains, initial, site } = specification;
  const definitions = definitionsOf(allLayers(specification));
  const parameters = new Set([...modParameters.names, ...definitions.map(([name]) => name)]);
  const formulas = allFormulas(specification);

  regressors.forEach((name, index) => {
    const rival = parameters.has(name)
      ? 'a parameter'
      : declared.observables.includes(name) && 'an observable';
    if (rival) throw site.at('regressors', index).error(`${quote(name)} is also ${rival}.`);
  });
  const known = new Set([
    ...parameters,
    ...dataNames(specification),
    ...Object.values(stateNames(specification, declared)).flat(),
  ]);
  refuseUse(
    formulas,
    (name) => !known.has(name),
    (name) =>
      declared.hasMatrices && declared.observables.includes(name)
        ? `${quote(name)} is an observable, so only its earlier values can be used, as in ${name}(-1).`
        : declared.states.includes(name)
          ? `${quote(name)} is a state. A transition may use ${name}(-1).${declared.hasMatrices ? ` A matrix may use no state. ${IN_A_MATRIX}` : ''}`
          : unknownName('parameter', name, known),
  );
  refuseIdleValues(
    specification,
    declared,
    new Set(formulas.flatMap(({ names }) => names)),
    modParameters.names,
  );
  refuseGaps(specification, modParameters.names);

  const varying = dependentsOf(dataNames(specification), specification, modParameters);
  refuseUse(
    startFormulas(specification),
    (name) => varying.has(name),
    (name) => `${quote(name)} varies with the data, which the start may not.`,
  );
  const overridden = definitionsOf(chains.flatMap(({ layers }) => layers)).map(([name]) => name);
  const switching = dependentsOf(overridden, specification, modParameters);
  refuseUse(
    [...chains.map(({ transition }) => transition), initial?.probabilities].flatMap(
      (table) => table?.formulas ?? [],
    ),
    (name) => switching.has(name),
    (name) => `${quote(name)} differs by regime, so the regimes' probabilities cannot use it.`,
  );
  const usersOf = (names: readonly string[]): Set<string> =>
    dependentsOf(names, specification, modParameters);
  const onStates = checkStateUses(
    specification,
    declared,
    modParameters.names,
    usersOf,
    dataNames(specification),
  );
  const linear = findDependence(specification, declared, usersOf);
  const hasFormulas =
    isNonlinear(specification) || chains.some(({ transition }) => usesAny(transition.formulas, onStates));
  const dependence: DataDependence = hasFormulas
    ? {
        matrices: linear.matrices || (isNonlinear(specification) && varying.size > 0),
        feedback: linear.feedback === 'none' ? 'none' : 'nonlinear',
        measurementUses: (name) =>
          EQUATION_KEYS.some((key) => usesAny(equationFormulas(specification, key), usersOf([name])))
            ? undefined
            : linear.measurementUses(name),
      }
    : linear;
  return { parameters, varying, onStates, dependence, replacedByChain: replacedParameters(specification) };
}
