import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { read, refusal } from '../tables.js';
import { date, fault, workbook } from '../workbooks.js';

const TABLE = [
  ['Title'],
  [],
  [null, 'Date', 'Y', 'unused'],
  [null, date(21732), 1.234, fault('#REF!')],
  [null, date(21824), fault('#N/A')],
  [null, date(21916), '2,5'],
];

describe('an .xlsx workbook', () => {
  it('is read from the sheet that has the series, with its dates and missing values', async () => {
    const bytes = workbook({ Notes: [['Source'], ['BEA', 2024]], Data: TABLE });
    expect(await read(bytes)).toMatchObject({
      periods: ['1959Q3', '1959Q4', '1960Q1'],
      y: [1.234, NaN, 2.5],
    });
  });

  it('needs the sheet named where two would do', async () => {
    const bytes = workbook({ Old: [['y'], [1]], New: [['y'], [2]] });
    expect(await refusal(read(bytes))).toMatch(/"Old", "New" could each hold the data.*--sheet/);
    expect([(await read(bytes, { sheet: 'new' })).y, (await read(bytes, { sheet: '1' })).y]).toEqual([
      [2],
      [1],
    ]);
    expect(await refusal(read(bytes, { sheet: 'Neu' }))).toMatch(/Did you mean "New"/);
  });

  it.each([
    [fault('#DIV/0!'), /^data.csv\[Data\]:3: "#DIV\/0!" in column "y"/],
    [{ xml: '><f>A2*2</f><v></v>' }, /^data.csv\[Data\]:3: "a formula without a saved result"/],
  ])('does not take %j for a missing value', async (cell, message) => {
    expect(await refusal(read(workbook({ Data: [['y'], [1], [cell], [2]] })))).toMatch(message);
  });

  it('is refused when it is damaged, or another kind of zip file', async () => {
    expect(await refusal(read(workbook({ Data: TABLE }).subarray(0, 600)))).toMatch(/damaged/);
    expect(await refusal(read(zipSync({ 'data.csv': strToU8('y\n1') })))).toMatch(/not an .xlsx workbook/);
  });

  it('is refused before a far cell is laid out in memory', async () => {
    const corner = '<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>';
    expect(await refusal(read(workbook({ Data: corner })))).toMatch(/cells, and the limit is 10,000,000/);
    expect(await refusal(read(workbook({ Data: '<row r="2000000000"/>' })))).toMatch(
      /rows, and the limit is/,
    );
  });
});
