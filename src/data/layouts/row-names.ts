import { cellAt, filledWidth, isEmpty, refuse, type Grid, type Row } from '../cells/grid.js';
import { findHeader, isValue } from '../cells/header.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { COUNTER_NAME, isPeriodName } from '../cells/period-names.js';
import { parseStamp } from '../cells/stamps.js';
import { foldName, matchingNames } from '../table.js';

const NOTE = 'the header is one name short, so the first column is taken for row names, as R writes them.';
/** Fewer whole numbers than this may rise or fall by chance. */
const FEWEST_UNEVEN = 6;

/** What the cell that each row has too many is: its name, something else, or there is no telling. */
function extraCell(
  { delimiter }: Grid,
  names: readonly string[],
  rows: readonly Row[],
  wanted: readonly string[],
): 'name' | 'other' | 'unclear' {
  const labels = rows.map((row) => cellAt(row, 0));
  if (new Set(labels).size < labels.length || labels.some(isMissing)) return 'other';
  if (rows.every((row) => row.quotedIndex)) return 'name';

  const counts =
    rows.length > 1 && labels.every((label, index) => Number(label) === Number(labels[0]) + index);
  const fromOne = counts && Number(labels[0]) === 1;
  const endsEmpty = rows.every((row) => cellAt(row, names.length) === '');
  // A data frame keeps its row numbers when rows are dropped or reversed.
  const runs = (sign: number): boolean =>
    labels.every(
      (label, at) =>
        /^\d+$/.test(String(label)) && (at === 0 || sign * (Number(label) - Number(labels[at - 1])) > 0),
    );
  const isNumbering = counts || (rows.length >= FEWEST_UNEVEN && (runs(1) || runs(-1)));
  if (labels.some(isNumber) && !isNumbering) return 'other';
  if (
    isPeriodName(names[0]) ||
    COUNTER_NAME.test(foldName(names[0])) ||
    /^(id|n[or]?\.?|k)$/i.test(names[0])
  ) {
    const isPeriod = (row: Row, at: number): boolean =>
      parseStamp(cellAt(row, 1)) !== undefined ||
      (fromOne &&
        !endsEmpty &&
        (delimiter !== 'comma' || rows.length >= FEWEST_UNEVEN) &&
        Number(cellAt(row, 1)) === Number(cellAt(rows[0], 1)) + at);
    return isNumbering && rows.every(isPeriod) ? 'name' : 'other';
  }

  const isWanted = (column: number): boolean =>
    wanted.some((name) => matchingNames(names, name).includes(column));
  if (delimiter === undefined) return isWanted(0) && !endsEmpty ? 'name' : 'other';
  if (endsEmpty) {
    // The rows may as well end in a spare delimiter.
    if (isNumbering && !fromOne)
      return isWanted(0) && !isWanted(names.length - 1) && rows.length >= FEWEST_UNEVEN ? 'unclear' : 'other';
    if (isWanted(0) && !(counts && isWanted(names.length - 1))) return 'name';
    return counts && wanted.length > 0 ? 'unclear' : 'other';
  }
  // A decimal comma, or a space between thousands, splits a number in two.
  if (names.length === 1)
    return rows.every((row) => isNumber(row.cells.join(delimiter === 'space' ? ' ' : ','))) &&
      /comma|space/.test(delimiter)
      ? 'other'
      : 'name';
  const hasPoints = rows.some((row) =>
    row.cells.some((cell) => isNumber(cell) && String(cell).includes('.')),
  );
  return delimiter !== 'comma' || hasPoints || (fromOne && isWanted(0)) ? 'name' : 'other';
}

/** Gives the row names of R's `write.table` the empty heading that `write.csv` gives them. */
export function headRowNames(grid: Grid, wanted: readonly string[], { trial = false } = {}): Grid {
  const index = findHeader(grid.rows, wanted)?.index;
  if (index === undefined || grid.rowsAre) return grid;
  const header = grid.rows[index];
  const names = header.cells.slice(0, grid.delimiter ? undefined : filledWidth(header)).map(String);
  const below = grid.rows.slice(index + 1).filter((row) => !isEmpty(row));
  const isLonger = (row: Row): boolean => row.cells.length === names.length + 1;
  if (!below.every((row) => isLonger(row) || !row.cells.some(isValue))) return grid;
  const rows = below.filter(isLonger);
  const extra = rows.length > 0 && names[0] !== '' ? extraCell(grid, names, rows, wanted) : 'other';
  if (extra === 'unclear' && !trial) {
    const doubt = 'each row has one cell more than the header: either a row name first, or nothing last.';
    refuse(grid, header, `${doubt} Add a delimiter at the start or at the end of the header to say which.`);
  }
  if (extra !== 'name') return grid;
  const headed = { ...header, cells: ['', ...names] };
  return {
    ...grid,
    rows: grid.rows.map((row) => (row === header ? headed : row)),
    hasRowNames: true,
    notes: [NOTE],
  };
}
