import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readData } from '../../../src/data/read.js';
import { loadData, loadDataSource } from '../../../src/data/sources/source.js';
import { scratchFolder } from '../../support/folders.js';
import { describeWith, reference, referencePath } from '../../support/requirements.js';
import { refusal } from '../tables.js';

const close = (values, digits = 10) =>
  values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, digits)));
const monthly = (name, values) =>
  [
    `DATE,${name}`,
    ...values.map((value, index) => `2000-${String(index + 2).padStart(2, '0')}-01,${value}`),
  ].join('\n');

const folder = scratchFolder({
  'levels.csv': 'quarter,gdp,change\n2000Q1,100,-1\n2000Q2,110,2\n2000Q3,99,3\n2000Q4,,4\n',
  'fred/GDP.csv': 'observation_date,GDP\n2000-04-01,100\n2000-07-01,110\n2000-10-01,121\n',
  // February to November: the first and the last quarter are incomplete.
  'fred/rate.csv': monthly('VALUE', [9, 9, 1, 5, 3, 4, 4, 7, 9, 9]),
  'fred/panel.csv':
    'sasdate,A,B\nfactors,0,1\ntransform,5,5\n6/1/2000,1,2\n9/1/2000,3,4\n12/1/2000,5,6\n3/1/2001,7,8\n,,\n',
  'fred/other.csv': monthly('B', [1, 2]),
  'fred/README.txt': 'Saved from FRED.',
});

const oneSeries = async (source, definition) =>
  (await loadDataSource({ ...source, series: { x: definition } }, folder)).column('x');

describe('transformations', () => {
  it.each([
    [{}, [110, 99]],
    [{ scale: -1 }, [-110, -99]],
    [{ transform: 'log', scale: 100 }, [470.04803657924, 459.51198501346]],
    [{ transform: 'difference' }, [10, -11]],
    [{ transform: 'difference', annualise: true }, [40, -44]],
    [{ transform: 'growth' }, [10, -10]],
    [{ transform: 'growth', annualise: true }, [46.41, -34.39]],
    [{ transform: 'log-growth' }, [9.53101798043, -10.53605156578]],
    [{ transform: 'log-growth', annualise: true }, [38.12407192173, -42.14420626313]],
    [{ transform: 'log-rate' }, [400 * Math.log(1.275), 400 * Math.log(1.2475)]],
  ])('%j', async (definition, expected) => {
    const values = await oneSeries({ file: 'levels.csv', from: '2000Q2' }, { source: 'gdp', ...definition });
    expect(values).toEqual(close([...expected, NaN], 9));
  });

  it.each(
    Object.entries({ mean: [3, 5], sum: [9, 15], first: [1, 4], last: [3, 7], min: [1, 4], max: [5, 7] }),
  )('make whole quarters of months by %s', async (aggregate, expected) => {
    expect(
      await oneSeries({ folder: 'fred', frequency: 'quarterly' }, { source: 'RATE', aggregate }),
    ).toEqual(expected);
  });

  it('average days over holidays, but not over a month that has only begun', async () => {
    const days = Array.from({ length: 40 }, (_, index) => new Date(Date.UTC(2001, 0, index + 1)));
    const rows = days
      .filter((day) => day.getUTCDay() % 6 !== 0)
      .map((day, index) => `${day.toISOString().slice(0, 10)},${index === 0 ? '.' : index}`);
    const base = scratchFolder({ 'D.csv': ['DATE,D', ...rows].join('\n') });
    const table = await loadDataSource({ folder: '.', frequency: 'monthly', series: { D: 'D' } }, base);
    // January 2001 has 23 weekdays, of which the first is a holiday.
    expect([table.periods, table.column('D')]).toEqual([['2001-01'], [11.5]]);
  });

  it('need values only within the range', async () => {
    const logs = await oneSeries(
      { file: 'levels.csv', from: 2, to: 2 },
      { source: 'change', transform: 'log' },
    );
    expect(logs).toEqual([Math.log(2)]);
  });
});

