import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadData } from '../../src/index.js';
import { scratchFolder } from '../support/folders.js';

async function read(text, options = {}, source = undefined) {
  const folder = scratchFolder({ 'data.csv': text, 'source.yaml': source ?? '' });
  const path = join(folder, source ? 'source.yaml' : 'data.csv');
  const { panel, notes } = await loadData(path, {
    columns: ['y'],
    ...(!source && { group: 'id' }),
    ...options,
  });
  const groups = panel.groups.map(({ name, table }) => [name, table.periods.join(' '), ...table.column('y')]);
  return { groups, notes };
}

it.each([
  ['one group after another', 'id,year,y\nA,2001,1\nA,2002,2\nA,2003,3\nB,2002,4\nB,2003,5'],
  ['interleaved', 'year,y,ID\n2001,1,A\n2002,2,A\n2002,4,B\n2003,5,B\n2003,3,A'],
  [
    'newest first, with blank lines',
    'Title\n\nid;year;y\nA;2003;3,0\nA;2002;2\nA;2001;1\n\nB;2003;5\nB;2002;4\n\nSource: none',
  ],
  [
    "with R's row names",
    '"id" "year" "y"\n"1" "A" 2001 1\n"2" "A" 2002 2\n"3" "A" 2003 3\n"4" "B" 2002 4\n"5" "B" 2003 5',
  ],
])('reads a panel that is written %s', async (_, text) => {
  expect((await read(text)).groups).toEqual([
    ['A', '2001 2002 2003', 1, 2, 3],
    ['B', '2002 2003', 4, 5],
  ]);
});

it.each([
  [
    'numbers the rows where nothing names the periods',
    'id,y\n7,1\n8,2\n7,3',
    [
      ['7', '1 2', 1, 3],
      ['8', '1', 2],
    ],
  ],
  [
    'takes the frequency of a short group from the others',
    'id,date,y\nA,2001-01-01,1\nA,2001-04-01,2\nB,2001-01-01,3',
    [
      ['A', '2001Q1 2001Q2', 1, 2],
      ['B', '2001Q1', 3],
    ],
  ],
  [
    'keeps weekly groups weekly on different days',
    'id,date,y\nA,2024-01-01,1\nA,2024-01-08,2\nB,2024-01-02,3\nB,2024-01-09,4\nB,2024-01-16,5\nA,2024-01-15,6',
    [
      ['A', '2024-01-01 2024-01-08 2024-01-15', 1, 2, 6],
      ['B', '2024-01-02 2024-01-09 2024-01-16', 3, 4, 5],
    ],
  ],
])('%s', async (_, text, groups) => expect((await read(text)).groups).toEqual(groups));

it("fills a group's gaps on request, and notes groups that are spaced differently", async () => {
  const text = 'id,t,y\nA,1,1\nA,2,2\nA,3,3\nA,5,5\nB,2,6\nB,4,7';
  await expect(read(text)).rejects.toThrow('data.csv:5: id "A": the periods go from 3 to 5');
  const { groups, notes } = await read(text, { gaps: 'missing' });
  expect(groups[0]).toEqual(['A', '1 2 3 4 5', 1, 2, 3, NaN, 5]);
  expect(notes).toEqual([expect.stringContaining('the periods of id "B" are not spaced as those of id "A"')]);
});

it('transforms within each group of a data source', async () => {
  const source =
    'file: data.csv\ngroup: id\nto: 2003\nseries: { y: { source: level, transform: difference } }';
  const text = 'id,year,level\nA,2001,1\nA,2002,3\nA,2003,6\nA,2004,7\nB,2002,100\nB,2003,110';
  expect((await read(text, {}, source)).groups).toEqual([
    ['A', '2002 2003', 2, 3],
    ['B', '2003', 10],
  ]);
});

it.each([
  ['id,year,y\nA,2001,1\n,2002,2', 'data.csv:3: this row names no group in column "id"'],
  ['id,year,y\nA,2001,1\nA,2002,1\nA,2001,2', 'data.csv:4: id "A": period 2001 is already on line 2'],
  ['track,year,y\nA,2001,1', 'column "id"'],
])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));
