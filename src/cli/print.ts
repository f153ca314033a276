import type { Document } from '../reports/document/document.js';
import { renderTerminal } from '../reports/formats/terminal.js';
import type { Terminal } from './terminal.js';

/** Prints a document's text and tables, as wide as the window is. */
export function printDocument(document: Document, { stdout }: Terminal): void {
  stdout.write(renderTerminal(document, { width: stdout.columns }));
}
