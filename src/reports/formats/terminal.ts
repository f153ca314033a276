import type { Block, Document } from '../document/document.js';
import { terminalTable } from './terminal-table.js';
import { printable, widest, wrapText } from '../document/text.js';

const DEFAULT_WIDTH = 120;
const NARROWEST = 40;
const WIDEST_PROSE = 110;

type Printed = Exclude<Block, { kind: 'figure' | 'contents' }>;

export interface TerminalOptions {
  /** The width in columns. Default: 120. */
  readonly width?: number;
}

/** The document's text and tables as plain lines. Figures are left out. */
export function renderTerminal(document: Document, options: TerminalOptions = {}): string {
  // A terminal that does not know its size reports 0.
  const width = Math.max(NARROWEST, options.width || DEFAULT_WIDTH);
  const blocks = withoutFigures(document.blocks).map((block) => blockLines(block, width));
  return `${[underlined(document.title, '═', width), ...blocks].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** A heading goes too where nothing is left under it. */
function withoutFigures(blocks: readonly Block[]): Printed[] {
  return blocks
    .filter((block) => block.kind !== 'figure' && block.kind !== 'contents')
    .filter(
      (block, index, rest) => block.kind !== 'heading' || (rest[index + 1] ?? block).kind !== 'heading',
    );
}

function blockLines(block: Printed, width: number): string[] {
  switch (block.kind) {
    case 'heading':
      return underlined(block.text, '─', width);
    case 'paragraph':
      return prose(block.text, width);
    case 'table':
      return [
        ...prose(block.title, width),
        ...terminalTable(block, width),
        ...(block.notes ?? []).flatMap((note) => prose(note, width)),
      ];
  }
}

function prose(text: string, width: number): string[] {
  return wrapText(printable(text), Math.min(width, WIDEST_PROSE));
}

function underlined(text: string, rule: string, width: number): string[] {
  const lines = prose(text, width);
  return [...lines, rule.repeat(widest(lines))];
}
