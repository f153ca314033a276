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
  ['id2,y\n1,1.5,\n2,-2,', /a row name first, or nothing last/],
])('advises no option that would misread %j', async (text, message) => {
  const reason = await refusal(read(text));
  expect(reason).toMatch(message);
  expect(reason).not.toMatch(/--/);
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
