import fc from 'fast-check';
import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { renderMarkdown } from '../../../src/reports/formats/markdown.js';
import { estimateCell, formatFixed, formatSignificant } from '../../../src/reports/document/numbers.js';
import { splitColumns } from '../../../src/reports/formats/table-layout.js';
import { renderTerminal } from '../../../src/reports/formats/terminal.js';
import { awkwardDocument, HOSTILE_NAMES, numberTable } from '../documents.js';

const alone = (block) => ({ title: 'Title', blocks: [block] });

describe('the terminal', () => {
  it('lines up decimal points, marks and standard errors under their groups', () => {
    const table = {
      kind: 'table',
      title: 'RMSE',
      columns: [
        { label: 'variable' },
        { label: 'ours', group: 'imm(1)' },
        { label: 'paper', group: 'imm(1)' },
      ],
      rows: [
        [{ text: '产出' }, { text: '12.5', detail: '0.4', mark: '*' }, { text: '0.30' }],
        [{ text: 'wage' }, { text: '0.125', detail: '0.004' }, { text: '–' }],
      ],
      notes: ['A note.'],
    };
    expect(renderTerminal(alone(table)).split('\n').slice(3)).toEqual([
      'RMSE',
      '────────────────────────────────',
      '                  imm(1)',
      '          ──────────────────────',
      'variable             ours  paper',
      '────────────────────────────────',
      '产出      12.5*   (0.4)     0.30',
      'wage       0.125  (0.004)      –',
      '────────────────────────────────',
      'A note.',
      '',
    ]);
  });

  it('fits any table to any width, and shows each number once', () => {
    const names = fc.array(fc.string({ unit: 'grapheme', maxLength: 60 }), { minLength: 1, maxLength: 6 });
    const widths = fc.integer({ min: 40, max: 160 });
    fc.assert(
      fc.property(names, names, fc.integer({ min: 1, max: 6 }), widths, (rows, groups, perGroup, width) => {
        const table = numberTable(rows, groups, perGroup);
        const text = renderTerminal(alone(table), { width });
        for (const line of text.split('\n')) expect(stringWidth(line)).toBeLessThanOrEqual(width);
        for (const cell of table.rows.flatMap((row) => row.slice(1))) {
          expect(text.split(cell.text)).toHaveLength(2);
        }
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it('keeps names as they are, but passes on no escape sequence', () => {
    const text = renderTerminal(awkwardDocument);
    for (const name of HOSTILE_NAMES) expect(text).toContain(name);
    expect(text).not.toContain('\u001b');
  });

  it('leaves out a heading that has only figures', () => {
    expect(renderTerminal(awkwardDocument)).not.toContain('Figures');
  });
});

describe('cutting a wide table', () => {
  const table = (columns) => ({ columns: [{ label: 'name' }, ...columns], rows: [] });
  const atMost = (count) => (columns) => columns.length <= count;

  it('keeps groups whole and parts even', () => {
    const groups = [...'aabbccdd'].map((group) => ({ label: '', group }));
    expect(splitColumns(table(groups), atMost(7))).toEqual([
      [0, 1, 2, 3, 4],
      [0, 5, 6, 7, 8],
    ]);
  });

  it('keeps an attached column with its neighbour where a group must be cut', () => {
    const pairs = [false, true, false, true].map((attached) => ({ label: '', group: 'a', attached }));
    expect(splitColumns(table(pairs), atMost(4))).toEqual([
      [0, 1, 2],
      [0, 3, 4],
    ]);
  });
});

describe('Markdown', () => {
  const markdown = renderMarkdown(awkwardDocument);

  it.each([
    '| =1+1 | 1.0007† (0.0012) |',
    '| &lt;script&gt;alert(1)&lt;/script&gt; |',
    '| a_b &amp; 50% |',
    '| \\_\\_proto\\_\\_ |',
    '| \\[x\\]\\*{y}\\\\z\\|\\#\\$\\~^ |',
    '\n1\\. =1+1 and',
    '| variable | α = 0.5: updated |',
    '![Cost](figures/cost.svg)',
  ])('holds %j', (text) => expect(markdown).toContain(text));

  it('holds no tag', () => expect(markdown).not.toContain('<'));
});

describe('numbers', () => {
  it.each([
    [0.227134, 0.00311, { text: '0.2271', detail: '0.0031' }],
    [0.227134, 0.000996, { text: '0.2271', detail: '0.0010' }],
    [-1234.56, 120.4, { text: '-1235', detail: '120' }],
    [-0.00001, 0.02, { text: '0.000', detail: '0.020' }],
    [3.14159e-12, 2e-14, { text: '3.142e-12', detail: '2.0e-14' }],
    [0.5, NaN, { text: '0.5000' }],
    [NaN, 0.1, { text: '–' }],
  ])('rounds %s with standard error %s', (value, error, cell) => {
    expect(estimateCell(value, error)).toEqual(cell);
  });

  it('prints any double as a short number or a dash', () => {
    fc.assert(
      fc.property(fc.double(), fc.double({ min: 0 }), (value, error) => {
        const { text, detail = '0' } = estimateCell(value, error);
        for (const printed of [text, detail, formatFixed(value, 3), formatSignificant(value)]) {
          expect(printed).toMatch(/^(–|-?\d{1,10}(\.\d{1,7})?(e[-+]\d+)?)$/);
        }
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
