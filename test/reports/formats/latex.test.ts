import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { escapeLatex } from '../../../src/reports/formats/latex-text.js';
import { renderLatex } from '../../../src/reports/formats/latex.js';
import { scratchFolder } from '../../support/folders.js';
import { describeWith, program } from '../../support/requirements.js';
import { awkwardDocument, numberTable } from '../documents.js';

it.each([
  ['a_b & 50%', 'a\\_b \\& 50\\%'],
  ['\\input{x}', '\\textbackslash{}input\\{x\\}'],
  ['γ²', '\\ensuremath{\\gamma}\\ensuremath{{}^{2}}'],
  ['-0.5 in 1959-2013', '\\ensuremath{-}0.5 in 1959-2013'],
  ['--seed', '-{}-seed'],
  ['Größe', 'Gr\\"{o}\\ss{}e'],
  ['Выпуск', 'Vypusk'],
  ['产', '{[}U+4EA7{]}'],
])('writes %s as %s', (text, latex) => expect(escapeLatex(text)).toBe(latex));

/** Compiles the tables in the smallest paper that could hold them. */
function compile(document) {
  const folder = scratchFolder({
    'tables.tex': renderLatex(document),
    'paper.tex':
      '\\documentclass{article}\\usepackage{booktabs}\\begin{document}\\input{tables}\\listoftables\\end{document}',
  });
  const words = ['-interaction=nonstopmode', '-halt-on-error', '-no-shell-escape', 'paper.tex'];
  const { status } = spawnSync('pdflatex', words, { cwd: folder });
  const log = readFileSync(join(folder, 'paper.log'), 'latin1');
  expect(log.match(/^(!|Overfull|Missing character|LaTeX Warning: Float too large).*/gm)).toBeNull();
  expect(status).toBe(0);
  return execFileSync('pdftotext', ['-layout', 'paper.pdf', '-'], { cwd: folder, encoding: 'utf8' });
}

describeWith([program('pdflatex'), program('pdftotext')], 'tables.tex in pdflatex', () => {
  it('fits wide and long tables to the page, with every number and name', () => {
    const text = compile(awkwardDocument);
    const rows = awkwardDocument.blocks.flatMap((block) => (block.notes ? (block.rows ?? []) : []));
    for (const cell of rows.flatMap((row) => row.slice(1))) expect(text).toContain(cell.text);
    for (const name of ['=1+1', '<script>alert(1)</script>', '& 50%', 'α = −1']) expect(text).toContain(name);
    expect(text).toMatch(/Table 4: RMSE of state.0 \(continued\)/);
    expect(text).toContain('Table 5: Facts');
  });

  it('compiles with any character of the alphabets and signs in common use', () => {
    const blocks = [
      [0, 0x52f],
      [0x1e00, 0x22ff],
      [0xfb00, 0xfb06],
      [0x1d6fc, 0x1d714],
    ];
    const characters = blocks.flatMap(([first, last]) =>
      Array.from({ length: last - first + 1 }, (_, index) => String.fromCodePoint(first + index)),
    );
    const names = characters.join('').match(/.{1,8}/gsu);
    expect(compile({ title: names[5], blocks: [numberTable(names, ['x'], 1)] })).toContain(
      `${names.length}.0007`,
    );
  });

  it('compiles more tables than LaTeX can hold as waiting floats', () => {
    const table = numberTable([...'abcdefghijklmnopqrstuvwxyz'], ['x'], 1);
    expect(compile({ title: '', blocks: Array(70).fill(table) })).toContain('Table 70');
  });
});
