import { describe, expect, it } from 'vitest';
import { expandMacros } from '../../../../../src/models/families/dynare/macros/expand.js';
import { InputError } from '../../../../../src/runtime/errors.js';
import { errorOf, readText, solveText } from '../../dsge/support.js';

const expand = (text) =>
  expandMacros('m.mod', () => text)
    .map((line) => line.text)
    .join('|');

describe('the macro processor', () => {
  it.each([
    ['0.1 + 0.2', '0.3'],
    ['-2^2 + 2^-1', '-3.5'],
    ['"a" + (string)2', 'a2'],
    ['1:2:6', '[1, 3, 5]'],
    ['3:1', '[]'],
    ['[1, 2] | [2, 3]', '[1, 2, 3]'],
    ['[1, 2] * ["a"]', '[(1, a), (2, a)]'],
    ['[5, 6, 7][2:3]', '[6, 7]'],
    ['[i*j for (i, j) in [1, 2]^2 when i <= j]', '[1, 2, 4]'],
    ['2 in 1:3 && !("a" == "b")', 'true'],
    ['defined(z) && z > 1', 'false'],
  ])('writes @{%s} as %s', (formula, text) => {
    expect(expand(`@{${formula}}`)).toBe(text);
  });

  it('nests loops and conditions', () => {
    const text =
      '@#define on\n@#for i in 1:3\n@#ifndef on\nnever\n@#elseif i == 2\ntwo\n@#else\nx@{i}\n@#endif\n@#endfor';
    expect(expand(text)).toBe('x1|two|x3');
  });

  it('obeys the -D and -I options of the first line, unless a flag replaces one', () => {
    const files = {
      'm.mod': '\n// --+ options: nostrict, -Dsize=3 -Don,-Dname="a" -Ilib +--\n@#include "part.mod"',
      'lib/part.mod': '@{size} @{on} @{name}',
    };
    const read = (path) => {
      if (path in files) return files[path];
      throw new InputError('absent.');
    };
    expect(expandMacros('m.mod', read).at(-1).text).toBe('3 1 a');
    expect(expandMacros('m.mod', read, new Map([['size', 4]])).at(-1).text).toBe('4 1 a');
    expect(expand('x\n// --+ options: -Don +--\n@{defined(on)}')).toMatch(/false$/);
  });

  it('gives 1 to a name that is defined without a value', () => {
    const when = (condition) => `@#if ${condition}\nyes\n@#else\nno\n@#endif\n`;
    const text = `@#define flag\n${['flag', 'flag == 1', '!flag', 'flag == true'].map(when).join('')}@{flag}`;
    expect(expand(text)).toBe('yes|yes|no|no|1');
  });

  it('finds includes beside the main file, on the include path and beside the including file', () => {
    const { matrices } = solveText({
      'm.mod': '@#includepath "lib"\n@#include "parts\\head.mod"\nmodel; x = @{rho}*x(-@{lag}); end;',
      'parts/head.mod': '@#include "parts/names.mod"\n@#include "rho.mod"\n@#include "lag.mod"',
      'parts/names.mod': 'var x;',
      'lib/rho.mod': '@#define rho = 0.25',
      'parts/lag.mod': '@#define lag = 1',
    });
    expect(matrices[0].T).toEqual([[0.25]]);
  });

  it('keeps the written file and line in errors of reading and of solving', () => {
    const files = (equation) => ({
      'm.mod': '@#for i in 1:3\nvar x@{i};\n@#endfor\nmodel;\n@#include "equations.mod"\nend;',
      'equations.mod': `// one each\n@#for i in 1:3\n${equation}\n@#endfor`,
    });
    expect(errorOf(() => readText(files('x@{i + 1} = 0;'))).message).toMatch(
      /^equations.mod:3: unknown name "x4"/,
    );
    expect(errorOf(() => solveText(files('x@{i}^2 = @{2.5 - i};'))).message).toMatch(
      /^equations.mod:3: no steady.*x3/,
    );
  });

  const doubling = (start, next) => `@#define x = ${start}\n@#for i in 1:200\n@#define x = ${next}\n@#endfor`;
  it.each([
    ['\n@{sector}', '2: unknown macro variable "sector"'],
    ['@{1', '1: this @{ is not closed'],
    ['@#define x = 1 +', '1: in this macro, syntax error'],
    ['@#defin x = 1', '1: unknown macro directive "defin". Did you mean "define"?'],
    ['@#if 1\n', '1: this @#if is never closed'],
    ['@#if 1\n@#endfor', '2: @#endfor cannot follow the @#if of line 1'],
    ['@#else', '1: @#else has no @#if'],
    ['@#if "a"\n@#endif', '1: the macro needs true or false here, not the string a'],
    ['@{[1, 2][3]}', '1: the index 3 is outside 1 to 2'],
    ['@{1 + "a"}', '1: the macro operator + does not join real and string'],
    ['@#error "Choose " + "one"', '1: @#error: Choose one'],
    ['\n@#include "absent.mod"', '2: cannot read absent.mod'],
    ['@#include "m.mod"', '1: macros are nested more than 100 deep'],
    ['@#define f(x) = f(x)\n@{f(1)}', '2: macros are nested more than 100 deep'],
    [`@{${'['.repeat(10_000)}}`, '1: in this macro, brackets are nested more than 100 deep'],
    ['@#for i in 1:1e9\n@#endfor', '1: the macros take more than 2,000,000 steps'],
    [
      '@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor',
      '2: the macros take more than 2,000,000 steps',
    ],
    [doubling('"ab"', 'x + x'), '3: the macros take more than'],
    [doubling('1', '[x, x]'), '3: the macros take more than'],
    [doubling('1', '[x]'), '3: macros are nested more than'],
    [
      `@#for i in 1:9999\n${'x'.repeat(1000)}\n@#endfor`,
      "2: the model's text is longer than 4,000,000 characters",
    ],
  ])('refuses a fault or a runaway with its line (%#)', (text, message) => {
    expect(errorOf(() => readText(text)).message).toContain(`m.mod:${message}`);
  });
});
