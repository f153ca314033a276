import type { Table, TableCell } from '../document/document.js';
import { escapeLatex, latexWidth } from './latex-text.js';
import {
  allColumns,
  type Blank,
  bracketedDetail,
  cellAt,
  columnBlanks,
  groupColumns,
  hasHeadings,
  isLeftAligned,
  splitColumns,
} from './table-layout.js';
import { printable, widest, wrapText } from '../document/text.js';

// Widths are in digits. The standard article's line holds this many in \footnotesize.
const LINE_WIDTH = 80;
const COLUMN_GAP = 2.4;
const DETAIL_GAP = 1.3;
const WIDEST_NAME = 32;
const WIDEST_LABEL = 12;

/** What one page has room for in \small, with a caption. */
export const PAGE_LINES = 44;
const RULE_LINES = 2.5;

/** A piece of LaTeX, and how many lines of text high it is. */
export interface Typeset {
  readonly latex: string;
  readonly lines: number;
}

/** The place of a number's detail. */
type DetailPlacement = 'beside' | 'below';

interface SetCell {
  readonly lines: readonly string[];
  readonly width: number;
}

interface SetColumn {
  readonly width: number;
  readonly label: Typeset;
  readonly cells: readonly Typeset[];
}

/** The table as tabulars that each fit a page: cut between columns where it is wide, between rows where long. */
export function latexTabulars(table: Table, pageLines: number): Typeset[] {
  const beside = setColumns(table, 'beside');
  const columns = spanWidth(beside, allColumns(table)) <= LINE_WIDTH ? beside : setColumns(table, 'below');
  const parts = splitColumns(table, (part) => spanWidth(columns, part) <= LINE_WIDTH);
  return parts.flatMap((part) => {
    const head = headRows(table, columns, part);
    const rows = table.rows.map((_, row) => tableRow(part.map((column) => columns[column].cells[row])));
    const alignments = part.map((column) => (isLeftAligned(table, column) ? 'l' : 'r')).join('');
    const headLines = totalLines(head) + RULE_LINES;
    return paginate(rows, pageLines - headLines).map((page) => ({
      latex: [
        `\\begin{tabular}{${alignments}}`,
        '\\toprule',
        ...[...head, ...page].map((row) => row.latex),
        '\\bottomrule',
        '\\end{tabular}',
      ].join('\n'),
      lines: headLines + totalLines(page),
    }));
  });
}

const totalLines = (pieces: readonly Typeset[]): number => pieces.reduce((sum, { lines }) => sum + lines, 0);

/** Fills pages in order. There is always one, and each holds a piece however high that is. */
export function paginate(pieces: readonly Typeset[], pageLines: number): Typeset[][] {
  const pages: Typeset[][] = [[]];
  for (const piece of pieces) {
    const page = pages[pages.length - 1];
    if (page.length > 0 && totalLines(page) + piece.lines > pageLines) pages.push([piece]);
    else page.push(piece);
  }
  return pages;
}

function spanWidth(columns: readonly SetColumn[], part: readonly number[]): number {
  return part.reduce((sum, column) => sum + columns[column].width + COLUMN_GAP, 0);
}

function setColumns(table: Table, placement: DetailPlacement): SetColumn[] {
  const names = setColumn(table, 0, placement, WIDEST_NAME);
  const room = LINE_WIDTH - Math.min(names.width, WIDEST_NAME) - 2 * COLUMN_GAP;
  const roomFor = (column: number): number =>
    isLeftAligned(table, column) && table.columns.length > 2 ? WIDEST_NAME : room;
  return allColumns(table).map((column) =>
    column === 0 ? names : setColumn(table, column, placement, roomFor(column)),
  );
}

