import type { Block, Document, Figure, Table, TableCell } from '../document/document.js';
import { allColumns, bracketedDetail, cellAt, isLeftAligned } from './table-layout.js';
import { printable } from '../document/text.js';

/** The path of a figure's file, relative to the report. */
export const figurePath = (figure: Figure): string => `figures/${figure.id}.svg`;

/** The figure files that a report from `renderMarkdown` shows. */
export function linkedFigurePaths(markdown: string): string[] {
  return [...markdown.matchAll(/^!\[.*\]\((figures\/[a-z0-9-]+\.svg)\)$/gm)].map((match) => match[1]);
}

/** GitHub-flavoured Markdown. */
export function renderMarkdown(document: Document): string {
  return `${[`# ${escapeMarkdown(document.title)}`, ...document.blocks.flatMap(blockParagraphs)].join('\n\n')}\n`;
}

function escapeMarkdown(text: string): string {
  return (
    printable(text)
      .trim()
      .replaceAll(/[\\`*[\]|~$#]/g, '\\$&')
      // Within a word an underscore is no emphasis, and `real_wage` stays readable.
      .replaceAll(/(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, '\\_')
      .replaceAll('&', '&amp;')
      .replaceAll('<', '&lt;')
      .replaceAll('>', '&gt;')
  );
}

/** Escapes a paragraph, and keeps its start from being read as a list or a rule. */
function paragraph(text: string): string {
  return escapeMarkdown(text)
    .replace(/^[-+=]/, '\\$&')
    .replace(/^(\d+)([.)])(?= |$)/, '$1\\$2');
}

function blockParagraphs(block: Block): string[] {
  if (block.kind === 'contents') return [];
  if (block.kind === 'heading') return [`## ${escapeMarkdown(block.text)}`];
  if (block.kind === 'paragraph') return [paragraph(block.text)];
  const title = escapeMarkdown(block.title);
  const body = block.kind === 'table' ? markdownTable(block) : `![${title}](${figurePath(block)})`;
  return [...(title ? [`**${title}**`] : []), body, ...(block.notes ?? []).map(paragraph)];
}

function markdownTable(table: Table): string {
  const columns = allColumns(table);
  // Markdown has one row of headings, so a group goes before each of its labels.
  const headings = table.columns.map(({ group, label }) =>
    escapeMarkdown([group, label].filter(Boolean).join(': ')),
  );
  const alignments = columns.map((column) => (isLeftAligned(table, column) ? ':--' : '--:'));
  const rows = table.rows.map((row) => columns.map((column) => markdownCell(cellAt(row, column))));
  return [headings, alignments, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function markdownCell(cell: TableCell): string {
  return escapeMarkdown(`${cell.text}${cell.mark ?? ''} ${bracketedDetail(cell)}`);
}
