import { familyOf } from '../../../kernels/filters/filters.js';
import { ownFilter } from '../../cell-key.js';
import { DIMENSIONS, type TableSettings } from '../../config/schema.js';
import type { EntryDesign, TableDesign } from '../../design.js';
import { isRatio, type CellKey, type Quantity } from '../../results.js';
import { except, groupBy, normalise, varying, type Chosen, type Grid } from './grid.js';
import type { Publication } from './published.js';

const TITLES: Readonly<Record<Quantity, string>> = {
  rmse: 'RMSE',
  relative: 'Relative RMSE',
  gain: 'Gain from smoothing',
  excess: 'Excess error',
  bias: 'Bias',
  coverage: 'Coverage of 90% intervals',
  classification: 'Regimes classified correctly',
  delay: 'Delay in detecting a switch',
  missed: 'Switches that are missed',
};

function explain(grid: Grid, { quantity, relative_to: reference }: TableSettings, cells: Chosen[]): string {
  const scaled = grid.config.settings.scale === 'steady-state' ? ', divided by the steady state' : '';
  const bound = cells.some((cell) => isBound(cell.key))
    ? ', of the filters that do not know the regimes'
    : '';
  const changed = DIMENSIONS.filter((dimension) => reference && Object.hasOwn(reference, dimension));
  const divisor = (): string => grid.describe(referenceKey(cells[0].key, reference ?? {}), changed);
  switch (quantity) {
    case 'rmse':
      return grid.describeRmse(cells);
    case 'relative':
      if (!reference) return `Each RMSE over the lowest in its row under the same heading${bound}.`;
      return `Each RMSE over that of ${divisor()}.`;
    case 'excess':
      return (
        `Each RMSE over that of ${divisor()}, less 1. A particle filter tends to the best possible estimate as it ` +
        'gets more particles, so a significant figure below 0 calls for more.'
      );
    case 'gain':
      return 'The share of the error that smoothing removes: 1 − smoothed RMSE / updated RMSE.';
    case 'bias':
      return `The mean of estimate less truth${scaled}; for a chain, of its first regime's probability.`;
    case 'coverage':
      return 'The share of periods in which the truth is within 1.645 standard deviations of the estimate.';
    case 'classification':
      return 'The share of periods in which the likeliest regime is the true one.';
    case 'delay':
      return 'The mean number of periods from a true switch until the new regime is the likeliest, of the switches that are detected.';
    case 'missed':
      return 'The share of true switches whose spell ends before the new regime has been the likeliest.';
  }
}

/** Whether the cell is a bound that no real filter can reach, and so is never taken for the best one. */
export function isBound(key: CellKey): boolean {
  const filter = ownFilter(key.filter);
  return filter !== undefined && familyOf(filter).knowsRegimes === true;
}

function referenceKey(key: CellKey, reference: NonNullable<TableSettings['relative_to']>): CellKey {
  const length = reference.length ?? key.length;
  const scored = reference.scored ?? (key.scored === key.length ? 'all' : key.scored);
  return {
    calibration: reference.calibration ?? key.calibration,
    filterModel: reference.filter_model ?? key.filterModel,
    filter: String(normalise('filter', reference.filter ?? key.filter)),
    length,
    scored: scored === 'all' ? length : scored,
    estimate: (reference.estimate ?? key.estimate) as CellKey['estimate'],
    variable: key.variable,
  };
}

/** The cells that this one may be divided by. `rivals` are those of its row under the same heading. */
function referencesOf(grid: Grid, table: TableSettings, cell: Chosen, rivals: readonly Chosen[]): number[] {
  const reference = table.quantity === 'gain' ? { estimate: 'updated' } : table.relative_to;
  if (reference) {
    const found = grid.find(referenceKey(cell.key, reference));
    return found === undefined ? [] : [found];
  }
  const filters = rivals.filter((rival) => !isBound(rival.key));
  return (filters.length > 0 ? filters : rivals).map((rival) => rival.index);
}

/** Arranges the cells of one table in rows and columns, and says what each entry is made of. */
export function layOutTable(
  grid: Grid,
  table: TableSettings,
  cells: Chosen[],
  publication: Publication | undefined,
): TableDesign {
  const { quantity, split_by: split = [] } = table;
  const rowsBy = varying(cells, table.rows).length > 0 ? varying(cells, table.rows) : table.rows;
  const inner = varying(cells, table.columns ?? []);
  const columnsBy = [...except(varying(cells), ...rowsBy, ...inner), ...inner];
  const columns = groupBy(cells, columnsBy);
  const headings = columns.map(([{ key }]) => ({
    label: grid.describe(key, [...(table.columns ?? []), ...columnsBy].slice(-1)) || TITLES[quantity],
    ...(columnsBy.length > 1 && { group: grid.describe(key, columnsBy.slice(0, -1)) }),
  }));
  const columnOf = new Map(columns.flatMap((column, at) => column.map((cell) => [cell, at] as const)));

  const rows = groupBy(cells, rowsBy).map((row) => {
    const entries: (EntryDesign | null)[] = columns.map(() => null);
    for (const cell of row) {
      const at = columnOf.get(cell)!;
      const rivals = (): Chosen[] =>
        row.filter((other) => headings[columnOf.get(other)!].group === headings[at].group);
      entries[at] = {
        cell: cell.index,
        ...(isRatio(quantity) && {
          references: referencesOf(grid, table, cell, rivals()),
        }),
        // Published ratios are to the best filter.
        published: table.relative_to ? undefined : publication?.find(quantity, cell.key),
      };
    }
    return { label: grid.describe(row[0].key, rowsBy), entries };
  });

  const compared = rows.some((row) => row.entries.some((entry) => entry?.published));
  return {
    title: [table.title ?? TITLES[quantity], grid.describe(cells[0].key, split)].filter(Boolean).join(': '),
    quantity,
    ...(quantity === 'relative' && !table.relative_to && { toLowest: true }),
    rowHeading: rowsBy.join(', ').replaceAll('_', ' '),
    columns: headings,
    rows,
    notes: [
      explain(grid, table, cells),
      ...grid.describeShared(cells, [...split, ...rowsBy]),
      ...(table.note === undefined ? [] : [table.note]),
    ],
    ...(publication &&
      compared && { published: { source: publication.source, gapRule: publication.gapRule } }),
  };
}