function setColumn(table: Table, column: number, placement: DetailPlacement, room: number): SetColumn {
  const alignment = isLeftAligned(table, column) ? 'l' : 'r';
  const cells = table.rows.map((row) => cellAt(row, column));
  const blanks = columnBlanks(table, column);
  const bodies = cells.map((cell, row) =>
    alignment === 'l' ? textCell(cell, room) : numberCell(cell, blanks[row], placement, room),
  );
  const bodyWidth = bodies.reduce((most, body) => Math.max(most, body.width), 0);
  const { label } = table.columns[column];
  const wordWidth = widest(label.split(' '), latexWidth);
  const labelLines = wrap(label, Math.min(room, Math.max(bodyWidth, wordWidth, WIDEST_LABEL)));
  return {
    width: Math.max(bodyWidth, widest(labelLines, latexWidth)),
    label: stack(labelLines.map(escapeLatex), alignment, 'b'),
    cells: bodies.map((body) => stack(body.lines, alignment, 't')),
  };
}

const wrap = (text: string, width: number): string[] => wrapText(printable(text), width, latexWidth);

const superscript = (mark: string): string => `\\textsuperscript{${escapeLatex(mark)}}`;

function textCell(cell: TableCell, room: number): SetCell {
  const lines = wrap(`${cell.text} ${bracketedDetail(cell)}`.trimEnd(), room);
  const markAt = (index: number): string =>
    cell.mark && index === lines.length - 1 ? superscript(cell.mark) : '';
  return {
    lines: lines.map((line, index) => escapeLatex(line) + markAt(index)),
    width: widest(lines, latexWidth),
  };
}

const phantom = (text: string): string => (text ? `\\phantom{${escapeLatex(text)}}` : '');

/** A mark, and the closing bracket of a detail below, take no room, so that the digits of a column line up. */
function numberCell(cell: TableCell, blank: Blank, placement: DetailPlacement, room: number): SetCell {
  const widths = [cell.text, bracketedDetail(cell)].map((text) => latexWidth(text + blank.decimals));
  if (Math.max(...widths) > room) return textCell(cell, room);

  const padding = phantom(blank.decimals);
  const number = escapeLatex(cell.text) + (cell.mark ? `\\rlap{${superscript(cell.mark)}}` : '') + padding;
  if (placement === 'below') {
    const detail = cell.detail ? [`(${escapeLatex(cell.detail)}\\rlap{)}${padding}`] : [];
    return { lines: [number, ...detail], width: Math.max(...widths) };
  }
  const detail = cell.detail ? escapeLatex(bracketedDetail(cell)) + padding : phantom(blank.detail);
  if (!detail) return { lines: [number], width: widths[0] };
  return { lines: [`${number}\\enspace\\,${detail}`], width: widths[0] + widths[1] + DETAIL_GAP };
}

function stack(lines: readonly string[], alignment: string, anchor: 't' | 'b'): Typeset {
  const latex =
    lines.length === 1
      ? lines[0]
      : `\\begin{tabular}[${anchor}]{@{}${alignment}@{}}${lines.join('\\\\')}\\end{tabular}`;
  return { latex, lines: lines.length };
}

function tableRow(cells: readonly Typeset[]): Typeset {
  return {
    latex: `${cells.map((cell) => cell.latex).join(' & ')} \\\\`,
    lines: Math.max(...cells.map((cell) => cell.lines)),
  };
}

function headRows(table: Table, columns: readonly SetColumn[], part: readonly number[]): Typeset[] {
  if (!hasHeadings(table)) return [];
  const labels = [tableRow(part.map((column) => columns[column].label)), { latex: '\\midrule', lines: 0.5 }];
  const groups = groupColumns(table, part);
  if (groups.every((group) => group.label === '')) return labels;

  const headings = groups.map(({ label, columns: members }) => {
    const width = Math.max(spanWidth(columns, members) - COLUMN_GAP, WIDEST_LABEL);
    const { latex, lines } = stack(wrap(label, width).map(escapeLatex), 'c', 'b');
    return { latex: label ? `\\multicolumn{${members.length}}{c}{${latex}}` : '', lines };
  });
  const rules = groups
    .filter((group) => group.label !== '')
    .map(({ columns: members }) => {
      const first = part.indexOf(members[0]) + 1;
      return `\\cmidrule(lr){${first}-${first + members.length - 1}}`;
    });
  return [tableRow(headings), { latex: rules.join(' '), lines: 0.5 }, ...labels];
}
