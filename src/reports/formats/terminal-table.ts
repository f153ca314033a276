import type { Table } from '../document/document.js';
import {
  allColumns,
  bracketedDetail,
  cellAt,
  columnBlanks,
  groupColumns,
  hasHeadings,
  isLeftAligned,
  splitColumns,
} from './table-layout.js';
import { printable, textWidth, widest, wrapText } from '../document/text.js';

const GAP = '  ';
const WIDEST_LABEL = 16;
const NARROWEST_TEXT = 12;

/** One column, set in lines of one width. */
interface SetColumn {
  readonly width: number;
  readonly label: readonly string[];
  /** [row][line] */
  readonly cells: readonly (readonly string[])[];
}

const spaces = (count: number): string => ' '.repeat(Math.max(0, count));
const padRight = (text: string, width: number): string => text + spaces(width - textWidth(text));
const padLeft = (text: string, width: number): string => spaces(width - textWidth(text)) + text;
const centre = (text: string, width: number): string =>
  padRight(spaces(Math.floor((width - textWidth(text)) / 2)) + text, width);

/** The table's lines. One that is too wide continues below, with its first column again. */
export function terminalTable(table: Table, width: number): string[] {
  const columns = setColumns(table, width);
  const parts = splitColumns(table, (part) => spanWidth(columns, part) <= width);
  return parts.flatMap((part, index) => [...(index > 0 ? [''] : []), ...partLines(table, columns, part)]);
}

function spanWidth(columns: readonly SetColumn[], part: readonly number[]): number {
  return part.reduce((sum, column) => sum + GAP.length + columns[column].width, -GAP.length);
}

function setColumns(table: Table, width: number): SetColumn[] {
  const names = setColumn(table, 0, Math.floor(0.4 * width));
  const room = width - names.width - GAP.length;
  const columns = allColumns(table).map((column) => (column === 0 ? names : setColumn(table, column, room)));

  // Text columns give up width before the table is cut in two.
  const texts = allColumns(table).filter((column) => column > 0 && isLeftAligned(table, column));
  for (const column of texts.sort((a, b) => columns[b].width - columns[a].width)) {
    const narrower = columns[column].width - (spanWidth(columns, allColumns(table)) - width);
    if (narrower < columns[column].width && narrower >= 2 * NARROWEST_TEXT) {
      columns[column] = setColumn(table, column, narrower);
    }
  }
  return columns;
}

function setColumn(table: Table, column: number, room: number): SetColumn {
  const left = isLeftAligned(table, column);
  const cells = (left ? textCells(table, column) : numberCells(table, column)).map((text) =>
    wrapText(text, room),
  );
  const bodyWidth = widest(cells.flat());
  const { label, group = '' } = table.columns[column];
  const wordWidth = widest(printable(label).split(' '));
  const labelLines = wrapText(printable(label), Math.min(room, Math.max(bodyWidth, wordWidth, WIDEST_LABEL)));
  const members = table.columns.filter((other) => other.group === group).length;
  const groupShare = group ? Math.ceil(widest(printable(group).split(' ')) / members) : 0;

  const width = Math.max(bodyWidth, widest(labelLines), Math.min(room, groupShare));
  const pad = (line: string): string => (left ? padRight : padLeft)(line, width);
  return { width, label: labelLines.map(pad), cells: cells.map((lines) => lines.map(pad)) };
}

function textCells(table: Table, column: number): string[] {
  return table.rows.map((row) => {
    const cell = cellAt(row, column);
    return printable(`${cell.text}${cell.mark ?? ''} ${bracketedDetail(cell)}`).trimEnd();
  });
}

/** Numbers, details and marks each line up. */
function numberCells(table: Table, column: number): string[] {
  const cells = table.rows.map((row) => cellAt(row, column));
  const blanks = columnBlanks(table, column);
  const texts = cells.map((cell, row) => printable(cell.text) + spaces(blanks[row].decimals.length));
  const details = cells.map((cell) => printable(cell.detail ? ` ${bracketedDetail(cell)}` : ''));
  const marks = cells.map((cell) => printable(cell.mark ?? ''));
  const [textRoom, detailRoom, markRoom] = [texts, details, marks].map((pieces) => widest(pieces));
  return cells.map((_, row) => {
    const marked = padLeft(texts[row], textRoom).trimEnd() + marks[row];
    return padRight(marked, textRoom + markRoom) + padRight(details[row], detailRoom);
  });
}

function partLines(table: Table, columns: readonly SetColumn[], part: readonly number[]): string[] {
  const widths = part.map((column) => columns[column].width);
  const rule = '─'.repeat(spanWidth(columns, part));
  const labels = part.map((column) => columns[column].label);
  const head = hasHeadings(table)
    ? [...groupLines(table, columns, part), ...sideBySide(labels, widths, 'bottom'), rule]
    : [];
  const body = table.rows.flatMap((_, row) =>
    sideBySide(
      part.map((column) => columns[column].cells[row]),
      widths,
      'top',
    ),
  );
  return [rule, ...head, ...body, rule];
}

function groupLines(table: Table, columns: readonly SetColumn[], part: readonly number[]): string[] {
  const groups = groupColumns(table, part);
  const widths = groups.map((group) => spanWidth(columns, group.columns));
  const headings = groups.map(({ label }, index) => {
    if (label === '') return [];
    const width = widths[index];
    return [...wrapText(printable(label), width).map((line) => centre(line, width)), '─'.repeat(width)];
  });
  return sideBySide(headings, widths, 'bottom');
}

function sideBySide(
  blocks: readonly (readonly string[])[],
  widths: readonly number[],
  align: 'top' | 'bottom',
): string[] {
  const height = Math.max(...blocks.map((block) => block.length));
  return Array.from({ length: height }, (_, line) =>
    blocks
      .map(
        (block, index) =>
          block[align === 'top' ? line : line - height + block.length] ?? spaces(widths[index]),
      )
      .join(GAP)
      .trimEnd(),
  );
}
