import { writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { replaySamples } from '../../../src/api/experiments.js';
import { RowStore } from '../../../src/runtime/files/row-store.js';
import { runExperiment } from '../../../src/experiments/run.js';
import { cellOf, compute, engine, run, study } from '../study.js';

const SETTINGS = {
  lengths: [30, 10],
  smoothers: [],
  vectors: { both: ['level', 'drift'] },
  statistics: ['bias', 'classification', 'delay'],
  by_period: true,
  outside_filters: { Mine: 'mine.csv' },
};
const ESTIMATES = ['sample', 'period', 'updated:level', 'updated:drift', 'updated:mood=wild'];

/** Only these columns, under bare names. */
function bare(csv, wanted = ESTIMATES) {
  const rows = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) =>
    wanted.map((name) => row[rows[0].indexOf(name)].replace('updated:', '')).join(','),
  );
}
const written = async (...words) => (await compute('sample', study(SETTINGS).config, 'all', ...words)).stdout;
const score = (lines, settings) =>
  run({ ...SETTINGS, ...settings }, { 'mine.csv': [lines].flat().join('\n') });
const rounded = (list, filter) =>
  JSON.stringify(
    list.filter((own) => own.filter === filter),
    (key, value) => {
      if (key === 'filter') return undefined;
      return typeof value === 'number' ? Number(value.toFixed(8)) : value;
    },
  );

let all, lines;
beforeAll(async () => {
  all = await written();
  lines = bare(all);
});

it('writes every sample as `sample` writes one, before the outside file exists', async () => {
  const one = (await compute('sample', study(SETTINGS).config, 7)).stdout.trim().split('\n');
  const [header, ...rows] = all.trim().split('\n');
  expect([header, rows.length]).toEqual([`sample,${one[0]}`, 600]);
  expect(rows.slice(180, 210)).toEqual(one.slice(1).map((row) => `7,${row}`));
  expect((await written('--samples', 2)).trim().split('\n')).toEqual([header, ...rows.slice(0, 60)]);
});

it('gives our own estimates, read back, the same cells and the same periods', async () => {
  const { cells, byPeriod, tables, warnings } = await score(all);
  expect(rounded(cells, 'Mine')).toBe(rounded(cells, 'imm(1)'));
  expect(rounded(byPeriod, 'Mine')).toBe(rounded(byPeriod, 'imm(1)'));
  const { columns, rows } = tables.find(({ quantity }) => quantity === 'relative');
  expect(columns.map(({ label }) => label)).toEqual(['IMM(1)', 'Mine']);
  for (const entry of rows.flatMap(({ entries }) => entries)) expect(entry.standardError).toBeLessThan(1e-7);
  expect(warnings).toEqual([]);
});

it('reads some of the variables, in any order of rows, as a spreadsheet saves them or from memory', async () => {
  const { cells } = await score(lines);
  const key = { filter: 'Mine', length: 30, variable: 'mood' };
  expect(cellOf({ cells }, key).rmse.value).toBeCloseTo(
    cellOf({ cells }, { ...key, filter: 'imm(1)' }).rmse.value,
    12,
  );
  expect(cells.filter(({ filter, variable }) => filter === 'Mine' && variable === 'pace')).toEqual([]);
  const german = [lines[0], ...lines.slice(1).reverse()].map(
    (line) => `${line.replaceAll(',', ';').replaceAll('.', ',')}\r`,
  );
  expect((await score(['\ufeffMy estimates\r', ...german])).cells).toEqual(cells);

  const { config } = study(SETTINGS);
  const columns = await replaySamples(config, { engine });
  const Mine = Object.fromEntries(ESTIMATES.map((name) => [name, columns[name]]));
  expect((await runExperiment({ extends: config, outside_filters: { Mine } }, { engine })).cells).toEqual(
    cells,
  );
});

