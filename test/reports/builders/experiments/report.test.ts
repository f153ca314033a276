import { describe, expect, it } from 'vitest';
import { experimentFigure } from '../../../../src/reports/builders/experiments/figure.js';
import { briefDocument, experimentDocument } from '../../../../src/reports/builders/experiments/report.js';
import { experimentTable } from '../../../../src/reports/builders/experiments/table.js';
import { choosePens } from '../../../../src/reports/figures/pens.js';
import { renderTerminal } from '../../../../src/reports/formats/terminal.js';

const entry = (value, standardError, more = {}) => ({ value, standardError, failed: 0, ...more });

const resultTable = (quantity, rows, more = {}) => ({
  title: 'Title',
  quantity,
  rowHeading: 'variable',
  columns: [{ label: 'imm(1)' }, { label: 'gpb(2)' }],
  rows: rows.map((entries, row) => ({ label: `x${row}`, entries })),
  notes: [],
  ...more,
});

const shown = (table) =>
  table.rows.map((row) =>
    row.slice(1).map(({ text, mark = '', detail }) => `${text}${mark}${detail ? ` (${detail})` : ''}`),
  );

describe("an experiment's table", () => {
  it('rounds each row by its own standard errors', () => {
    const rows = [
      [entry(0.035123, 0.00101), entry(0.035087, 0.00099)],
      [entry(227.46, 3.14), entry(0.51234, 0.00021)],
    ];
    expect(shown(experimentTable(resultTable('rmse', rows)))).toEqual([
      ['0.0351 (0.0010)', '0.0351 (0.0010)'],
      ['227.5 (3.1)', '0.5123 (0.0002)'],
    ]);
  });

  it('marks the ratios that really differ from 1', () => {
    const reference = entry(1, 0, { reference: true });
    const rows = [
      [entry(1.00031, 0.00012, { significant: true }), reference],
      [entry(1.00011, 0.00013, { significant: false }), reference],
    ];
    const table = experimentTable(resultTable('relative', rows));
    expect(shown(table)).toEqual([
      ['1.00031* (0.00012)', '1.00000'],
      ['1.00011 (0.00013)', '1.00000'],
    ]);
    expect(table.notes[0]).toContain('* Differs from 1 at the 5% level');
  });

  it('sets published figures beside ours as printed, and marks the gaps', () => {
    const rows = [
      [entry(0.0312, 0.001, { published: { value: 0.03, text: '0.030', gap: false } }), entry(0.031, 0.001)],
      [entry(0.23, 0.01, { published: { value: 0.302, text: '0.302', gap: true } }), null],
    ];
    const published = { source: 'Table 1', gapRule: 'more than 10%' };
    const table = experimentTable(resultTable('rmse', rows, { published }));
    expect(table.columns.map(({ group, label }) => [group, label].filter(Boolean).join(' '))).toEqual([
      'variable',
      'imm(1) ours',
      'imm(1) published',
      'gpb(2)',
    ]);
    expect(shown(table)).toEqual([
      ['0.0312 (0.0010)', '0.030', '0.0310 (0.0010)'],
      ['0.230 (0.010)', '0.302†', '–'],
    ]);
    expect(table.notes[0]).toMatch(/Table 1\. † Ours differs by more than 10%\.$/);
  });

  it('shows what failed, and a single sample without brackets', () => {
    const table = experimentTable(resultTable('rmse', [[entry(0.25, null, { failed: 3 }), 'failed']]));
    expect(shown(table)).toEqual([['0.2500‡', 'failed']]);
    expect(table.notes).toEqual(['‡ Leaves out samples that failed. failed: no sample gave a result.']);
  });
});

