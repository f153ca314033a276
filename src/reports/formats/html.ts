import type { Block, Document, Figure, Table, TableCell } from '../document/document.js';
import type { Drawing } from '../figures/draw.js';
import { STYLE } from './html-style.js';
import {
  allColumns,
  type Blank,
  bracketedDetail,
  cellAt,
  columnBlanks,
  groupColumns,
  hasHeadings,
  isLeftAligned,
} from './table-layout.js';
import { escapeMarkup, widest } from '../document/text.js';

/** With more columns than this, details go below their numbers. */
const MOST_COLUMNS_BESIDE = 6;
const LONGEST_UNBROKEN_WORD = 24;

/** One page that needs no script and no network. */
export function renderHtml(document: Document, drawings: ReadonlyMap<Figure, Drawing>): string {
  const title = escapeMarkup(document.title);
  return [
    '<!doctype html>',
    '<html lang="en-GB">',
    '<head>',
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    '</head>',
    '<body>',
    '<main>',
    `<h1>${title}</h1>`,
    ...htmlBlocks(document.blocks, drawings),
    '</main>',
    '</body>',
    '</html>',
    '',
  ].join('\n');
}

/** A figure's id has no underscore, so these two kinds never clash. */
const anchorOf = (block: Block, index: number): string =>
  block.kind === 'figure' ? escapeMarkup(block.id) : `at_${index}`;

function htmlBlocks(blocks: readonly Block[], drawings: ReadonlyMap<Figure, Drawing>): string[] {
  const hasContents = blocks.some(({ kind }) => kind === 'contents');
  return blocks.map((block, index) => {
    if (block.kind === 'contents') return htmlContents(blocks, index);
    return htmlBlock(
      block,
      hasContents || block.kind === 'figure' ? ` id="${anchorOf(block, index)}"` : '',
      drawings,
    );
  });
}

function htmlContents(blocks: readonly Block[], after: number): string {
  const items = blocks.flatMap((block, index) => {
    if (index <= after || block.kind === 'paragraph' || block.kind === 'contents') return [];
    const [open, text] = block.kind === 'heading' ? ['<li class="part">', block.text] : ['<li>', block.title];
    return [`${open}<a href="#${anchorOf(block, index)}">${escapeMarkup(text)}</a></li>`];
  });
  return ['<nav aria-label="Contents">', '<h2>Contents</h2>', '<ul>', ...items, '</ul>', '</nav>'].join('\n');
}

function htmlBlock(
  block: Exclude<Block, { kind: 'contents' }>,
  id: string,
  drawings: ReadonlyMap<Figure, Drawing>,
): string {
  if (block.kind === 'heading') return `<h2${id}>${escapeMarkup(block.text)}</h2>`;
  if (block.kind === 'paragraph')
    return `<p${block.lead ? ' class="lead"' : ''}>${escapeMarkup(block.text)}</p>`;
  const drawing = block.kind === 'figure' ? drawings.get(block) : undefined;
  return [
    `<figure${id}>`,
    `<figcaption>${escapeMarkup(block.title)}</figcaption>`,
    ...(block.kind === 'table' ? htmlTable(block) : []),
    ...(drawing ? htmlDrawing(drawing) : []),
    ...(block.notes ?? []).map((note) => `<p class="note">${escapeMarkup(note)}</p>`),
    '</figure>',
  ].join('\n');
}

function htmlTable(table: Table): string[] {
  const columns = allColumns(table);
  const blanks = columns.map((column) => columnBlanks(table, column));
  const rows = table.rows.map((row, index) => {
    const cells = columns.map((column) => {
      const cell = cellAt(row, column);
      const classes = classAttribute(table, column, cell.text);
      const content = htmlCell(cell, blanks[column][index]);
      return column === 0 ? `<th scope="row"${classes}>${content}</th>` : `<td${classes}>${content}</td>`;
    });
    return `<tr>${cells.join('')}</tr>`;
  });
  return [
    `<div class="scroll" tabindex="0" role="region" aria-label="${escapeMarkup(table.title)}">`,
    columns.length > MOST_COLUMNS_BESIDE ? '<table class="below">' : '<table>',
    ...(hasHeadings(table) ? ['<thead>', ...headRows(table), '</thead>'] : []),
    '<tbody>',
    ...rows,
    '</tbody>',
    '</table>',
    '</div>',
  ];
}

function headRows(table: Table): string[] {
  const labels = table.columns.map(
    ({ label }, column) =>
      `<th scope="col"${classAttribute(table, column, label)}>${escapeMarkup(label)}</th>`,
  );
  const groups = groupColumns(table, allColumns(table));
  const headings = groups.map(({ label, columns }) =>
    label
      ? `<th scope="colgroup" colspan="${columns.length}" class="group"><span>${escapeMarkup(label)}</span></th>`
      : `<td${classAttribute(table, columns[0], '')}></td>`,
  );
  const rows = groups.some((group) => group.label) ? [headings, labels] : [labels];
  return rows.map((cells) => `<tr>${cells.join('')}</tr>`);
}

function classAttribute(table: Table, column: number, text: string): string {
  if (!isLeftAligned(table, column)) return '';
  const long = widest(text.split(' ')) > LONGEST_UNBROKEN_WORD;
  return ` class="${column === 0 ? 'name' : 'left'}${long ? ' long' : ''}"`;
}

function htmlCell(cell: TableCell, blank: Blank): string {
  // Spaces as wide as a digit, and as a point.
  const room = blank.decimals.replaceAll('0', '\u2007').replace('.', '\u2008');
  const mark = cell.mark ? `<sup>${escapeMarkup(cell.mark)}</sup>` : '';
  const text = escapeMarkup(cell.text) + mark + room;
  if (cell.detail) return `${text} <small>${escapeMarkup(bracketedDetail(cell))}${room}</small>`;
  return blank.detail ? `${text} <small data-blank="${escapeMarkup(blank.detail)}"></small>` : text;
}

function htmlDrawing({ legend, panels, stacked }: Drawing): string[] {
  const entries = legend.map(({ name, swatch }) => `<li>${swatch}${escapeMarkup(name)}</li>`);
  return [
    ...(entries.length > 0 ? [`<ul class="legend">${entries.join('')}</ul>`] : []),
    `<div class="panels${stacked ? ' stacked' : ''}">`,
    ...panels.map(({ title, compact, wide }) => {
      const plot = (svg: string, size: string): string =>
        `<div class="${size}" role="img" aria-label="${escapeMarkup(title || 'Plot')}">${svg}</div>`;
      const heading = title ? `<p>${escapeMarkup(title)}</p>` : '';
      return `<div class="panel">${heading}${wide ? plot(wide, 'wide') : ''}${plot(compact, 'compact')}</div>`;
    }),
    '</div>',
  ];
}