it('counts a sample with a blank estimate as failed, in the lengths that reach it', async () => {
  const results = await score(lines.with(50, '2,20,,0,0.5'));
  expect(results.failures).toMatchObject([
    { filter: 'Mine', length: 30, count: 1, examples: [{ sample: 2 }] },
  ]);
  expect(cellOf({ cells: results.byPeriod }, { filter: 'Mine', length: 30, variable: 'level' }).samples).toBe(
    19,
  );
});

it.each([
  ['a missing row', (own) => own.toSpliced(100, 1).toSpliced(35, 1), 'no row for sample 2, period 5.'],
  ['a missing last row', (own) => own.slice(0, -1), 'no row for sample 20, period 30.'],
  ['a doubled row', (own) => own.toSpliced(40, 0, own[3]), /mine\.csv:41: sample 1, period 3 comes twice/],
  ['a surplus sample', (own) => [...own, '21,1,0,0,0'], /:602: there is no sample 21/],
  ['periods from 0', (own) => own.with(1, '1,0,0,0,0'), /:2: there is no period 0/],
  ['text for a number', (own) => own.with(9, '1,9,high,0,0'), /:10: "level" is "high"/],
  ['a percentage', (own) => own.with(9, '1,9,0,0,55'), /:10: "mood=wild" is 55, which is not a probability/],
  ['no estimates', (own) => own.with(0, 'sample,period,a,b,c'), 'no column of estimates'],
])('refuses %s', async (_, change, message) => {
  await expect(score(change(lines))).rejects.toThrow(message);
});

it('notices estimates of other samples, by their copy of the data or else by the estimates alone', async () => {
  const other = await written('--seed', 2);
  await expect(score(other)).rejects.toThrow(
    /mine\.csv:2: these estimates were made from other samples: "first"/,
  );
  expect((await score(bare(other))).warnings).toEqual([
    expect.stringContaining('seem to be made from other samples'),
  ]);
  expect((await score(lines)).warnings).toEqual([]);
});

it('scores the calibrations that the file names', async () => {
  const calibrations = { rough: { noise: 2 }, base: {} };
  await expect(score(lines, { calibrations })).rejects.toThrow('a column "calibration"');
  const { cells } = await score(
    lines.map((line, at) => `${line},${at ? 'base' : 'calibration'}`),
    { calibrations },
  );
  expect(rounded(cells, 'Mine')).toBe(rounded((await score(lines)).cells, 'Mine'));
});

it('is guarded by check, and a changed file is not served from saved batches', async () => {
  const { config, at } = study(SETTINGS, { 'mine.csv': lines.join('\n') });
  await compute('run', config, '--out', at('base'));
  expect((await compute('check', config, '--baseline', at('base'))).code).toBe(0);
  writeFileSync(at('mine.csv'), lines.with(20, lines[20].replace(/^(1,20),[^,]*/, '$1,9')).join('\n'));
  const { code, stdout } = await compute('check', config, '--baseline', at('base'));
  expect([code, stdout.match(/Mine,30,30,updated,\w+/g).map((key) => key.split(',').at(-1))]).toEqual([
    1,
    ['level', 'both'],
  ]);
  expect((await compute('run', config, '--out', at('base'))).stderr).toContain('cannot be continued');
});

it('keeps rows on the disk as it does in memory', () => {
  const stores = [0, Infinity].map((bytes) => new RowStore(9000, 2, bytes));
  const order = Array.from({ length: 9000 }, (_, at) => (at < 5000 ? 4000 + at : 8999 - at));
  for (const store of stores) for (const row of order) store.write(row, Float64Array.of(row, -row / 7));
  expect(stores[0].read(3999, 2)).toEqual(Float64Array.of(3999, -3999 / 7, 4000, -4000 / 7));
  expect(stores[0].checksum()).toBe(stores[1].checksum());
});

it('names the line of a file that is read in several pieces', async () => {
  const padded = lines.map((line, at) => `${line},${at ? 'x'.repeat(4000) : ''}`);
  expect((await score(padded)).cells).toEqual((await score(lines)).cells);
  await expect(score([...padded, padded[1]])).rejects.toThrow(/:602: sample 1, period 1 comes twice/);
});
