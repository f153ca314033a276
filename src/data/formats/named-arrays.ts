import { indices } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import type { NamedArrays, NumericArray } from '../../runtime/files/mat-file.js';
import { listNames, quote } from '../../runtime/names.js';
import type { Grid } from '../cells/grid.js';
import { checkCount, MAX_CELLS, MAX_COLUMNS, MAX_ROWS } from '../limits.js';
import { matchingNames } from '../table.js';

interface Series extends Pick<NumericArray, 'at'> {
  readonly name: string;
  readonly length: number;
}

/** A struct's field goes by its own name, unless another variable has that too. */
function shortNames(paths: readonly string[], wanted: readonly string[]): string[] {
  const fields = paths.map((path) => path.slice(path.lastIndexOf('.') + 1));
  const counts = new Map<string, number>();
  for (const field of fields) counts.set(field, (counts.get(field) ?? 0) + 1);
  return paths.map((path, at) =>
    counts.get(fields[at]) === 1 && !wanted.includes(path) ? fields[at] : path,
  );
}

/** A vector is one series, and the columns of a matrix `data` are `data_1`, `data_2`, … */
function seriesOf(name: string, array: NumericArray | string): Series[] {
  if (typeof array === 'string' || array.rows * array.columns === 0) return [];
  const { rows, columns, at } = array;
  if (rows === 1 || columns === 1) return [{ name, length: rows * columns, at }];
  return indices(Math.min(columns, MAX_COLUMNS + 1)).map((column) => ({
    name: `${name}_${column + 1}`,
    length: rows,
    at: (row) => at(column * rows + row),
  }));
}

function listSeries(arrays: NamedArrays, wanted: readonly string[], file: string): Series[] {
  const names = shortNames([...arrays.keys()], wanted);
  const asked = new Set(wanted.flatMap((name) => matchingNames(names, name)));
  const series: Series[] = [];
  for (const [index, array] of [...arrays.values()].entries()) {
    const own = seriesOf(names[index], array);
    if (asked.has(index) && own.length !== 1) {
      const kind = typeof array === 'string' ? array : `a ${array.rows} by ${array.columns} matrix`;
      throw new InputError(`${quote(names[index])} is ${kind}. Save each series as a real vector.`, { file });
    }
    series.push(...own);
    checkCount(series.length, MAX_COLUMNS, 'series or more', file);
  }
  if (series.length === 0) {
    throw new InputError('the file has no numeric vector or matrix. Save each series as a vector.', { file });
  }
  return series;
}

/** A table of the variables that are as long as the wanted ones or, without any, as the longest. */
export function gridOfArrays(arrays: NamedArrays, file: string, wanted: readonly string[]): Grid {
  const all = listSeries(arrays, wanted, file);
  const names = all.map(({ name }) => name);
  const used = wanted.flatMap((name) => matchingNames(names, name)).map((index) => all[index]);
  const length = used.at(0)?.length ?? Math.max(...all.map((series) => series.length));
  if (used.some((series) => series.length !== length)) {
    const sizes = listNames(used.map((series) => `${series.name} has ${series.length}`));
    throw new InputError(`the series differ in length: ${sizes}. Fill them up with NaN.`, { file });
  }

  const kept = all.filter((series) => series.length === length);
  checkCount(length, MAX_ROWS, 'rows', file);
  checkCount(length * kept.length, MAX_CELLS, 'cells', file);
  const rows = indices(length).map((row) => ({
    line: row + 1,
    cells: kept.map(({ at }) => (Number.isNaN(at(row)) ? 'NaN' : at(row))),
  }));
  return {
    file,
    rowsAre: 'element',
    rows: [{ line: 0, cells: kept.map(({ name }) => name) }, ...rows],
    notes: [`the variables of length ${length} are read as series.`],
  };
}