describe('a data source', () => {
  it('joins the files of a folder at the lowest frequency, over all their periods', async () => {
    const table = await loadDataSource({ folder: 'fred' }, folder, { columns: ['GDP', 'RATE', 'A'] });
    expect(table.periods).toEqual(['2000Q2', '2000Q3', '2000Q4', '2001Q1']);
    expect(table.names.map((name) => table.column(name))).toEqual([
      [100, 110, 121, NaN],
      [3, 5, NaN, NaN],
      [1, 3, 5, 7],
    ]);
  });

  it('may be a path, or a file with its format and a range', async () => {
    expect((await loadDataSource('levels.csv', folder)).column('change')).toEqual([-1, 2, 3, 4]);
    const table = await loadDataSource({ file: 'levels.csv', missing: 3, from: '2000Q3' }, folder);
    expect(table.column('change')).toEqual([NaN, 4]);
  });

  it.each([
    ['series: { x: GDP }', /:1:1: say where the data are/],
    ['file: none.csv', /:1:1: cannot read .*none.csv/],
    ['folder: FRED\nseries:\n  x: { transform: loggrowth }', /:3:8: .*log-growth/],
    ['folder: FRED\nserie: {}', /:2:1: .*"series"/],
    ['folder: FRED\nseries:\n  x: CPI', /:3:3: no file in .* has the series "CPI"/],
    ['folder: FRED\nseries:\n  x: B', /:3:3: "B" is in more than one file .*other.csv, panel.csv/],
    [
      'folder: FRED\nfrequency: monthly\nseries:\n  x: GDP',
      /:4:3: "GDP" is quarterly, so it cannot be made monthly/,
    ],
    ['folder: FRED\nseries:\n  GDP: { annualise: true }', /:3:3: "annualise" goes with/],
    [
      'folder: FRED\nfrom: 1999Q1\nseries: { x: GDP }',
      /:2:1: "from" is "1999Q1", but the data run from 2000Q2/,
    ],
    [
      'file: LEVELS\nseries:\n  change: { transform: log-growth }',
      /:3:3: log-growth has no value in 2000Q2, where change is 2, after -1/,
    ],
  ])('is refused with its place: %j', async (text, message) => {
    const yaml = text.replace('FRED', join(folder, 'fred')).replace('LEVELS', join(folder, 'levels.csv'));
    const path = join(scratchFolder({ 'source.yaml': yaml }), 'source.yaml');
    expect(await refusal(loadData(path))).toMatch(message);
  });
});

describeWith(reference, 'the US data as they were downloaded', () => {
  const range = { from: '1947Q1', to: '2023Q3' };

  it('equal the quarterly table', async () => {
    const expected = await readData(referencePath('us-data/us-quarterly.csv'));
    const names = expected.names.slice(1);
    const series = Object.fromEntries(
      names.map((name) => [name, { aggregate: name === 'USREC' ? 'max' : 'mean' }]),
    );
    const table = await loadDataSource(
      { folder: 'as-downloaded', series, ...range },
      referencePath('us-data'),
    );
    expect([names.length, table.periods.length]).toEqual([6, 307]);
    expect(table.periods).toEqual(expected.periods);
    // The table rounds the funds rate's means to six decimals.
    for (const name of names) {
      expect(table.column(name)).toEqual(close(expected.column(name), name === 'FEDFUNDS' ? 6 : 12));
    }
  });

  it('give the same growth rates as the columns of one file', async () => {
    const series = { growth: { source: 'A939RX0Q048SBEA', transform: 'log-growth', annualise: true } };
    const [fromFolder, fromFile] = await Promise.all(
      [{ folder: 'as-downloaded' }, { file: 'us-quarterly.csv' }].map((origin) =>
        loadDataSource({ ...origin, series }, referencePath('us-data')),
      ),
    );
    expect(fromFolder.column('growth')).toEqual(fromFile.column('growth'));
    expect([fromFile.periods[0], fromFile.column('growth')[0]]).toEqual([
      '1947Q2',
      expect.closeTo(400 * Math.log(15139 / 15248), 9),
    ]);
  });

  it('include the series of a FRED-QD file', async () => {
    const table = await loadDataSource(
      { folder: 'as-downloaded', series: { gdp: 'GDPC96' } },
      referencePath('us-data'),
    );
    expect([table.periods[0], table.periods.at(-1), table.column('gdp')[0]]).toEqual([
      '1959Q1',
      '1961Q4',
      2976.629,
    ]);
  });
});

it('keeps the order of its series, and one that is named __proto__', async () => {
  const files = { 'source.yaml': 'file: a.csv\nseries: { __proto__: a, 2: a, 1: a }', 'a.csv': 'a\n5\n6' };
  const table = await loadData(join(scratchFolder(files), 'source.yaml'));
  expect(table.names).toEqual(['__proto__', '2', '1']);
  expect(table.column('__proto__')).toEqual([5, 6]);
});