describe("an experiment's figure", () => {
  const figure = (kind, series, more = {}) =>
    experimentFigure({
      kind,
      id: 'id',
      title: '',
      notes: [],
      panels: [{ title: '', xLabel: '', yLabel: '', series, ...more }],
    });

  it('gives accuracy against time bars of two standard errors, on a logarithmic axis', () => {
    const { panels, notes } = figure('rmse-by-time', [{ name: 'a', x: [2], y: [1], standardErrors: [0.25] }]);
    expect(panels[0]).toMatchObject({
      xScale: 'log',
      series: [{ style: 'points', band: { lower: [0.5], upper: [1.5] } }],
    });
    expect(notes[0]).toContain('2 Monte-Carlo standard errors');
  });

  it('sets the true path apart, and keeps the shaded regime', () => {
    const shading = { name: 'dovish', spans: [[1, 2]] };
    const series = ['true', 'updated'].map((name) => ({ name, x: [1], y: [1] }));
    expect(figure('paths', series, { shading }).panels[0]).toMatchObject({
      shading,
      series: [{ reference: true }, { reference: false }],
    });
    expect(figure('paths', series, { shading, probability: true }).panels[0]).toMatchObject({
      shading,
      yRange: [0, 1],
      series: [{ name: 'updated' }],
    });
  });
});

it('says how the results were made, and which samples failed and why', () => {
  const manifest = {
    title: 'Study',
    seed: 7,
    samples: 1500,
    burnIn: 100,
    versions: { regimelab: '1.2.3' },
    engine: 'tensor',
    device: 'Some GPU',
    precision: 'float32',
    shards: 3,
  };
  const examples = [4, 9].map((sample) => ({ sample, reason: 'singular in period 5' }));
  const failures = [
    { calibration: 'base', filterModel: 'correct', filter: 'gpb(2)', length: 80, count: 2, examples },
  ];
  const document = experimentDocument({
    manifest,
    tables: [],
    figures: [],
    failures,
    warnings: ['Not unique.'],
  });
  const text = renderTerminal(document, { width: 200 }).replaceAll('\n', ' ');
  for (const fact of [
    '1,500 samples from seed 7',
    'tensor engine on Some GPU, in float32, in 3 shards',
    'Warning: Not unique.',
    '2 of 1500  Sample 4: singular in period 5. Also failed: 9.',
  ]) {
    expect(text).toContain(fact);
  }
  expect(text).not.toContain('No sample failed');
});

describe('the brief report', () => {
  const manifest = { title: 'Which?', samples: 50 };
  const print = (...tables) =>
    renderTerminal(briefDocument({ manifest, tables, warnings: [] }), { width: 80 });
  const best = entry(1, 0, { reference: true });
  const ratios = (significant, more) =>
    resultTable(
      'relative',
      [
        [best, entry(1.25, 0.0301, { significant })],
        [entry(1.002, 0.004, { significant: false }), best],
      ],
      more,
    );

  it("gives each column's range, and its largest mcse rounded up", () => {
    const gains = resultTable('gain', [
      [entry(0.4, 0.011), null],
      [entry(-0.1, 0.001), 'failed'],
    ]);
    const text = print(ratios(true, { toLowest: true }), gains);
    expect(text).toMatch(/^imm\(1\) +1\.000–1\.002 \(0\.004\) +-0\.10–0\.40 \(0\.02\)$/m);
    expect(text).toMatch(/^gpb\(2\) +1\.000–1\.250 \(0\.031\) +–$/m);
  });

  it('names the best only where ratios are to the lowest RMSE', () => {
    expect(print(ratios(true, { toLowest: true }))).toContain('\nimm(1) is as good as the best');
    expect(print(ratios(false, { toLowest: true }))).toContain('imm(1) and gpb(2) are as good as the best');
    expect(print(ratios(true, { notes: ['Over the first.'] }))).not.toContain('best');
  });

  it('is the first table where nothing is compared', () => {
    expect(print(resultTable('rmse', [[entry(0.5, 0.01), entry(0.6, 0.01)]]))).toMatch(/^x0 +0\.500 /m);
  });
});

it('colours updated and smoothed paths alike, whatever else a figure draws', () => {
  const colours = (...names) => {
    const series = names.map((name) => ({ name }));
    return series.map(choosePens(series)).map(({ colour }) => colour);
  };
  const [smoothed, updated, forecast] = colours('smoothed', 'updated', 'forecast');
  expect(new Set([smoothed, updated, forecast]).size).toBe(3);
  expect(colours('updated', 'forecast')).toEqual([updated, forecast]);
  expect(colours('smoothed')).toEqual([smoothed]);
  expect(colours('updated', 'smoothed (paper)')).toEqual([updated, smoothed]);
  expect(colours('updated', 'smoothed (paper)', 'smoothed (posterior)')).toEqual([
    updated,
    forecast,
    smoothed,
  ]);
});
