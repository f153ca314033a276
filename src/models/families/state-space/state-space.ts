import { indices, pick, zeroMatrix, zeroVector, type Matrix } from '../../../numerics/linear-algebra.js';
import { counted } from '../../../runtime/names.js';
import {
  allLayers,
  type Declarations,
  type MatrixTable,
  type Slot,
  type Specification,
} from '../../file/specification.js';
import { NO_MOD_PARAMETERS } from '../../mod-parameters.js';
import type { Scope } from '../../regimes/parameters.js';
import type { Structure } from '../../regimes/structure.js';
import type { RegimeMatrices } from '../../../system/system.js';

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

function noiseLoadings(
  table: MatrixTable | undefined,
  scope: Scope,
  { rows, width, noisy }: NoiseColumns,
): Matrix {
  if (!table || table.rows.length === 0) return zeroMatrix(rows, width);
  const loadings = table.isCovariance
    ? scope.covariance(table).factor.map((row) => pick(row, noisy))
    : scope.matrix(table);
  const padding = zeroVector(width - loadings[0].length);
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
  const sizes = { c_y: declared.observables.length, c_alpha: states.length };
  const stateNoise = { ...noiseColumns(tablesOf('R'), declared.states.length), rows: states.length };
  const measurementNoise = noiseColumns(tablesOf('g'), sizes.c_y);
  const shocks = shockNames(specification, declared, tablesOf('R'), stateNoise);
  const readers = [...tablesOf('T'), ...tablesOf('Z')];
  const essential = indices(declared.states.length).filter((state) =>
    readers.some(({ rows }) => rows.some((row) => row[state] !== 0)),
  );

  function matrix(slot: Slot, scope: Scope, rows: number, columns: number): Matrix {
    const table = scope.plan.matrices.get(slot);
    return table && (slot === 'c_y' || !stateless) ? scope.matrix(table) : zeroMatrix(rows, columns);
  }

  function regimeMatrices(scope: Scope): RegimeMatrices {
    return {
      c_y: matrix('c_y', scope, 1, sizes.c_y)[0],
      Z: matrix('Z', scope, sizes.c_y, states.length),
      g: noiseLoadings(scope.plan.matrices.get('g'), scope, measurementNoise),
      c_alpha: matrix('c_alpha', scope, 1, states.length)[0],
      T: matrix('T', scope, states.length, states.length),
      R: noiseLoadings(scope.plan.matrices.get('R'), scope, stateNoise),
    };
  }

  return {
    kind: 'state-space',
    declared,
    modParameters: NO_MOD_PARAMETERS,
    notes: [],
    place: (tablesOf('T').at(0) ?? specification).site.place,
    dynamics: (scopes) => ({
      states,
      shocks,
      matrices: scopes.map(regimeMatrices),
      essential,
      warnings: () => [],
    }),
    intercepts: (slot, scopes) => scopes.map((scope) => matrix(slot, scope, 1, sizes[slot])[0]),
  };
}
