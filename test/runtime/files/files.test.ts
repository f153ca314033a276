import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatCsv, parseOwnCsv } from '../../../src/runtime/files/csv.js';
import { decodeText } from '../../../src/runtime/files/encodings.js';
import { InputError } from '../../../src/runtime/errors.js';
import { readTextFile } from '../../../src/runtime/files/files.js';
import { writeOutputs } from '../../../src/runtime/files/outputs.js';
import { scratchFolder } from '../../support/folders.js';

describe('reading text', () => {
  const text = 'récession: 5 €\r\n';
  const utf16 = (value) => Buffer.from(value, 'utf16le');

  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', utf16(`\ufeff${text}`)],
    ['UTF-16BE with a mark', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE without a mark', utf16(text)],
    ['UTF-16BE without a mark', utf16(text).swap16()],
    ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
  ])('decodes %s', (_, bytes) => expect(decodeText(bytes, 'a.txt')).toBe(text));

  it('keeps the accents of UTF-8 with one stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from(text), Buffer.of(0xe9)]), 'a.txt')).toBe(`${text}\ufffd`);
  });

  it('refuses a binary file', () => {
    expect(() => decodeText(Buffer.from('PK\x03\x04\0\0\0\0'), 'a.zip')).toThrow(
      'a.zip: this is not a text file.',
    );
  });

  it('says who asked for a file that cannot be read', () => {
    const folder = scratchFolder();
    expect(() => readTextFile(join(folder, 'x.mod'), { file: 'm.yaml', line: 3 })).toThrow(
      /^m.yaml:3: cannot read .*x.mod: there is no such file/,
    );
    expect(() => readTextFile(folder)).toThrow('it is a folder');
  });
});

describe('writing a file', () => {
  it('makes its folder, replaces the old content and leaves no draft', async () => {
    const folder = join(scratchFolder(), 'a', 'b');
    await writeOutputs(folder, [['out', 'a long first version']]);
    await writeOutputs(folder, [['out', Uint8Array.of(0, 104, 105).subarray(1)]]);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('hi');
    expect(readdirSync(folder)).toEqual(['.regimelab', 'out']);
  });

  it('leaves things as they were when it fails', async () => {
    const folder = scratchFolder({ 'out/kept': 'x' });
    await expect(writeOutputs(folder, [['out', 'y']])).rejects.toThrow(InputError);
    expect(readdirSync(folder, { recursive: true })).toEqual(['out', join('out', 'kept')]);
  });
});

describe('CSV', () => {
  it('disarms formulas, but not negative numbers', () => {
    expect(formatCsv([['=1+1', '@a', '-b', -1.5, '-2e-7', NaN, 'a,b']])).toBe(
      `'=1+1,'@a,'-b,-1.5,-2e-7,,"a,b"\n`,
    );
  });

  it('reads back any text that it wrote', () => {
    const cell = fc.string({ unit: fc.constantFrom(...`'=+-@",; \t\r\n1a`), maxLength: 5 });
    fc.assert(
      fc.property(fc.array(fc.tuple(cell, cell)), (rows) => {
        expect(parseOwnCsv(formatCsv(rows), 'a.csv')).toEqual(rows);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('names the line of a damaged file', () => {
    expect(() => parseOwnCsv('a,b\n1,2\n3', 'a.csv')).toThrow('a.csv:3: the file is damaged');
  });
});
