import { parseFilter, type Filter } from '../kernels/filters/filters.js';
import { unlessRefused } from '../runtime/errors.js';
import type { CellKey, EstimatorKey, PassKey } from './results.js';

/** The key's fields, in the order of the columns of results.csv or of estimators.csv. */
export function keyFields(key: CellKey | EstimatorKey): (string | number)[] {
  const own = 'parameter' in key ? [key.parameter] : [key.scored, key.estimate, key.variable];
  return [key.calibration, key.filterModel, key.filter, key.length, ...own];
}

/** Equal for the same cell, and only for it. */
export function cellId(key: CellKey | EstimatorKey): string {
  return JSON.stringify(keyFields(key));
}

export function describePass({ calibration, filterModel, filter, length }: PassKey): string {
  return `${filter} on ${length} periods (calibration ${calibration}, filter model ${filterModel})`;
}

/** The filter that a key names, unless it is an outside one. */
export const ownFilter = (name: string): Filter | undefined => unlessRefused(() => parseFilter(name));
