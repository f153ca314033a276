// This family holds the models whose file gives the matrices themselves. Solving one only evaluates their entries in
// each regime.
import { zerosIn, type Rows } from '../../../numerics/algebra.js';
import { indices, pick, tabulate } from '../../../numerics/linear-algebra.js';
import { counted } from '../../../runtime/names.js';
import {
  allLayers,
  type Declarations,
  type MatrixTable,
  type Slot,
  type Specification,
} from '../../file/specification.js';
import { NO_MOD_PARAMETERS } from '../../mod-parameters.js';
import type { TableReader } from '../../regimes/parameters.js';
import { regimeMatrices, type Structure } from '../../regimes/structure.js';

/** The engines need a state, so a model without any gets this one, which is always 0. */
const PLACEHOLDER_STATE = 'zero';

/** The columns that R or g has in every regime, whatever the parameters' values. */
interface NoiseColumns {
  readonly rows: number;
  readonly width: number;
  /** The variables that have a variance in some covariance matrix: its square root has a column for each. */
  readonly noisy: readonly number[];
}

function noiseColumns(tables: readonly MatrixTable[], size: number): NoiseColumns {
  const covariances = tables.filter(({ isCovariance }) => isCovariance);
  const noisy = indices(size).filter((index) => covariances.some(({ rows }) => rows[index][index] !== 0));
  const widths = tables
    .filter(({ isCovariance }) => !isCovariance)
    .map(({ rows }) => rows.at(0)?.length ?? 0);
  return { rows: size, width: Math.max(noisy.length, ...widths), noisy };
}

const zeros = <Value>({ algebra }: TableReader<Value>, rows: number, columns: number): Rows<Value> =>
  tabulate(rows, () => zerosIn(algebra, columns));

function noiseLoadings<Value>(
  table: MatrixTable | undefined,
  scope: TableReader<Value>,
  { rows, width, noisy }: NoiseColumns,
): Rows<Value> {
  if (!table || table.rows.length === 0) return zeros(scope, rows, width);
  const loadings = table.isCovariance
    ? scope.covariance(table).factor.map((row) => pick(row, noisy))
    : scope.matrix(table);
  const padding = zerosIn(scope.algebra, width - loadings[0].length);
  return padding.length === 0 ? loadings : loadings.map((row) => [...row, ...padding]);
}

function shockNames(
  { site }: Specification,
  { shocks, states }: Declarations,
  tables: readonly MatrixTable[],
  { width, noisy }: NoiseColumns,
): readonly string[] {
  if (shocks && shocks.length !== width) {
    throw site
      .at('shocks')
      .error(
        `there are ${counted(shocks.length, 'name')} here, but the states have ${counted(width, 'shock')}.`,
      );
  }
  if (shocks) return shocks;
  return tables.every(({ isCovariance }) => isCovariance)
    ? pick(states, noisy)
    : indices(width).map((index) => `shock_${index + 1}`);
}

/** A model whose matrices are written out. */
export function stateSpaceStructure(specification: Specification, declared: Declarations): Structure {
  const tablesOf = (slot: Slot): MatrixTable[] =>
    allLayers(specification).flatMap(({ matrices }) => matrices.get(slot) ?? []);
  const stateless = declared.states.length === 0;
  const states = stateless ? [PLACEHOLDER_STATE] : declared.states;
  const [seen, size] = [declared.observables.length, states.length];
  const sizes: Record<Exclude<Slot, 'g' | 'R'>, [rows: number, columns: number]> = {
    c_y: [1, seen],
    Z: [seen, size],
    c_alpha: [1, size],
    T: [size, size],
  };
  const stateNoise = { ...noiseColumns(tablesOf('R'), declared.states.length), rows: states.length };
  const measurementNoise = noiseColumns(tablesOf('g'), seen);
  const shocks = shockNames(specification, declared, tablesOf('R'), stateNoise);
  const readers = [...tablesOf('T'), ...tablesOf('Z')];
  const essential = indices(declared.states.length).filter((state) =>
    readers.some(({ rows }) => rows.some((row) => row[state] !== 0)),
  );

  function matrix<Value>(slot: Slot, scope: TableReader<Value>): Rows<Value> {
    const table = scope.plan.matrices.get(slot);
    if (slot === 'g' || slot === 'R')
      return noiseLoadings(table, scope, slot === 'g' ? measurementNoise : stateNoise);
    return table && (slot === 'c_y' || !stateless) ? scope.matrix(table) : zeros(scope, ...sizes[slot]);
  }

  return {
    kind: 'state-space',
    declared,
    essential,
    modParameters: NO_MOD_PARAMETERS,
    notes: [],
    place: (tablesOf('T').at(0) ?? specification).site.place,
    dynamics: (scopes) => ({
      states,
      shocks,
      matrices: scopes.map((scope) => regimeMatrices({ matrix }, scope)),
      essential,
      warnings: () => [],
    }),
    matrix,
  };
}
