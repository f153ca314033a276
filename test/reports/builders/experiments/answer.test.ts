import { expect, it } from 'vitest';
import { readResults } from '../../../../src/experiments/storage/results-folder.js';
import { comparisonVerdict, findComparison } from '../../../../src/reports/builders/experiments/answer.js';
import { experimentDocument } from '../../../../src/reports/builders/experiments/report.js';
import { drawFigure } from '../../../../src/reports/figures/draw.js';
import { frameOf } from '../../../../src/reports/figures/frame.js';
import { renderHtml } from '../../../../src/reports/formats/html.js';
import { projectPath } from '../../../support/folders.js';

const entry = (value, significant?) => ({ value, standardError: 0.01, failed: 0, significant });
const table = (quantity, rows) => ({
  title: 'Errors',
  quantity,
  rowHeading: 'variable',
  columns: [{ label: 'A' }, { label: 'B' }],
  rows: rows.map((entries, at) => ({ label: `v${at}`, entries })),
  notes: ['Each RMSE over that of A.'],
});

it("opens the paper's report with the verdict and one figure, and then lists what follows", () => {
  const document = experimentDocument(readResults(projectPath('results/filters')));
  const [best, others, figure] = document.blocks;
  expect(best.text).toMatch(/^IMM\(1\), GPB\(2\) and GPB\(3\) are as good as the best for every variable/);
  expect(others.text).toContain('GPB(1) is 0.2% to 6.3% higher');
  const [{ rows, series }] = figure.panels;
  const { name, x, band } = series[2];
  expect([rows[0], name, series.length]).toEqual(['consumption', 'GPB(1)', 4]);
  // The table has 1.03115 (0.00386).
  expect([x[0], band.upper[0] - x[0]]).toEqual([expect.closeTo(3.115, 2), expect.closeTo(0.772, 2)]);

  const html = renderHtml(document, new Map([[figure, drawFigure(figure)]]));
  const links = [...html.matchAll(/href="#([^"]+)"/g)].map(([, id]) => id);
  expect(links).toHaveLength(8);
  for (const id of links) expect(html.split(` id="${id}"`)).toHaveLength(2);
  expect(html.indexOf('<nav')).toBeLessThan(html.indexOf('<table'));
});

it('names each gap where there are few, and does not call chance a gap', () => {
  const one = { ...entry(1), reference: true };
  const comparison = findComparison([
    table('relative', [
      [one, entry(0.75, true)],
      [one, entry(1.01, false)],
    ]),
  ]);
  expect(comparisonVerdict(comparison)).toEqual([
    'Against A, the RMSE of B is 25% lower for v0 and about the same for v1.',
  ]);
});

it('holds plain RMSEs against the first column, leaving out a variable that is known exactly', () => {
  const comparison = findComparison([
    table('rmse', [
      [entry(2), entry(3)],
      [entry(1e-15), entry(2e-15)],
    ]),
  ]);
  expect(comparisonVerdict(comparison)).toEqual(['Against A, the RMSE of B is 50% higher for v0.']);
});

it('gives a plane one scale, and a logarithmic axis equal steps for equal ratios', () => {
  const panel = { title: '', xLabel: '', series: [{ name: 'a', x: [0, 10, 5], y: [1, 10, 100] }] };
  const [plane, logs] = [{ plane: true }, { yScale: 'log' }].map((own) =>
    frameOf({ ...panel, ...own }, { width: 900, height: 400 }),
  );
  expect(plane.x(10) - plane.x(0)).toBeCloseTo(plane.y(10) - plane.y(20), 0);
  expect(logs.y(1) - logs.y(10)).toBeCloseTo(logs.y(10) - logs.y(100), 0);
});
