import { firstRepeat } from '../../../runtime/names.js';
import { withCommas } from '../../../runtime/sizes.js';
import type { KeyPath } from '../../../runtime/config/validation.js';
import { SWEPT_DIMENSIONS } from '../../config/ranges.js';
import { DIMENSIONS, type Dimension, type TableSettings } from '../../config/schema.js';
import type { CellDesign, TableDesign } from '../../design.js';
import { MAX_COMPARISONS } from '../../limits.js';
import type { Quantity } from '../../results.js';
import { findBestPossible, hasExcess } from './best-possible.js';
import { except, groupBy, normalise, varying, type Chosen, type Grid } from './grid.js';
import type { Publication } from './published.js';
import { layOutTable } from './table-layout.js';

function checkTable(grid: Grid, table: TableSettings, keyPath: KeyPath): void {
  const used = [...table.rows, ...(table.columns ?? []), ...(table.split_by ?? [])];
  const twice = firstRepeat(used);
  if (twice >= 0) {
    grid.config.refuse(keyPath, `"${used[twice]}" stands twice in rows (by default), columns and split_by.`);
  }
  if (table.relative_to && table.quantity !== 'relative') {
    grid.config.refuse([...keyPath, 'relative_to'], 'this goes with "quantity: relative".');
  }
  for (const [name, value] of Object.entries(table.relative_to ?? {})) {
    const dimension = name as Dimension;
    grid.checkValue([...keyPath, 'relative_to', name], dimension, normalise(dimension, value));
  }
}

function hasQuantity(
  { key, measures, ratios }: Chosen,
  quantity: Quantity,
  best: TableSettings['relative_to'],
): boolean {
  if (quantity === 'excess') return hasExcess(key, best);
  if (quantity === 'gain') return key.estimate !== 'updated';
  if (quantity === 'delay' || quantity === 'missed') return ratios !== undefined;
  return quantity === 'relative' || measures[quantity] !== undefined;
}

function whyEmpty(quantity: Quantity): string {
  if (quantity === 'rmse' || quantity === 'relative') return 'no cell fits "where".';
  if (quantity === 'excess')
    return 'no cell fits. This needs particle(N) among "filters", and another filter.';
  if (quantity === 'gain') return 'no smoothed estimate fits. Look at "smoothers" and "where".';
  return `no cell has this quantity. It needs "statistics: [${quantity === 'missed' ? 'delay' : quantity}]", and a variable that it applies to.`;
}

/** The statistics that each variable has for itself. */
function byVariable({ config }: Grid): Quantity[] {
  return config.settings.statistics.flatMap((name): Quantity[] => {
    if (name === 'nees' || name === 'nis') return [];
    return name === 'delay' ? [name, 'missed'] : [name];
  });
}

/** What believing each filter model costs the first filter, against believing the first one. */
function filterModelTable([{ key }]: readonly CellDesign[], apart: readonly Dimension[]): TableSettings {
  return {
    title: 'Relative RMSE by filter model',
    quantity: 'relative',
    where: [{ filter: [key.filter], estimate: ['updated'] }],
    rows: ['variable'],
    columns: ['filter_model'],
    split_by: except(apart, 'filter_model'),
    relative_to: { filter_model: key.filterModel },
  };
}

function excessTable(cells: readonly CellDesign[]): TableSettings {
  const apart = varying(cells, ['calibration', 'length', 'scored']);
  return {
    quantity: 'excess',
    rows: ['variable'],
    columns: ['filter_model', 'filter'],
    split_by: [...apart, 'estimate'],
  };
}

/** RMSE, ratios, gains and whatever else was measured, with the most telling comparison across the columns. */
function defaultTables(grid: Grid, cells: readonly CellDesign[]): TableSettings[] {
  const swept = varying(cells, ['filter', 'filter_model', 'calibration', 'length', 'scored']);
  const compared = swept.slice(0, 1);
  const apart = except(DIMENSIONS, 'estimate', 'variable', ...compared).filter((one) => swept.includes(one));
  const table = (quantity: Quantity): TableSettings => ({
    quantity,
    rows: ['variable'],
    columns: compared,
    split_by: compared.length > 0 ? [...apart, 'estimate'] : apart,
  });
  const rivals = compared[0] === 'filter' || compared[0] === 'filter_model';
  return [
    table('rmse'),
    ...(rivals ? [{ ...table('relative'), where: [{ estimate: ['updated'] }] }] : []),
    ...(compared[0] === 'filter' && swept.includes('filter_model') ? [filterModelTable(cells, apart)] : []),
    table('gain'),
    ...byVariable(grid).map(table),
  ];
}

/** The tables of a config in which every cell has a swept parameter, whose values then go down the side. */
function tablesByValue(grid: Grid): TableSettings[] {
  const { cells } = grid;
  const rows = SWEPT_DIMENSIONS.filter((dimension) => cells.some(({ key }) => grid.pointOf(key, dimension)));
  const apart = except(varying(cells), 'variable', ...rows);
  return (['rmse', ...byVariable(grid)] as const).map((quantity) => ({
    quantity,
    rows,
    columns: ['variable'],
    split_by: apart,
  }));
}

export function planTables(grid: Grid, publication: Publication | undefined): TableDesign[] {
  let comparisons = 0;
  const best = findBestPossible(grid);
  const build = (
    given: TableSettings,
    keyPath: KeyPath,
    admits: (cell: CellDesign) => boolean = () => true,
  ): TableDesign[] => {
    const table = given.quantity === 'excess' ? { ...given, relative_to: best } : given;
    const cells = grid
      .select(table.where, keyPath)
      .filter((cell) => admits(cell) && hasQuantity(cell, table.quantity, best));
    return groupBy(cells, table.split_by ?? []).map((part) => {
      const ranked = table.quantity === 'relative' && !table.relative_to;
      comparisons += ranked ? part.length ** 2 / groupBy(part, table.rows).length : 0;
      if (comparisons > MAX_COMPARISONS) {
        const limit = withCommas(MAX_COMPARISONS);
        grid.config.refuse(
          keyPath,
          `this compares more than the limit of ${limit} pairs. Use "relative_to".`,
        );
      }
      return layOutTable(grid, table, part, publication);
    });
  };

  const declared = (grid.config.settings.tables ?? []).flatMap((table, index) => {
    const keyPath = ['tables', index];
    checkTable(grid, table, keyPath);
    const built = build(table, keyPath);
    if (built.length === 0) grid.onMismatch({ keyPath, reason: whyEmpty(table.quantity) });
    return built;
  });

  // A sweep has tables of its own, and would crowd the others.
  const isPlain = ({ key }: CellDesign): boolean => !grid.isSwept(key);
  const plain = grid.cells.filter(isPlain);
  const undeclared = (table: TableSettings): TableDesign[] =>
    build(table, ['tables'], plain.length > 0 ? isPlain : undefined);
  const defaults = (): TableSettings[] =>
    plain.length > 0 ? defaultTables(grid, plain) : tablesByValue(grid);
  const tables = declared.length > 0 ? declared : defaults().flatMap(undeclared);
  if (!best || tables.some(({ quantity }) => quantity === 'excess')) return tables;
  const excess = plain.length > 0 ? excessTable(plain) : tablesByValue(grid)[0];
  return [...tables, ...undeclared({ ...excess, quantity: 'excess' })];
}
