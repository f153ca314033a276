import { quote } from '../../runtime/names.js';
import type { Body } from './body.js';
import { cellAt, quoteCell, refuse, type Cell, type Row } from './grid.js';
import { isMissing, isNumber, parseNumber, provenMark } from './numbers.js';
import { setOption, type DecimalMark, type FileFormat } from '../options.js';

const EVIDENCE_ROWS = 200;

/** The decimal marks that the top rows of the file leave no doubt about. */
function marksInFile({ rows }: Body): Set<DecimalMark | undefined> {
  return new Set(rows.slice(0, EVIDENCE_ROWS).flatMap((row) => row.cells.map(provenMark)));
}

/** Decides a column in which every number with a mark looks like 1.234 or 1,234, if the file can decide it. */
function markByContext(body: Body, doubtful: string, cells: readonly Cell[]): DecimalMark | undefined {
  const marks = marksInFile(body);
  const [point, comma] = [marks.has('point'), marks.has('comma')];
  if (doubtful.includes(',')) {
    if (comma && !point) return 'comma';
    return point && !comma && body.grid.delimiter === 'comma' ? 'point' : undefined;
  }
  // 998 beside 1.002 is what a German spreadsheet makes of whole numbers.
  const crossesThousand = cells.some((cell) => /^-?\d{3}$/.test(String(cell)));
  return comma || (crossesThousand && !point && body.grid.delimiter === 'semicolon') ? undefined : 'point';
}

function findMark(body: Body, column: number, rows: readonly Row[]): DecimalMark {
  const cells = rows.map((row) => cellAt(row, column));
  for (const cell of cells) {
    const mark = provenMark(cell);
    if (mark) return mark;
  }
  const index = cells.findIndex((cell) => parseNumber(cell, 'point') !== parseNumber(cell, 'comma'));
  if (index < 0) return 'point';

  const cell = cells[index];
  const [withPoint, withComma] = [parseNumber(cell, 'point'), parseNumber(cell, 'comma')];
  return (
    markByContext(body, String(cell), cells) ??
    refuse(
      body.grid,
      rows[index],
      `${quoteCell(cell)} in column ${quote(body.names[column])} may be ${withPoint} or ${withComma}. ` +
        `Say which with ${setOption('decimal', 'point', 'comma')}.`,
    )
  );
}

function describeFault(cell: Cell, mark: DecimalMark, given: boolean): string {
  if (parseNumber(cell, mark) !== undefined || /^[+-]?(inf|infinity|∞)$/i.test(String(cell))) {
    return 'is not a finite number.';
  }
  if (isNumber(cell)) {
    return `is not written with a decimal ${mark}, as ${given ? 'was asked for' : 'other numbers there are'}.`;
  }
  if (/\d/.test(String(cell)) && !String(cell).startsWith('#')) {
    return 'is not a plain number. Write it without units, brackets or remarks.';
  }
  return `is not a number. If it marks a missing value, name it with ${setOption('missing', quoteCell(cell))}.`;
}

/** The numbers of one column, row by row, with NaN for a missing one. */
export function readColumn(body: Body, column: number, { decimal, missing = [] }: FileFormat): number[] {
  const name = quote(body.names[column]);
  const marked = new Set(missing.map((text) => text.toLowerCase()));
  const markedValues = new Set(missing.filter(isNumber).map(Number));
  const isAbsent = (cell: Cell): boolean => isMissing(cell) || marked.has(String(cell).toLowerCase());
  const present = body.rows.filter((row) => !isAbsent(cellAt(row, column)));
  const mark = decimal ?? findMark(body, column, present);

  return body.rows.map((row) => {
    if (row.cells.length > 0 && row.cells.length <= column) {
      refuse(body.grid, row, `this row ends before column ${name}. A missing value needs its delimiter too.`);
    }
    const cell = cellAt(row, column);
    if (isAbsent(cell)) return NaN;
    const value = parseNumber(cell, mark);
    if (value !== undefined && Number.isFinite(value)) return markedValues.has(value) ? NaN : value;
    const fault = describeFault(cell, mark, decimal !== undefined);
    return refuse(body.grid, row, `${quoteCell(cell)} in column ${name} ${fault}`);
  });
}
