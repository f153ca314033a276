// The cells that stand for the best possible estimate, which `excess` holds the others against.
import { familyOf, filterName } from '../../../kernels/filters/filters.js';
import { ownFilter } from '../../cell-key.js';
import type { TableSettings } from '../../config/schema.js';
import type { CellKey } from '../../results.js';
import { varying, type Grid } from './grid.js';
import { isBound } from './table-layout.js';

type Reference = NonNullable<TableSettings['relative_to']>;

/** The filter with the most particles. It believes the true model, if one of several filter models is that. */
export function findBestPossible(grid: Grid): Reference | undefined {
  const [best] = [...new Set(grid.cells.map(({ key }) => key.filter))]
    .flatMap((name) => ownFilter(name) ?? [])
    .filter((filter) => familyOf(filter).resamples)
    .sort((a, b) => b.order - a.order);
  if (!best) return undefined;
  const beliefs = [...(grid.config.settings.filter_models ?? [])];
  const truth = beliefs.find(([, changes]) => Object.keys(changes ?? {}).length === 0)?.[0];
  const competes = truth !== undefined && varying(grid.cells, ['filter_model']).length > 0;
  return { filter: filterName(best), ...(competes && { filter_model: truth }) };
}

/**
 * Whether the cell has an excess error. The best possible filter has none, nor has one that knows more than the data
 * tell.
 */
export function hasExcess(key: CellKey, best: Reference | undefined): boolean {
  if (!best || isBound(key)) return false;
  return key.filter !== best.filter || key.filterModel !== (best.filter_model ?? key.filterModel);
}
