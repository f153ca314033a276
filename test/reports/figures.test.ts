import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { linearTicks, tickLabel } from '../../src/reports/figures/axes.js';
import { drawFigure } from '../../src/reports/figures/draw.js';
import { thinLine, thinSpans } from '../../src/reports/figures/thinning.js';
import { writeDocument } from '../../src/reports/write.js';
import { scratchFolder } from '../support/folders.js';
import { pathPanel } from './documents.js';

const figureOf = (panel, id = 'figure') => ({
  kind: 'figure',
  id,
  title: 'Title',
  stacked: false,
  panels: [{ title: 'Panel', xLabel: 'x', ...panel }],
});
const draw = (panel) => drawFigure(figureOf(panel)).panels[0].compact;
const linePath = (svg) => /<path d="([^"]*)" stroke="#0072b2"/.exec(svg)[1];

afterEach(() => vi.restoreAllMocks());

describe('a plot', () => {
  // The plotting area of a compact panel is 396 by 190.
  it('puts values, gaps and shading where they belong', () => {
    const svg = draw({
      yRange: [0, 1],
      shading: { name: 'slump', spans: [[2001, 2002]] },
      series: [{ name: 'a', x: [2000, 2001, 2002, 2003, 2004], y: [0, 0.5, NaN, 1, 7] }],
    });
    expect(linePath(svg)).toBe('M0,190L99,95M297,0L396,0');
    expect(svg).toContain('M99,0h99v190h-99Z');
    expect(svg).toContain('>2003</text>');
  });

  it('spaces a logarithmic axis by ratios, and leaves out what it cannot show', () => {
    const series = [{ name: 'a', x: [0, 1, 10, 100], y: [1, 0, 0, 0] }];
    expect(linePath(draw({ xScale: 'log', yRange: [0, 1], series }))).toBe('M0,190L198,190L396,190');
  });

  it.each([
    ['no series', []],
    [
      'no known value',
      [{ name: 'a', x: [1, 2], y: [NaN, Infinity], band: { lower: [NaN, 0], upper: [1, NaN] } }],
    ],
    ['one point', [{ name: 'a', x: [3], y: [0], style: 'line-and-points' }]],
    ['a constant', [{ name: 'a', x: [1, 2], y: [1e-12, 1e-12] }]],
  ])('is drawn in silence with %s', (_case, series) => {
    const warn = vi.spyOn(console, 'warn');
    for (const xScale of [undefined, 'log']) {
      expect(draw({ series, xScale })).not.toMatch(/NaN|Infinity|undefined/);
    }
    expect(warn).not.toHaveBeenCalled();
  });

  it('stays small for a long series', () => {
    expect(draw(pathPanel('a', 20_000)).length).toBeLessThan(40_000);
  });

  it('outlines a band between its gaps, and stands an error bar on a bare point', () => {
    const series = { name: 'a', x: [0, 1, 2, 3, 4], y: [0, 0, 0, 0, 0] };
    const band = { lower: [0, 0, NaN, 0.5, 0.5], upper: [1, 0.5, 1, 1, 1] };
    expect(draw({ yRange: [0, 1], series: [{ ...series, band }] })).toContain(
      'd="M0,190L99,190L99,95L0,0ZM297,95L396,95L396,0L297,0Z"',
    );
    expect(draw({ yRange: [0, 1], series: [{ ...series, band, style: 'points' }] })).toContain(
      'd="M18,190V0M108,190V95M288,95V0M378,95V0"',
    );
  });
});

describe('an axis', () => {
  it.each([
    [[0, 1], '0 0.2 0.4 0.6 0.8 1'],
    [[-0.12, 0.33], '−0.1 0 0.1 0.2 0.3'],
    [[1955.25, 2009.5], '1960 1970 1980 1990 2000'],
    [[0, 2.2e7], '0 5e+6 1e+7 1.5e+7 2e+7'],
    [[-3e-9, 8e-9], '−2e-9 0 2e-9 4e-9 6e-9 8e-9'],
  ])('over %j has round labels', (domain, labels) => {
    const ticks = linearTicks(domain, 5);
    expect(ticks.map((tick) => tickLabel(tick, domain)).join(' ')).toBe(labels);
  });
});

describe('thinning', () => {
  it('keeps order, both ends and both extremes of a line', () => {
    fc.assert(
      fc.property(fc.array(fc.integer(), { minLength: 1, maxLength: 300, size: 'max' }), (values) => {
        const kept = thinLine(
          values.map((y, x) => ({ x, y })),
          10,
        );
        const [xs, ys] = [kept.map((point) => point.x), kept.map((point) => point.y)];
        expect(kept.length).toBeLessThanOrEqual(22);
        expect(xs).toEqual(xs.toSorted((a, b) => a - b));
        expect([xs[0], xs.at(-1)]).toEqual([0, values.length - 1]);
        expect([Math.min(...ys), Math.max(...ys)]).toEqual([Math.min(...values), Math.max(...values)]);
      }),
      { seed: 1 },
    );
  });

  it('shades where many short spans mostly are', () => {
    const spans = Array.from({ length: 100 }, (_, x) => [x, x + (x >= 20 && x < 60 ? 0.8 : 0.1)]);
    expect(thinSpans(spans, [0, 100], 10)).toEqual([[20, 60]]);
  });
});

describe('writing a document', () => {
  const withFigures = (...ids) => ({ title: 'T', blocks: ids.map((id) => figureOf(pathPanel('a', 10), id)) });

  it('gives each figure a file of its own inside the folder', async () => {
    const folder = scratchFolder();
    await writeDocument(withFigures('../up', 'Up', 'γ'), folder);
    expect(readdirSync(folder).sort()).toEqual([
      '.regimelab',
      'figures',
      'report.html',
      'report.md',
      'tables.tex',
    ]);
    expect(readdirSync(join(folder, 'figures')).sort()).toEqual(['figure.svg', 'up-2.svg', 'up.svg']);
  });

  it("removes an earlier report's figures, and no other file", async () => {
    const folder = scratchFolder();
    await writeDocument(withFigures('old', 'kept'), folder);
    const before = readFileSync(join(folder, 'figures/kept.svg'), 'utf8');
    writeFileSync(join(folder, 'figures/mine.svg'), '<svg/>');
    await writeDocument(withFigures('kept'), folder);
    expect(readdirSync(join(folder, 'figures')).sort()).toEqual(['kept.svg', 'mine.svg']);
    expect(readFileSync(join(folder, 'figures/kept.svg'), 'utf8')).toBe(before);
  });
});
