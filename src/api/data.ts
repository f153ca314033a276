import type { Monitoring } from '../runtime/progress.js';
import type { FileFormat } from '../data/options.js';
import { loadData as readTable } from '../data/sources/source.js';
import type { DataTable } from '../data/table.js';

export interface DataOptions extends FileFormat, Monitoring {
  /** The names that you need, which help to tell the header from title rows. */
  readonly columns?: readonly string[];
}

/** Loads a data file, or the series that a data-source file describes. */
export function loadData(path: string, options: DataOptions = {}): Promise<DataTable> {
  return readTable(path, options);
}
