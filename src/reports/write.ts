// A report is made in two steps. A file of `builders/` turns results into a `Document`, and a file of `formats/`
// writes that for the terminal, Markdown, LaTeX or HTML. This file saves all formats in a folder.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { removeOutputs, writeOutputs } from '../runtime/files/outputs.js';
import type { Document, Figure } from './document/document.js';
import { type Drawing, drawFigure } from './figures/draw.js';
import { standaloneSvg } from './figures/standalone.js';
import { renderHtml } from './formats/html.js';
import { renderLatex } from './formats/latex.js';
import { figurePath, linkedFigurePaths, renderMarkdown } from './formats/markdown.js';
import { createSlugger } from './document/text.js';

/** Writes `report.md` with `figures/ID.svg`, `report.html` and `tables.tex` into the folder. */
export async function writeDocument(given: Document, folder: string): Promise<void> {
  const document = withSafeFigureIds(given);
  const drawings = new Map<Figure, Drawing>();
  for (const block of document.blocks) {
    if (block.kind === 'figure') drawings.set(block, drawFigure(block));
  }

  const files = new Map([
    ...[...drawings].map(
      ([figure, drawing]) => [figurePath(figure), standaloneSvg(figure.title, drawing)] as const,
    ),
    ['tables.tex', renderLatex(document)],
    ['report.html', renderHtml(document, drawings)],
    ['report.md', renderMarkdown(document)],
  ]);
  const earlier = await readFile(join(folder, 'report.md'), 'utf8').catch(() => '');
  await writeOutputs(folder, files);

  // A figure left from an earlier report would pass for one of these results.
  const stale = linkedFigurePaths(earlier).filter((path) => !files.has(path));
  await removeOutputs(folder, stale);
}

function withSafeFigureIds(document: Document): Document {
  const slug = createSlugger('figure');
  const blocks = document.blocks.map((block) =>
    block.kind === 'figure' ? { ...block, id: slug(block.id) } : block,
  );
  return { ...document, blocks };
}
