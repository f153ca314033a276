// What a model file says, once it has been read and before any value is computed.

import { MATRIX_NAMES, type MatrixName, type ModelDocument } from './schema.js';
import { reachable } from '../../numerics/reachability.js';
import type { Chain } from '../../system/system.js';
import { lagName, type Lag } from '../expressions/index.js';
import type { InitialSpecification } from './initial.js';
import type { Site } from './site.js';
import { isFormula, type Entry, type Formula, type Table } from './tables.js';

/** R and its covariance fill one slot, and so do g and its covariance. */
export const SLOTS = ['c_y', 'Z', 'g', 'c_alpha', 'T', 'R'] as const;
export type Slot = (typeof SLOTS)[number];

export const EQUATION_KEYS = ['dynamics', 'measurements'] as const;
export type EquationKey = (typeof EQUATION_KEYS)[number];

export const isIntercept = (slot: Slot): slot is 'c_y' | 'c_alpha' => slot.startsWith('c_');

export interface MatrixTable extends Table {
  readonly isCovariance: boolean;
}

export interface Definition {
  readonly entry: Entry;
  readonly site: Site;
}

/** What the top of the file sets, or what one regime replaces. */
export interface Layer {
  readonly parameters: ReadonlyMap<string, Definition>;
  readonly matrices: ReadonlyMap<Slot, MatrixTable>;
  /** Each state's or observable's formula, by its name. */
  readonly equations: Readonly<Record<EquationKey, ReadonlyMap<string, Definition>>>;
}

export interface ChainSpecification extends Chain {
  readonly site: Site;
  readonly transition: Table;
  /** [regime] */
  readonly layers: readonly Layer[];
}

/** The names that give matrices their shapes. */
export interface Declarations {
  readonly states: readonly string[];
  readonly observables: readonly string[];
  readonly shocks?: readonly string[];
  /** Whether the file gives matrices, and not equations. */
  readonly hasMatrices: boolean;
}

/** How a model of equations is to be solved. */
export interface SolverChoices extends Readonly<Pick<ModelDocument, 'expansion' | 'solution'>> {
  readonly atErgodicMean?: readonly string[];
}

/** A model file with its expressions parsed and its shapes checked. */
export interface Specification {
  readonly site: Site;
  readonly regressors: readonly string[];
  readonly lags: readonly Lag[];
  /** The observables that are angles, as indices. */
  readonly angles: readonly number[];
  readonly base: Layer;
  readonly chains: readonly ChainSpecification[];
  readonly initial?: InitialSpecification;
  readonly solver: SolverChoices;
  readonly logVariables?: readonly string[] | 'all';
}

export function isMatrixName(name: string): name is MatrixName {
  return (MATRIX_NAMES as readonly string[]).includes(name);
}

/** The names that a definition reads. */
export function inputsOf(definition: Definition | undefined): readonly string[] {
  return isFormula(definition?.entry) ? definition.entry.names : [];
}

export function allLayers({ base, chains }: Pick<Specification, 'base' | 'chains'>): Layer[] {
  return [base, ...chains.flatMap(({ layers }) => layers)];
}

/** The formulas of the parameters, the matrices, the start and the transitions. */
export function allFormulas(specification: Pick<Specification, 'base' | 'chains' | 'initial'>): Formula[] {
  const layers = allLayers(specification);
  const definitions = layers.flatMap(({ parameters }) => [...parameters.values()]);
  return [
    ...definitions.map(({ entry }) => entry).filter(isFormula),
    ...layers.flatMap(({ matrices }) => [...matrices.values()].flatMap(({ formulas }) => formulas)),
    ...EQUATION_KEYS.flatMap((key) => equationFormulas(specification, key)),
    ...startFormulas(specification),
    ...specification.chains.flatMap(({ transition }) => transition.formulas),
  ];
}

export function equationFormulas(
  specification: Pick<Specification, 'base' | 'chains'>,
  key: EquationKey,
): Formula[] {
  const definitions = allLayers(specification).flatMap(({ equations }) => [...equations[key].values()]);
  return definitions.map(({ entry }) => entry).filter(isFormula);
}

export function startFormulas({ initial }: Pick<Specification, 'initial'>): Formula[] {
  const tables = new Set([
    ...(initial?.means ?? []),
    ...(initial?.covariances ?? []),
    initial?.probabilities,
  ]);
  return [...tables].flatMap((table) => table?.formulas ?? []);
}

/** What expressions call the values that each period takes from the data: the regressors, then the lags. */
export function dataNames({ regressors, lags }: Pick<Specification, 'regressors' | 'lags'>): string[] {
  return [...regressors, ...lags.map(lagName)];
}

/**
 * [regime][entry]: the parameters that each regime reads, directly or not, in every value and matrix entry that any regime of
 * the chain replaces. The entries have the same order in all regimes.
 */
export function regimeInputs(base: Layer, { layers }: ChainSpecification): string[][][] {
  const behind = (names: readonly string[]): string[] => [
    ...reachable(names, (name) => inputsOf(base.parameters.get(name))),
  ];
  const names = [...new Set(layers.flatMap(({ parameters }) => [...parameters.keys()]))];
  const slots = SLOTS.filter((slot) => layers.some(({ matrices }) => matrices.has(slot)));
  const rowsOf = (key: EquationKey): string[] => [
    ...new Set(layers.flatMap(({ equations }) => [...equations[key].keys()])),
  ];
  return layers.map(({ parameters, matrices, equations }) => [
    ...EQUATION_KEYS.flatMap((key) =>
      rowsOf(key).map((name) => behind(inputsOf(equations[key].get(name) ?? base.equations[key].get(name)))),
    ),
    ...names.map((name) => behind(parameters.has(name) ? inputsOf(parameters.get(name)) : [name])),
    ...slots.flatMap((slot) =>
      ((matrices.get(slot) ?? base.matrices.get(slot))?.rows.flat() ?? []).map((entry) =>
        behind(isFormula(entry) ? entry.names : []),
      ),
    ),
  ]);
}
