import { describe, expect, it } from 'vitest';
import { parseData } from '../../../src/data/read.js';
import { continueTimeline, timeAxis } from '../../../src/data/timeline.js';
import { findRange } from '../../../src/data/sources/window.js';
import { read, refusal, withPeriods } from '../tables.js';

const QUARTERS = ['1959Q3', '1959Q4', '1960Q1'];
const MONTHS = ['1999-11', '1999-12', '2000-01'];
const tableOf = (periods, name) => parseData(Buffer.from(withPeriods(periods, name)), 'data.csv');

describe('periods get one name however they are spelt', () => {
  it.each([
    ...[
      '1959q3|1959q4|1960q1',
      '1959-Q3|1959-Q4|1960-Q1',
      'Q3 1959|Q4 1959|Q1 1960',
      '3Q1959|4Q1959|1Q1960',
      '1959:3|1959:4|1960:1',
      '1959:03|1959:04|1960:01',
      '1959:III|1959:IV|1960:I',
      '1959.5|1959.75|1960',
      '1959,50|1959,75|1960,00',
      '1959.3|1959.4|1960.1',
      '19593|19594|19601',
      '1959-07-01|1959-10-01|1960-01-01',
      '1959-09-30|1959-12-31|1960-03-31',
      '1959-07-01 00:00:00|1959-10-01 00:00:00|1960-01-01 00:00:00',
      '1959-07-01T00:00:00+02:00|1959-10-01T00:00:00+01:00|1960-01-01T00:00:00+01:00',
      '1959-06-30T19:00:00-05:00|1959-09-30T19:00:00-05:00|1959-12-31T19:00:00-05:00',
      '01/07/1959|01/10/1959|01/01/1960',
      '7/1/1959|10/1/1959|1/1/1960',
      '9/1/59|12/1/59|3/1/60',
      '01.07.1959|01.10.1959|01.01.1960',
      '1 Jul 1959|1 Oct 1959|1 Jan 1960',
      '01jul1959|01oct1959|01jan1960',
      'July 1, 1959|October 1, 1959|January 1, 1960',
      '19590701|19591001|19600101',
      '21732|21824|21916',
    ].map((text) => [text, QUARTERS]),
    ...[
      '1999-11|1999-12|2000-01',
      '1999M11|1999M12|2000M01',
      '1999:11|1999:12|2000:1',
      '11/1999|12/1999|1/2000',
      'Nov-99|Dec-99|Jan-00',
      '199911|199912|200001',
      '1999.833|1999.917|2000',
      '1999.11|1999.12|2000.01',
      '30/11/1999|31/12/1999|31/01/2000',
    ].map((text) => [text, MONTHS]),
    ['1959-01-01|1960-01-01|1961-01-01', ['1959', '1960', '1961']],
    ['2024-01-05|2024-01-08|2024-01-09', ['2024-01-05', '2024-01-08', '2024-01-09']],
    ['2024-01-03|2024-01-10|2024-01-17', ['2024-01-03', '2024-01-10', '2024-01-17']],
    ['2024-01-03 23:59:59|2024-01-04 00:00:00', ['2024-01-03T23:59:59', '2024-01-04T00:00:00']],
    ['0.333|0.667|1.0', ['0.333', '0.667', '1']],
    ['0|1|2', ['0', '1', '2']],
  ])('%s', async (text, periods) => {
    const y = periods.map((_, index) => index + 1);
    expect(await read(withPeriods(text.split('|')))).toMatchObject({ periods, y });
    expect(await read(withPeriods(text.split('|').reverse()))).toMatchObject({ periods, y: y.toReversed() });
  });

  it('joins a year with a quarter or a month', async () => {
    expect((await read('year,quarter,y\n1959,3,1\n1959,4,1\n1960,1,1')).periods).toEqual(QUARTERS);
    expect((await read('Year,Month,y\n1999,Nov,1\n1999,Dec,1\n2000,Jan,1')).periods).toEqual(MONTHS);
  });

  it('takes an index for the periods only if it counts on', async () => {
    expect((await read(withPeriods([7, 8, 9, 10], 'index'))).periods).toEqual(['7', '8', '9', '10']);
    expect((await read(withPeriods([100, 103.5, 99, 99.2], 'index'))).periods).toEqual(['1', '2', '3', '4']);
  });

  it('finds dates under any name, but not in a column that repeats one', async () => {
    expect((await read(withPeriods(QUARTERS, 'Zeitraum'))).periods).toEqual(QUARTERS);
    expect((await read('saved,y\n2024-01-31,1\n2024-01-31,2\n2024-01-31,3')).periods).toEqual([
      '1',
      '2',
      '3',
    ]);
  });
});

