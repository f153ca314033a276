import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseData } from '../../../src/data/read.js';
import { read, refusal } from '../tables.js';
import { workbook } from '../workbooks.js';

const Y = [1.5, -2, 3];

it.each(
  [
    ['Fiscal Year,y\n2021,3\n2020,-2\n2019,1.5', /newest first/],
    [',Zeit,y\n0,202001,3\n1,201912,-2\n2,201911,1.5', /newest first/],
    ['half,y\n2020H1,3\n2019H2,-2\n2019H1,1.5', /newest first/],
    ['date,y\n2019-07-01,3\n2019-01-01,1.5\n2019-04-01,-2', /sorted/],
    ['t,y\n3,3\n1,1.5\n2,-2', /sorted/],
    [',y,y_FLAGS\nDecimals,2,\nlast update,2024-04-25,\n2019-Q1,1.5,\n2019-Q2,-2,\n2019-Q3,3,', /Decimals/],
    [
      'Title,GDP\nCDID,y\nRelease date,30-09-2024\nNotes,\n2019,9\n2019 Q1,1.5\n2019 Q2,-2\n2019 Q3,3',
      /quarterly/,
    ],
    ['Table 1\nLine,,2019,,2020\nLine,,Q3,Q4,Q1\n1,  y,1.5,-2,3\n2,r,1,1,1\nNote', /across/],
    ['Name,Code,1960 [YR1960],1961 [YR1961],1962 [YR1962]\nRate,r,..,1,1\nOutput,y,1.5,-2,3', /across/],
    ['"y" "a b"\n"1" 1.5 "c d"\n"2" -2 "e"\n"3" 3 NA', /row names/],
    ['date,y\nH1 2020,3\nH2 2019,-2\nH1 2019,1.5', /newest first/],
    ['week,y\n2020-W11,3\n2020-W9,1.5\n2020-W10,-2', /sorted/],
    ['Zeit,y\n1. Quartal 2020,3\n4. Quartal 2019,-2\n3. Quartal 2019,1.5', /newest first/],
    ['Zeit,y\n01.2020,3\n12.2019,-2\n11.2019,1.5', /newest first/],
    [',Zeit,y\n0,2020H1,3\n1,2019H2,-2\n2,2019H1,1.5', /newest first/],
    ['obs,anno,mese,y\n1,2020,1,3\n2,2019,12,-2\n3,2019,11,1.5', /newest first/],
    ['Mois;y\navr.-20;3\nmars-20;-2\nfévr.-20;1,5', /newest first/],
    ["Zeit,y\nQ1 '20,3\nQ4 '19,-2\nQ3 '19,1.5", /newest first/],
    ['year,y\n2013/14,3\n2012/13,-2\n2011/12,1.5', /newest first/],
    ['Year,Period,y\n2020,M01,3\n2019,M12,-2\n2019,M11,1.5', /newest first/],
    ['year,q,y\n2020,1,3\n2019,4,-2\n2019,3,1.5', /newest first/],
    ['Date,Time,y\n2020-01-02,00:00,3\n2020-01-01,23:00,-2\n2020-01-01,22:00,1.5', /newest first/],
    ['wave,y\nwave 3,1.5\nwave 2,-2\nwave 1,3', /counts down/],
    ['Zeit,y\nDec 2019/20,1.5\nJan 2019/20,-2\nApr 2020/21,3', /as they stand/],
    ['y,left\n1.5,30\n-2,20\n3,10', /counts down/],
    ['obs,y\nDecimals,2\n1,1.5\n2,-2\n3,3', /Decimals/],
    ['Zeit,y\nDecimals,2\n2019H1,1.5\n2019H2,-2\n2020H1,3', /Decimals/],
    ['y,date\n2,Decimals\n1.5,2019Q1\n-2,2019Q2\n3,2019Q3', /no period/],
    ['name,2019 1/,2020,2021 (p)\ny,1.5,-2,3', /across/],
    ['name,2019.75,2020,2020.25\ny,1.5,-2,3', /across/],
    ['name,2020H1,2019H2,2019H1\ny,3,-2,1.5', /across.*newest first/],
    ['t,1,2,3\ny,1.5,-2,3', /across/],
    ['Year,2019,2019,2020\nMonth,11,12,1\ny,1.5,-2,3', /across/],
    ['"2019" "2020" "2021"\n"y" 1.5 -2 3\n"r" 1 1 1', /across/],
    ['freq,geo\\TIME_PERIOD\t2019 \t2020 \t2021 \nA,Y\t1.5 \t-2 \t3 ', /across/],
    ['year y\n1 2019 1.5\n2 2020 -2\n3 2021 3', /row names/],
    ['"y"\n"3" 1.5\n"2" -2\n"1" 3', /row names.*counts down/],
    ['"y"\n"1" 1.5\n"2" -2\n"3" 3', /row names/],
    ['y,other\n1,1.5,\n2,-2,\n3,3,', /row names/],
    [
      workbook({
        a: [
          ['name', 2019, 2020, 2021],
          ['y', ...Y],
        ],
      }),
      /across/,
    ],
  ].map(([content, note], index) => [index, note, content]),
)('reads layout %i with the note %s', async (_, note, content) => {
  const { y, notes } = await read(content);
  expect(y).toEqual(Y);
  expect(notes.join()).toMatch(note);
});

