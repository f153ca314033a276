import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { namedMap } from '../../../src/runtime/config/validation.js';
import { parseYamlFile, readYamlFile } from '../../../src/runtime/config/yaml-file.js';
import { scratchFolder } from '../../support/folders.js';

const schema = z.strictObject({
  name: z.string(),
  sizes: namedMap(z.union([z.int().max(9), z.array(z.number())])).optional(),
});
const read = (text) => parseYamlFile('f.yaml', text).validate(schema);

describe('a YAML file', () => {
  it('keeps every key, in the order and spelling written', () => {
    const { sizes } = read('name: a\nsizes: { 2: 1, 1.50: 2, __proto__: 3, 0: 4, true: 5 }');
    expect([...sizes]).toEqual(['2', '1.50', '__proto__', '0', 'true'].map((key, index) => [key, index + 1]));
  });

  it('follows aliases and merge keys', () => {
    const { value } = parseYamlFile('f.yaml', 'a: &x { p: 1, q: 2 }\nb: { q: 3, <<: *x }\nc: *x');
    expect(value).toEqual({ a: { p: 1, q: 2 }, b: { p: 1, q: 3 }, c: { p: 1, q: 2 } });
  });

  it('may be JSON with tabs and Windows line ends', () => {
    expect(read('{\r\n\t"name": "a"\r\n}\r\n')).toEqual({ name: 'a' });
  });

  it.each([
    ['# comment\nnmae: a', 'f.yaml:2:1: unknown key "nmae". Did you mean "name"?'],
    ['sizes: {}', 'f.yaml:1:1: the key "name" is missing.'],
    ['name: a\nname: b', 'f.yaml:2:1: the key "name" is given twice.'],
    ['name: a\nsizes:\n  x:\n    - 1\n    - b', 'f.yaml:5:7: sizes.x[2]: expected a number, but found "b".'],
    ['name: a\nsizes:\n  x: b', 'f.yaml:3:3: sizes.x: expected a number or a list, but found "b".'],
    ['name: a\nsizes:\n  x: 10', 'f.yaml:3:3: sizes.x: the limit is 9, but found 10.'],
    ['name: a\nsizes:\n\tx: 1', 'f.yaml:3:1: YAML is indented with spaces'],
    ['name: a\n---\nname: b', 'f.yaml:2:1: a second document'],
    ['name: *b', 'f.yaml:1:7: no anchor &b'],
    ['# nothing', 'f.yaml: the file is empty.'],
  ])('gets one message for %j', (text, message) => expect(() => read(text)).toThrow(message));

  it('is refused, with the limit, if it is an alias bomb', () => {
    const levels = Array.from(
      { length: 12 },
      (_, level) => `k${level + 1}: &k${level + 1} [${`*k${level}, `.repeat(9)}]`,
    );
    expect(() => read(['k0: &k0 x', ...levels].join('\n'))).toThrow(
      /f.yaml:\d+:\d+: .* limit of 1,000,000 values/,
    );
  });

  it.each([
    ['10,000 brackets', `a: ${'['.repeat(10_000)}${']'.repeat(10_000)}`],
    ['10,000 dashes', '- '.repeat(10_000)],
    ['an alias inside itself', 'a: &a [*a]'],
  ])('is refused, with the limit, for %s', (_, text) =>
    expect(() => read(text)).toThrow('limit of 64 levels'),
  );
});

describe('a file in a code page', () => {
  const read = (text, encoding) =>
    readYamlFile(join(scratchFolder({ 'a.yaml': iconv.encode(text, encoding) }), 'a.yaml')).value;

  it.each(['récession «répétée» – hétérogénéité', 'Größe, produção, päättää'])('keeps %s', (title) => {
    expect(read(`title: ${title}`, 'windows-1252')).toEqual({ title });
  });

  it.each([
    ['windows-1251', 'спад'],
    ['windows-1253', 'ύφεση'],
    ['gbk', '衰退'],
    ['shift_jis', 'リセッション'],
  ])('is refused in %s, unless only its comments would be garbled', (encoding, word) => {
    expect(() => read(`# ${word}\nregime: ${word}`, encoding)).toThrow(/a.yaml:2: .*Save the file as UTF-8/);
    expect(read(`# ${word}\nregime: slump # ${word}`, encoding)).toEqual({ regime: 'slump' });
    expect(read(`regime: ${word}`, 'utf8')).toEqual({ regime: word });
  });
});
