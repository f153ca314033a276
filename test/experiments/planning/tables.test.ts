import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/experiments/run.js';
import { cellOf, compute, engine, MODEL, rowsOf, run, study, text } from '../study.js';

const headings = (table) =>
  table.columns.map(({ group, label }) => [group, label].filter(Boolean).join(' / '));
const TWO = { filters: ['imm(1)', 'gpb(1)'] };

it('lays out default tables by what varies', async () => {
  const single = await run();
  expect(single.tables.map((table) => table.title)).toEqual(['RMSE', 'Gain from smoothing']);
  expect(headings(single.tables[0])).toEqual(['updated', 'smoothed (posterior)']);

  const { tables } = await run({ ...TWO, lengths: [10, 30], smoothers: [], statistics: 'coverage' });
  expect(tables.map((table) => table.title)).toEqual(
    ['RMSE', 'Relative RMSE', 'Coverage of 90% intervals'].flatMap((title) =>
      [10, 30].map((length) => `${title}: ${length} periods, updated`),
    ),
  );
  expect(headings(tables[0])).toEqual(['IMM(1)', 'GPB(1)']);
  expect(tables[4].rows.map((row) => row.label)).toEqual(['level', 'drift']);
});

it('orders rows and columns as the selections do', async () => {
  const results = await run({
    ...TWO,
    lengths: [10, 30],
    scored: 10,
    labels: { drift: 'The drift' },
    tables: [
      {
        rows: 'filter',
        columns: 'variable',
        where: { variable: ['drift', 'level'], length: 10, filter: ['GPB(1)', 'imm(1)'] },
      },
      {
        where: [
          { filter: 'imm(1)', length: 30, scored: 10, estimate: 'updated' },
          { filter: 'imm(1)', length: 10 },
        ],
      },
    ],
  });
  const [turned, joined] = results.tables;
  expect(turned.rows.map((row) => row.label)).toEqual(['GPB(1)', 'IMM(1)']);
  expect(headings(turned).slice(0, 3)).toEqual([
    'updated / The drift',
    'updated / level',
    'smoothed (posterior) / The drift',
  ]);
  expect(turned.rows[0].entries[1]).toMatchObject(
    cellOf(results, { filter: 'gpb(1)', length: 10, estimate: 'updated', variable: 'level' }).rmse,
  );
  expect(headings(joined)).toEqual([
    '30 periods, first 10 / updated',
    '10 periods / updated',
    '10 periods / smoothed (posterior)',
  ]);
});

it('keeps what it can of tables that were written for a wider sweep', async () => {
  const warnings = [];
  const tables = [
    { where: { filter: 'gpb(1)' } },
    { title: 'Both', where: { filter: ['imm(1)', 'gpb(1)'] } },
  ];
  const results = await run(
    { ...TWO, tables },
    {},
    { set: ['filters=imm(1)'], onWarning: (one) => warnings.push(one) },
  );
  expect(results.tables.map((table) => table.title)).toEqual(['Both']);
  expect(warnings[0]).toMatch(/tables\[1\].*left out.*gpb\(1\)/);
});

it('draws RMSE against length', async () => {
  const results = await run({ lengths: [30, 10], scored: 5, figures: [{ kind: 'rmse-by-length' }] });
  const [updated] = results.figures[0].panels[0].series;
  const of = (length) =>
    cellOf(results, { length, scored: length, estimate: 'updated', variable: 'level' }).rmse;
  expect(updated).toMatchObject({ x: [10, 30], y: [of(10).value, of(30).value] });
  expect(updated.standardErrors[1]).toBe(of(30).standardError);
});

it.each([
  ['commas', (csv) => csv],
  [
    'semicolons and decimal commas',
    (csv) => `\ufeffA title\r\n${csv.replaceAll(',', ';').replaceAll('.', ',')}\r\n;;;;`,
  ],
])('sets published figures beside its own, from a file with %s', async (_name, save) => {
  const settings = {
    samples: 100,
    tables: [{ where: { estimate: 'updated' } }],
    published: { file: 'p.csv', source: 'Them' },
  };
  const ours = (await run({ samples: 100 })).cells.map((cell) => cell.rmse.value);
  const [near, far] = [(1.05 * ours[0]).toFixed(4), (1.3 * ours[1]).toFixed(3)];
  const csv = `filter,length,quantity,variable,value\nIMM(1),30,updated,level,${near}\nimm(1),30,rmse,drift,${far}\n`;
  const [table] = (await run(settings, { 'p.csv': save(csv) })).tables;
  expect(table.published.source).toBe('Them');
  expect(table.rows.map((row) => row.entries[0].published)).toEqual([
    { value: Number(near), text: near, gap: false },
    { value: Number(far), text: far, gap: true },
    undefined,
    undefined,
  ]);
});

it('warns of a published file that fits nothing, and refuses one that it cannot read', async () => {
  const withRow = (row) =>
    run({ published: { file: 'p.csv' } }, { 'p.csv': `filter,length,quantity,variable,value\n${row}` });
  expect((await withRow('imm(1),30,rmse,levle,0.5')).warnings[0]).toMatch(/no figure in the file/);
  await expect(withRow('imm(1),30,rmse,level,n/a')).rejects.toThrow(
    'p.csv:2: the value "n/a" is not a number',
  );
});

it('keeps awkward names as text, from the model to the check', async () => {
  const model = MODEL.replace('[level, drift]', '["=1+1", __proto__]')
    .replace('mood:', '"<script>":')
    .replace('calm:', '"a_b & 50%":');
  const config = `model: model.yaml\nsamples: 5\nlengths: 10\ncalibrations: { __proto__: {}, 2: { rho: 0.5 }, 1: {} }`;
  const { at } = study({}, { 'model.yaml': model, 'study.yaml': config });
  expect((await compute('run', at('study.yaml'), '--out', at('out'))).code).toBe(0);

  const rows = rowsOf(text(at('out/results.csv')));
  expect(rows.slice(0, 3).map((row) => row.variable)).toEqual(["'=1+1", '__proto__', '<script>']);
  expect([...new Set(rows.map((row) => row.calibration))]).toEqual(['__proto__', '2', '1']);
  expect(Object.keys(JSON.parse(text(at('out/manifest.json'))).config.calibrations)).toContain('__proto__');
  expect(text(at('out/report.html'))).not.toContain('<script>');
  expect((await compute('check', at('study.yaml'), '--baseline', at('out'))).code).toBe(0);
  expect((await runExperiment(at('study.yaml'), { engine })).cells[0].variable).toBe('=1+1');
});

it('compares filter models by default, also beside several filters', async () => {
  const results = await run({
    filters: ['imm(1)', 'gpb(1)'],
    filter_models: { correct: {}, calm: { pin: { mood: 'calm' } } },
    variables: ['level'],
  });
  const rmse = (filterModel) =>
    cellOf(results, { filterModel, filter: 'imm(1)', estimate: 'updated' }).rmse.value;
  const { columns, rows } = results.tables.find(({ title }) => title === 'Relative RMSE by filter model');
  expect(columns.map(({ label }) => label)).toEqual(['correct', 'calm']);
  expect(rows[0].entries[1].value).toBeCloseTo(rmse('calm') / rmse('correct'), 12);
});
