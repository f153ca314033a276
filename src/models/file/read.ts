// This folder reads a model file. `schema.ts` lists its keys, this file turns them into a `Specification` of formulas
// with their places, and the checks beside it refuse unknown names and chains that contradict one another.
import { counted, firstRepeat, quote, unknownName } from '../../runtime/names.js';
import { jointRegimeNames } from '../../system/chains.js';
import { MAX_PARAMETERS, MAX_SHOCKS } from '../../system/limits.js';
import { MATRIX_NAMES, type MatrixName, type ModelDocument, type Nested } from './schema.js';
import { checkRegimes, refuseRivalChains } from './chain-checks.js';
import { readInitial } from './initial.js';
import { readLags } from './lags.js';
import type { Site } from './site.js';
import {
  EQUATION_KEYS,
  isMatrixName,
  type ChainSpecification,
  type Declarations,
  type Layer,
  type MatrixTable,
  type Slot,
  type Specification,
} from './specification.js';
import { isList, readEntry, readMatrix, readVector, type Dimension, type Table } from './tables.js';
import { readAngles, readEquations } from './state-dependence.js';

type Formulas = NonNullable<ModelDocument['dynamics']>;

const COVARIANCE_SLOTS = new Map<string, Slot>([
  ['state_covariance', 'R'],
  ['measurement_covariance', 'g'],
]);

export function refuseRepeatedNames(document: ModelDocument, site: Site): void {
  for (const key of ['states', 'observables', 'shocks', 'regressors'] as const) {
    const names = document[key] ?? [];
    const at = firstRepeat(names);
    if (at >= 0) throw site.at(key, at).error(`${quote(names[at])} is listed twice.`);
  }
}

/** Reads one matrix by the shape that its name implies. */
export function readNamedMatrix(name: MatrixName, value: Nested, site: Site, declared: Declarations): Table {
  const states = { size: declared.states.length, each: 'state' };
  const observables = { size: declared.observables.length, each: 'observable' };
  if (name === 'c_y' || name === 'c_alpha') {
    return readVector(value, site, name === 'c_y' ? observables : states);
  }
  const shapes: Record<typeof name, [Required<Dimension>, Dimension]> = {
    Z: [observables, states],
    g: [observables, { each: 'measurement error' }],
    measurement_covariance: [observables, observables],
    T: [states, states],
    R: [states, { size: declared.shocks?.length, each: 'shock' }],
    state_covariance: [states, states],
  };
  const table = readMatrix(value, site, ...shapes[name]);
  if (table.rows.some((row) => row.length > MAX_SHOCKS)) {
    throw site.error(`the limit is ${counted(MAX_SHOCKS, 'column')}.`);
  }
  return table;
}

function readMatrices(
  given: readonly [MatrixName, Nested][],
  site: Site,
  declared: Declarations,
): Layer['matrices'] {
  const matrices = new Map<Slot, MatrixTable>();
  for (const [name, value] of given) {
    const slot = COVARIANCE_SLOTS.get(name) ?? (name as Slot);
    if (matrices.has(slot)) throw site.at(name).error(`give either ${slot} or its covariance, not both.`);
    matrices.set(slot, {
      ...readNamedMatrix(name, value, site.at(name), declared),
      isCovariance: slot !== name,
    });
  }
  return matrices;
}

function readParameters(given: readonly [string, Nested][], site: Site): Layer['parameters'] {
  if (given.length > MAX_PARAMETERS) {
    throw site.error(`the limit is ${counted(MAX_PARAMETERS, 'parameter')}.`);
  }
  return new Map(
    given.map(([name, value]) => {
      if (!isList(value)) return [name, { entry: readEntry(value, site.at(name)), site: site.at(name) }];
      const matrices = `In a model without equations, a regime may also replace ${MATRIX_NAMES.join(', ')}.`;
      throw site.at(name).error(`a parameter is one number or expression, but this is a list. ${matrices}`);
    }),
  );
}

/** A parameter may be called `g` or `R` too: it is the list that makes a matrix. */
function readRegime(all: ReadonlyMap<string, Nested | Formulas>, site: Site, declared: Declarations): Layer {
  const given = [...all].flatMap(([name, value]): [string, Nested][] => {
    if (!(value instanceof Map)) return [[name, value]];
    if (EQUATION_KEYS.some((key) => key === name)) return [];
    throw site.at(name).error('only "dynamics" and "measurements" hold entries by name.');
  });
  const formulasOf = (key: string): Formulas | undefined =>
    [all.get(key)].find((value) => value instanceof Map);
  const isMatrix = (pair: [string, Nested]): pair is [MatrixName, Nested] =>
    declared.hasMatrices && isMatrixName(pair[0]) && isList(pair[1]);
  return {
    parameters: readParameters(
      given.filter((pair) => !isMatrix(pair)),
      site,
    ),
    matrices: readMatrices(given.filter(isMatrix), site, declared),
    equations: readEquations(formulasOf, site, declared),
  };
}

function readChains(
  given: ModelDocument['chains'],
  site: Site,
  declared: Declarations,
): ChainSpecification[] {
  const written = [...(given ?? [])];
  const named = written.map(([name, { regimes }]) => ({ name, regimes: [...regimes.keys()] }));
  checkRegimes(named, site, declared);
  const chains = written.map(([name, { transition, regimes }], index) => {
    const side = { size: regimes.size, each: 'regime' };
    return {
      ...named[index],
      site: site.at(name),
      transition: readMatrix(transition, site.at(name, 'transition'), side, side),
      layers: [...regimes].map(([regime, values]) =>
        readRegime(values ?? new Map(), site.at(name, 'regimes', regime), declared),
      ),
    };
  });
  refuseRivalChains(chains);
  return chains;
}

function readLogVariables(
  given: ModelDocument['log_variables'],
  site: Site,
  { states }: Declarations,
): Specification['logVariables'] {
  if (!Array.isArray(given)) return given;
  const at = given.findIndex((name) => !states.includes(name));
  if (at >= 0) throw site.at(at).error(unknownName('variable', given[at], states));
  return states.filter((name) => given.includes(name));
}

export function readSpecification(
  document: ModelDocument,
  site: Site,
  declared: Declarations,
): Specification {
  const chains = readChains(document.chains, site.at('chains'), declared);
  const matrices = Object.entries(document.matrices ?? {}).filter(([, value]) => value !== undefined);
  const written = {
    site,
    regressors: document.regressors ?? [],
    base: {
      parameters: readParameters([...(document.parameters ?? [])], site.at('parameters')),
      matrices: readMatrices(matrices as [MatrixName, Nested][], site.at('matrices'), declared),
      equations: readEquations((key) => document[key], site, declared),
    },
    angles: readAngles(document.angles ?? [], site.at('angles'), declared),
    chains,
    solver: {
      expansion: document.expansion,
      atErgodicMean: document.at_ergodic_mean,
      solution: document.solution,
    },
    logVariables: readLogVariables(document.log_variables, site.at('log_variables'), declared),
    initial: readInitial(document.initial, site.at('initial'), declared.states, jointRegimeNames(chains)),
  };
  return { ...written, lags: readLags(written, declared) };
}