it.each([
  'price,y\n2010,1.5\n1990,-2\n1950,3',
  'left,y\n3,1.5\n2,-2\n1,3',
  'y,a,b\n1.5,2019,2020\n-2,1,7\n3,1,8',
  't,y\n1,1.5,\n2,-2,\n3,3,',
])('leaves ordinary data as they stand: %j', async (text) =>
  expect(await read(text)).toMatchObject({ y: Y, periods: ['1', '2', '3'] }),
);

it.each([
  ['date,y\n2019Q1,1\n2019Q2,1\nbreak,2\n2019Q3,1', /Correct the row/],
  ['Zeit,y\n2019,1\n2020,1\n2021,1\nObservations,3', /Correct the row/],
  ['date,y\n2019H1,1\n2019H2,1\n2019H1,2\n2019H2,2', /Write the periods/],
  ['year,half,y\n2019,1,1\n2019,2,1\n2020,1,2\n2020,2,2', /already on line 2\.$/],
  ['y,x\n2,1.5,\n3,1,\n5,1,\n6,1,\n8,1,\n9,1,', /a row name first, or nothing last/],
  ['id2,y\n1,1.5,\n2,-2,', /a row name first, or nothing last/],
])('advises no option that would misread %j', async (text, message) => {
  const reason = await refusal(read(text));
  expect(reason).toMatch(message);
  expect(reason).not.toMatch(/--/);
});

it.each([
  ['years five apart', 1980, 5],
  ["a spreadsheet's days", 43_831, 1],
  ['seconds since 1970', 1_577_836_800, 3600],
])('orders the rows by %s under any name', async (_, start, step) => {
  for (const order of [
    [5, 4, 3, 2, 1, 0],
    [2, 0, 1, 5, 3, 4],
  ]) {
    const { y } = await read(['y,when', ...order.map((at) => `${at},${start + step * at}`)].join('\n'));
    expect(y).toEqual([0, 1, 2, 3, 4, 5]);
  }
});

it('takes no falling balance for a clock', async () => {
  const rows = [1, 2, 3, 4, 5, 6].map((t) => `${t},${t},${50_000 - 500 * t}`);
  expect((await read(['t,y,balance', ...rows].join('\n'))).y).toEqual([1, 2, 3, 4, 5, 6]);
});

it('orders each group of a panel by its labels', async () => {
  const text = 'id,half,y\na,2019H2,2\na,2020H1,3\na,2019H1,1\nb,2020H1,6\nb,2019H2,5\nb,2019H1,4';
  expect((await read(text, { group: 'id' })).y).toEqual([1, 2, 3, 4, 5, 6]);
});

it("reads R's row numbers after rows were dropped", async () => {
  expect((await read('y x\n2 1 0\n3 2 0\n5 3 0\n6 4 0\n8 5 0\n9 6 0', { gaps: 'ignore' })).y).toEqual([
    1, 2, 3, 4, 5, 6,
  ]);
});

const seriesIn = async (file, content) =>
  (await parseData(Buffer.from(content), file, { columns: ['y'] })).column('y');
// Written by Octave: y = [1.5 -2 3]; s.counts = int16([1; -2; 3]); m = [1 2; 3 4; 5 6]; c = {'a'}; save -v7
const saved = readFileSync(new URL('../../fixtures/octave-v7.mat', import.meta.url));

it.each([
  "clear all; % note\ny = [1.5, ... more\n -2 3]';",
  "%{\ny = 1\n%}\ndata = [\n1 1.5 % first\n2 -2;\n3 .3e1\n4 NaN\n];\nnames = {'a', 'y'};\ny = data(1:end-1, 2);",
])('reads the .m file %j', async (text) => expect(await seriesIn('d.m', text)).toEqual(Y));

it.each(['y = log(x);', 'y = [1 - 2];', 'y = [1-2];', 'y = x * 2;', 'x(1) = 3;', 'load other'])(
  'never runs %s',
  async (line) =>
    expect(await refusal(seriesIn('d.m', `x = [1 2];\n${line}`))).toMatch(/^d.m:2: .*never run/),
);

it('reads vectors, structs and matrices from a .mat file', async () => {
  const table = await parseData(saved, 'd.mat');
  expect(['y', 'counts', 'm_2'].map((name) => table.column(name))).toEqual([Y, [1, -2, 3], [2, 4, 6]]);
});

it('names the cure for a .mat file that it cannot read', async () => {
  const hdf = `${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\u0002IM`;
  expect(await refusal(seriesIn('d.mat', hdf))).toMatch(/7\.3.*-v7/);
  expect(await refusal(seriesIn('d.mat', '# Created by Octave\n# name: y'))).toMatch(/Octave's.*-v7/);
  expect(await refusal(seriesIn('d.mat', saved.subarray(0, 150)))).toMatch(/damaged/);
});
