import type { Table, TableCell } from '../document/document.js';

export interface ColumnGroup {
  /** The label is empty for a column that is in no group. */
  readonly label: string;
  /** Indices into the table's columns. */
  readonly columns: readonly number[];
}

export const allColumns = (table: Table): number[] => table.columns.map((_, column) => column);

export const isLeftAligned = (table: Table, column: number): boolean =>
  column === 0 || table.columns[column].align === 'left';

/** A row that is too short ends in empty cells. */
export const cellAt = (row: readonly TableCell[], column: number): TableCell => row[column] ?? { text: '' };

export const bracketedDetail = (cell: TableCell): string => (cell.detail ? `(${cell.detail})` : '');

/** A list of facts has no column headings. */
export const hasHeadings = (table: Table): boolean =>
  table.columns.some((column) => column.label || column.group);

/** Text to leave room for without showing it, so that a column's decimal points line up. */
export interface Blank {
  /** The decimals that the number and its detail lack, such as `00` or `.000`, which stand blank after them. */
  readonly decimals: string;
  /** The text that stands blank in place of a detail, where the cell has none and others do. */
  readonly detail: string;
}

/** [row] */
export function columnBlanks(table: Table, column: number): Blank[] {
  const cells = table.rows.map((row) => cellAt(row, column));
  if (isLeftAligned(table, column)) return cells.map(() => ({ decimals: '', detail: '' }));

  // The length of each number's point and decimals. Other text has none, and gets no blank.
  const lengths = cells.map((cell) => /^-?\d+((?:\.\d+)?)$/.exec(cell.text)?.[1].length);
  const longest = lengths.reduce((most: number, length) => Math.max(most, length ?? 0), 0);
  const fullFraction = longest === 0 ? '' : '.'.padEnd(longest, '0');
  const decimals = lengths.map((length) => (length === undefined ? '' : fullFraction.slice(length)));
  const example = cells.findIndex((cell) => cell.detail);
  const detail = example < 0 ? '' : bracketedDetail(cells[example]) + decimals[example];
  return cells.map((cell, row) => ({ decimals: decimals[row], detail: cell.detail ? '' : detail }));
}

/** Runs of neighbours that share a group. */
export function groupColumns(table: Table, columns: readonly number[]): ColumnGroup[] {
  const groups: { label: string; columns: number[] }[] = [];
  for (const column of columns) {
    const label = table.columns[column].group ?? '';
    const last = groups.at(-1);
    if (label !== '' && last?.label === label) last.columns.push(column);
    else groups.push({ label, columns: [column] });
  }
  return groups;
}

function withAttached(table: Table, columns: readonly number[]): number[][] {
  const units: number[][] = [];
  for (const column of columns) {
    if (table.columns[column].attached && units.length > 0) units[units.length - 1].push(column);
    else units.push([column]);
  }
  return units;
}

/**
 * Cuts a wide table into parts that fit, each with the first column again. The parts are as few and as even
 * as can be, and a group is cut only where it does not fit alone.
 */
export function splitColumns(table: Table, fits: (columns: readonly number[]) => boolean): number[][] {
  const units = groupColumns(table, allColumns(table).slice(1)).flatMap(({ columns }) =>
    fits([0, ...columns]) ? [columns] : withAttached(table, columns),
  );

  function pack(mostUnits: number): number[][] {
    const parts = [[0]];
    let count = 0;
    for (const unit of units) {
      const last = parts[parts.length - 1];
      if (count > 0 && (count === mostUnits || !fits([...last, ...unit]))) {
        parts.push([0]);
        count = 0;
      }
      parts[parts.length - 1].push(...unit);
      count++;
    }
    return parts;
  }

  const greedy = pack(Infinity);
  const even = pack(Math.ceil(units.length / greedy.length));
  return even.length === greedy.length ? even : greedy;
}
