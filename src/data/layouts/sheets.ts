import { maximum } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { listNames, quote, unknownName } from '../../runtime/names.js';
import type { Grid } from '../cells/grid.js';
import { findHeader, isValue } from '../cells/header.js';
import { setOption } from '../options.js';
import { matchingNames } from '../table.js';
import { headRowNames } from './row-names.js';
import { transposeIfWide } from './wide.js';

/** The sheet with this name or, failing that, this number from 1. */
function namedSheet(sheets: readonly Grid[], name: string | number, file: string): Grid {
  const names = sheets.map(({ sheet = '' }) => sheet);
  const sheet = sheets[matchingNames(names, String(name)).at(0) ?? Number(name) - 1] as Grid | undefined;
  if (!sheet) throw new InputError(unknownName('sheet', String(name), names), { file });
  return sheet;
}

/** The one sheet that has the most of the wanted names or, without any, the one that has a table. */
function chooseSheet(sheets: readonly Grid[], wanted: readonly string[], file: string): Grid {
  const ranks = sheets.map(({ rows }) => {
    const header = findHeader(rows, wanted);
    const hasData = header && rows.slice(header.index + 1).some((row) => row.cells.some(isValue));
    return hasData ? header.matches + 1 : 0;
  });
  const top = maximum(ranks);
  if (top <= 0) throw new InputError('no sheet has column names with data below them.', { file });
  const best = sheets.filter((_, index) => ranks[index] === top);
  // Without any of the wanted names, the first sheet gives the message about the missing column.
  if (best.length === 1 || (top === 1 && wanted.length > 0)) return best[0];

  const names = listNames(best.map(({ sheet = '' }) => quote(sheet)));
  const advice = setOption('sheet', 'NAME');
  throw new InputError(`the sheets ${names} could each hold the data. Say which with ${advice}.`, { file });
}

/** The grid that holds the data, with a name above each column and a row for each period. */
export function findTable(
  grids: readonly Grid[],
  file: string,
  wanted: readonly string[],
  sheet?: string | number,
): Grid {
  const upright = (grid: Grid): Grid => headRowNames(transposeIfWide(grid, wanted), wanted);
  if (grids.length === 1 && grids[0].sheet === undefined) {
    if (sheet !== undefined) throw new InputError('a sheet was named, but this is not a workbook.', { file });
    return upright(grids[0]);
  }
  return sheet === undefined
    ? chooseSheet(grids.map(upright), wanted, file)
    : upright(namedSheet(grids, sheet, file));
}
