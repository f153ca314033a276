import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/runtime/errors.js';
import { MAX_DATA_BYTES, MAX_ROWS } from '../../src/data/limits.js';
import { parseData } from '../../src/data/read.js';
import { read, refusal } from './tables.js';

const CLEAN = 'quarter,y,r\n1959Q3,0.5,1200.25\n1959Q4,-1.25,\n1960Q1,2,3.5\n';
const EXPECTED = { periods: ['1959Q3', '1959Q4', '1960Q1'], y: [0.5, -1.25, 2], r: [1200.25, NaN, 3.5] };
const GERMAN = CLEAN.replaceAll(',', ';').replaceAll('.', ',');
const [HEADER, ...ROWS] = CLEAN.trim().split('\n');
const lines = (...parts) => parts.flat().join('\n');

describe('a file as people save it gives the clean result', () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      semicolons: CLEAN.replaceAll(',', ';'),
      tabs: CLEAN.replaceAll(',', '\t'),
      bars: CLEAN.replaceAll(',', '|'),
      'aligned with spaces': CLEAN.replace(',\n', ',NaN\n').replaceAll(',', '   '),
      'decimal commas': GERMAN,
      'points between thousands': GERMAN.replace('1200', '1.200'),
      'spaces between thousands': GERMAN.replace('1200', '1\u202f200'),
      'quoted decimal commas': GERMAN.replaceAll(/[^;\n]+/g, '"$&"').replaceAll(';', ', '),
      'commas between thousands': CLEAN.replace('1200.25', '"1,200.25"'),
      'a declared delimiter': `sep=;\n${GERMAN}`,
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
      'Windows-1252': iconv.encode(`Données révisées\n${GERMAN}`, 'windows-1252'),
      'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
      'doubled carriage returns': CLEAN.replaceAll('\n', '\r\r\n'),
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      'titles and export details': lines('US data, revised', 'Exported,2024-01-31', 'Series,y', '', CLEAN),
      'group names above': lines(',output,rates', CLEAN),
      'units below': lines(HEADER, ',percent,"Index, 2017=100"', ROWS),
      'dashes for units': lines(HEADER, ',-,-', ROWS),
      'FRED-QD codes': lines(HEADER, 'factors,0,1', 'transform,5,2', ROWS, ',,'),
      'comments and a footnote': lines(
        '# made by hand',
        HEADER,
        ROWS[0],
        '# revised',
        ROWS.slice(1),
        '',
        'Source: BEA',
      ),
      'names as a comment': `# ${CLEAN}`,
      'empty rows': lines(HEADER, '', ROWS[0], ',,', '  ', ROWS.slice(1), ',,', ''),
      'names in another case': lines(' Quarter , Y ,R', ROWS),
      'newest first': lines(HEADER, ROWS.toReversed()),
      'an index from pandas': lines(
        `,${HEADER}`,
        ROWS.map((row, index) => `${index},${row}`),
      ),
      'a typographic minus, and exponents': CLEAN.replace('-1.25', '\u22121.25').replace('0.5', '5.0D-01'),
      'a code fence': lines('```csv', HEADER, ROWS, '```'),
      'anything in unused columns': lines(
        `${HEADER},note,note`,
        `${ROWS[0]},5" disk,#REF!`,
        `${ROWS[1]},"a,\nb",1e999`,
        ROWS[2],
      ),
      ...Object.fromEntries(
        ['NA', 'NaN', '.', '#N/A', 'n/a', '..', ' '].map((mark) => [
          `missing as "${mark}"`,
          CLEAN.replace(',\n', `,${mark}\n`),
        ]),
      ),
    }),
  )('%s', async (_, content) => {
    expect(await read(content, {}, ['y', 'r'])).toMatchObject(EXPECTED);
  });

  it('finds the header without being told the names', async () => {
    const text = lines('Report', 'Exported,2024-01-31', HEADER, ',percent,percent', ROWS);
    const table = await parseData(Buffer.from(text), 'data.csv');
    expect([table.names, table.column('y')]).toEqual([['quarter', 'y', 'r'], EXPECTED.y]);
  });

  it('says which lines it skipped', async () => {
    const { notes } = await read(lines(HEADER, ',percent,', ROWS, 'Source: BEA'));
    expect(notes).toEqual([
      expect.stringMatching(/line 2 .*"percent"/),
      expect.stringMatching(/line 6 .*Source/),
    ]);
  });

  it('reads one column with decimal commas', async () => {
    expect(await read('y\n0,5\n2\n-1,25\n')).toMatchObject({ periods: ['1', '2', '3'], y: [0.5, 2, -1.25] });
  });

  it('prefers the exact name, and never takes a wanted column for the periods', async () => {
    expect(await read('t,y,Y\n5,1,2\n5,3,4', {}, ['t', 'y', 'Y'])).toMatchObject({
      t: [5, 5],
      y: [1, 3],
      Y: [2, 4],
    });
  });

  it('returns any numbers in any layout', async () => {
    const value = fc.option(
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
      { nil: NaN },
    );
    const layout = fc.constantFrom([',', '.'], [';', '.'], [';', ','], ['\t', '.'], ['\t', ',']);
    const rows = fc.array(fc.tuple(value, value), { minLength: 1, maxLength: 8 });
    const property = fc.asyncProperty(
      rows,
      layout,
      fc.boolean(),
      async (values, [delimiter, mark], reversed) => {
        const spell = (x) => (Number.isNaN(x) ? 'NA' : x.toExponential(16).replace('.', mark));
        const body = values.map((row, index) => [1990 + index, ...row.map(spell)].join(delimiter));
        const text = lines(['year', 'y', 'r'].join(delimiter), reversed ? body.toReversed() : body);
        const { y, r } = await read(text, {}, ['y', 'r']);
        expect(y.map((first, index) => [first, r[index]])).toEqual(values);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describe('an ambiguous file names the option that settles it', () => {
  it.each([
    [
      'y;r\n1,234;1\n2,500;2',
      /^data.csv:2: "1,234" in column "y" may be 1234 or 1.234.*--decimal/,
      { decimal: 'comma' },
      [1.234, 2.5],
    ],
    ['y;r\n1.234;0,5\n2.500;2', /may be 1.234 or 1234.*--decimal/, { decimal: 'comma' }, [1234, 2500]],
    ['y;r\n998;1\n1.002;2', /^data.csv:3: .*--decimal/, { decimal: 'point' }, [998, 1.002]],
    ['y\n1\n\n2\n', /^data.csv:3: this empty row.*--empty-rows/, { emptyRows: 'missing' }, [1, NaN, 2]],
    ['y\n1\n\n2\n', /--empty-rows skip/, { emptyRows: 'skip' }, [1, 2]],
    [
      'y,r\n1,1\n-,2',
      /^data.csv:3: "-" in column "y" is not a number.*--missing "-"/,
      { missing: ['-'] },
      [1, NaN],
    ],
    [
      'period,y\nspring,1\nsummer,2',
      /"spring" in column "period".*--period-column/,
      { periodColumn: 'none' },
      [1, 2],
    ],
  ])('%j', async (text, message, options, y) => {
    expect(await refusal(read(text))).toMatch(message);
    expect((await read(text, options)).y).toEqual(y);
  });

  it('takes a code page, and a number that marks missing values', async () => {
    const bytes = iconv.encode('ВВП\n1\n-999.0', 'windows-1251');
    expect(await refusal(read(bytes, {}, ['ВВП']))).toMatch(/not in UTF-8.*--encoding/);
    expect(await read(bytes, { encoding: 'windows-1251', missing: ['-999'] }, ['ВВП'])).toMatchObject({
      ВВП: [1, NaN],
    });
  });
});

describe('without a period column, missing rows keep their place', () => {
  it.each([
    ['y,r\n,\n1,2\n,\n3,4\n,\n', [NaN, 1, NaN, 3, NaN]],
    ['y,r\n1,2\n\n3,4\n,\n,\n', [1, 3]],
    ['y\n1\n""\n2\nNA\n', [1, NaN, 2, NaN]],
    ['label,y\nspring,\nsummer,2\nautumn,NA\nSource: BEA', [NaN, 2, NaN]],
    ['y,r\n#N/A,#N/A\n1,2', [NaN, 1]],
  ])('%j', async (text, y) => expect((await read(text)).y).toEqual(y));
});

describe('a faulty file gets one message with its line', () => {
  it.each([
    ['', /^data.csv: the file is empty/],
    ['y,r\n', /^data.csv:1: there are no rows of data/],
    ['1,2\n3,4', /no row of column names/],
    ['1,0.5,calm\n2,0.7,wild', /no row of column names/],
    ['title\n\nt,yy,r\n1,2,3', /^data.csv:3: unknown column "y"/],
    ['y,y\n1,2', /^data.csv:1: columns 1 and 2 are both named "y"/],
    ['t,y\n1,0,5\n2,1,5', /^data.csv:2: this row has 3 cells, but the header on line 1 has 2/],
    ['t,r,y\n1,2,3\n2,4', /^data.csv:3: this row ends before column "y"/],
    ['t,y\n1,2\n2,"3\n3,4', /^data.csv:3: a quotation mark/],
    ['y;r\n0.5;1\n0,25;1', /^data.csv:3: "0,25" in column "y" is not written with a decimal point/],
    ['y,r\n1,1\n5.2%,1', /^data.csv:3: "5.2%" in column "y" is not a plain number/],
    ['y\nabout 5\n1', /^data.csv:2: "about 5"/],
    ['y,r\n1,1\n5²,1', /not a plain number/],
    ['y,r\n1,1\n0x10,1', /not a plain number/],
    ['y,r\n1,1\n#DIV/0!,1', /"#DIV\/0!" in column "y" is not a number/],
    ['y,r\n1,1\n#DIV/0!,#DIV/0!', /^data.csv:3: "#DIV\/0!"/],
    ['y,r\n#VALUE!,#VALUE!\n1,1', /^data.csv:2: "#VALUE!"/],
    ['y,r\n1,1\n-Inf,1', /not a finite number/],
    ['y,r\n1,1\n1e999,1', /not a finite number/],
    ['y,r\n1,2\ny,r\n3,4', /^data.csv:3: "y" in column "y"/],
    ['label,y\na,1\nb,2\nTotal,3', /^data.csv:4: the row "Total" sums up the table/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old .xls workbook/],
  ])('%j', async (text, message) => expect(await refusal(read(text))).toMatch(message));

  it('refuses a file beyond the limits, and states them', async () => {
    expect(await refusal(read(Buffer.alloc(MAX_DATA_BYTES + 1)))).toMatch(/limit is 64 MB/);
    expect(await refusal(read(`y${'\n1'.repeat(MAX_ROWS + 1)}`))).toMatch(
      /lines, and the limit is 1,048,576/,
    );
    expect(await refusal(read(`y,${'a,'.repeat(20_000)}\n1,2`))).toMatch(/columns, and the limit is 16,384/);
    expect(await refusal(read('year,y\n1,1\n2,1\n3e9,1', { gaps: 'missing' }))).toMatch(/limit is 1,048,576/);
  });

  it('gives only results or clear errors on damaged files', async () => {
    const piece = fc.constantFrom(
      ...',;\t\n\r" .-:/#e019Q',
      '1959',
      '99999999',
      '1e308',
      '01/02/',
      '\u0000',
      'y',
    );
    const edit = fc.tuple(fc.nat(CLEAN.length), fc.nat(6), piece);
    const property = fc.asyncProperty(fc.array(edit, { maxLength: 5 }), async (edits) => {
      const text = edits.reduce(
        (old, [at, cut, added]) => old.slice(0, at) + added + old.slice(at + cut),
        CLEAN,
      );
      const outcome = await read(text).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
      else expect(outcome.y).toHaveLength(new Set(outcome.periods).size);
    });
    await fc.assert(property, { seed: 2, numRuns: 200 });
  });
});
