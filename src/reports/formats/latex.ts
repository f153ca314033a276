import type { Document, Table } from '../document/document.js';
import { latexTabulars, PAGE_LINES, paginate, type Typeset } from './latex-table.js';
import { escapeLatex, latexWidth } from './latex-text.js';
import { printable, wrapText } from '../document/text.js';

const CAPTION_CHARACTERS = 70;
const NOTE_CHARACTERS = 85;

/** LaTeX holds a limited number of floats that wait for a page. */
const FLOATS_AT_ONCE = 16;

// Each float defines its tabulars once and tries them in smaller type until they fit the line, so that it can
// be copied out alone and needs no package but booktabs.
const FIT_TO_LINE = [
  '\\sbox0{\\small\\tabulars}',
  '\\ifdim\\wd0>\\linewidth \\sbox0{\\footnotesize\\tabulars}\\fi',
  '\\ifdim\\wd0>\\linewidth \\sbox0{\\scriptsize\\tabulars}\\fi',
  '\\ifdim\\wd0>\\linewidth \\sbox0{\\tiny\\tabulars}\\fi',
  '\\usebox0',
];

/** The document's tables as floats, for `\input` into a paper that loads booktabs. */
export function renderLatex(document: Document): string {
  const floats = document.blocks
    .flatMap((block) => (block.kind === 'table' ? tableFloats(block) : []))
    .map((float, index) => (index > 0 && index % FLOATS_AT_ONCE === 0 ? `\\clearpage\n${float}` : float));
  const preface = `% ${escapeLatex(document.title)}\n% Needs \\usepackage{booktabs}. Use as \\input{tables}.`;
  return `${[preface, ...floats].join('\n\n')}\n`;
}

/** A word too long for a line is broken, since TeX would let it run off the page. */
function prose(text: string): string {
  return wrapText(printable(text), CAPTION_CHARACTERS - 10, latexWidth)
    .map(escapeLatex)
    .join(' ');
}

function tableFloats(table: Table): string[] {
  const notes = prose((table.notes ?? []).join(' '));
  const textLines = table.title.length / CAPTION_CHARACTERS + notes.length / NOTE_CHARACTERS;
  const room = Math.max(PAGE_LINES / 3, PAGE_LINES - Math.ceil(textLines));
  const title = prose(table.title);
  return paginate(latexTabulars(table, room), room).map((tabulars, page) =>
    float(
      page === 0 ? `\\caption{${title}}` : `\\addtocounter{table}{-1}\\caption{${title} (continued)}`,
      tabulars,
      notes,
    ),
  );
}

function float(caption: string, tabulars: readonly Typeset[], notes: string): string {
  return [
    '\\begin{table}[htbp]',
    '\\centering',
    caption,
    '\\smallskip',
    '\\setlength{\\tabcolsep}{5pt}',
    '\\def\\tabulars{\\begin{tabular}{@{}c@{}}',
    tabulars.map((tabular) => tabular.latex).join('\n\\\\ \\noalign{\\medskip}\n'),
    '\\end{tabular}}',
    ...FIT_TO_LINE,
    ...(notes ? ['\\par\\smallskip', `\\parbox{\\linewidth}{\\footnotesize\\raggedright ${notes}}`] : []),
    '\\end{table}',
  ].join('\n');
}