describe('doubled, skipped and disordered periods are never passed over', () => {
  it.each([
    ['1959Q3|1959Q4|1959Q4', /^data.csv:4: period 1959Q4 is already on line 3/],
    ['1959-07-01|1959-10-01|1959-10-01|1960-01-01', /^data.csv:4: period 1959Q4 is already on line 3/],
    ['1959Q3|1960Q1', /^data.csv:3: the periods go from 1959Q3 to 1960Q1, which skips 1 period.*--gaps/],
    ['1959-01-01|1959-04-01|1959-07-01|1960-04-01', /^data.csv:5: .*skips 2 periods/],
    [
      '1/1/1959|4/1/1959|7/1/1959|1/1/1960|4/1/1960|7/1/1960|10/1/1960|1/1/1961',
      /^data.csv:5: .*from 1959Q3 to 1960Q1/,
    ],
    ['1|2|4|5', /^data.csv:4: .*from 2 to 4/],
    ['2024-01-04|2024-01-05|2024-01-09', /^data.csv:4: .*skips 1 period/],
    ['0|0.5|1|1.7', /^data.csv:5: .*not their usual spacing/],
    ['1959Q1|1995Q2|1959Q3|1959Q4', /^data.csv:4: period 1959Q3 is out of order/],
    ['1959Q3||1960Q1', /^data.csv:3: this row has no period/],
    ['1959Q3|1959Q4|1959Q5', /^data.csv:4: "1959Q5" in column "date" is not a period/],
    ['2023-02-27|2023-02-28|2023-02-29', /^data.csv:4: the calendar has no "2023-02-29"/],
  ])('%s', async (text, message) =>
    expect(await refusal(read(withPeriods(text.split('|'))))).toMatch(message),
  );

  it('fills or ignores a gap when told to', async () => {
    const text = withPeriods(['1959Q3', '1960Q1']);
    expect(await read(text, { gaps: 'missing' })).toMatchObject({ periods: QUARTERS, y: [1, NaN, 2] });
    expect(await read(text, { gaps: 'ignore' })).toMatchObject({ periods: ['1959Q3', '1960Q1'], y: [1, 2] });
  });

  it('asks which of day and month is first where both fit', async () => {
    const text = withPeriods(['01/04/2024', '01/05/2024', '01/06/2024']);
    expect(await refusal(read(text))).toMatch(/^data.csv:2: "01\/04\/2024" may have .*--dates/);
    expect((await read(text, { dates: 'day-first' })).periods).toEqual(['2024-04', '2024-05', '2024-06']);
    expect((await read(text, { dates: 'month-first' })).periods[0]).toBe('2024-01-04');
  });
});

describe('a range of periods', () => {
  const range = async (periods, from, to) => findRange(await tableOf(periods), { from, to }, () => undefined);

  it.each([
    [QUARTERS, '1959Q4', '1960q1', 1, 3],
    [QUARTERS, '1959:4', '1959-11-15', 1, 2],
    [QUARTERS, 1959, 1959, 0, 2],
    [QUARTERS, '2', 3, 1, 3],
    [MONTHS, '1999Q4', '1999Q4', 0, 2],
    [MONTHS, '1999:12', '2000:1', 1, 3],
    [['0', '1', '2'], '1', undefined, 1, 3],
  ])('%j from %s to %s', async (periods, from, to, start, end) => {
    expect(await range(periods, from, to)).toEqual({ start, end });
  });

  it('refuses a period that is not there, and a range that runs backwards', async () => {
    expect(await refusal(range(QUARTERS, '1959Q2'))).toMatch(
      /"1959Q2", but the data run from 1959Q3 to 1960Q1/,
    );
    expect(await refusal(range(QUARTERS, 3, 1))).toMatch(/"from" \(1960Q1\) comes after "to" \(1959Q3\)/);
  });
});

describe('a timeline', () => {
  it.each([
    [
      ['1959Q2', '1959Q3'],
      ['1959Q4', '1960Q1'],
    ],
    [
      ['2024-01-03', '2024-01-04'],
      ['2024-01-05', '2024-01-08'],
    ],
    [
      ['0.1', '0.2'],
      ['0.3', '0.4'],
    ],
  ])('continues %j', async (periods, next) => {
    expect(continueTimeline(await tableOf(periods), 2).periods).toEqual(next);
  });

  it('is drawn in years', async () => {
    expect(timeAxis(await tableOf(QUARTERS))).toEqual({ label: 'Year', x: [1959.5, 1959.75, 1960] });
  });
});
