import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/runtime/errors.js';
import { evaluate, namesIn, parseExpression } from '../../../src/models/expressions/index.js';

const place = { file: 'model.yaml', line: 7 };
const valueOf = (text, values = {}) => evaluate(parseExpression(text, place), (name) => values[name]);

describe('an expression', () => {
  it.each([
    ['1 - 2 - 3', -4],
    ['12 / 3 / 2', 2],
    ['2 + 3 * 4', 14],
    ['-2^2', -4],
    ['2^-1 * 6', 3],
    ['2 * -+-3', 6],
    ['1. + .5 + 2e1 + 1D-1', 21.6],
    ['1 + 1 == 4 / 2', 1],
    ['(3 <= 2) + (1 != 2) + (2 > 1)', 2],
    ['max(1, min(5, 3)) + abs(-1) * sign(-4)', 2],
    ['logistic(-800) + logistic(0) + logistic(800)', 1.5],
  ])('%s is %d', (text, value) => {
    expect(valueOf(text)).toBeCloseTo(value, 14);
  });

  // From Python's math.erf and math.erfc.
  it.each([
    ['erf(0.5)', 0.5204998778130465],
    ['erf(-3)', -0.9999779095030014],
    ['erfc(1.9)', 0.0072095707647425325],
    ['erfc(2)', 0.004677734981047265],
    ['erfc(10)', 2.088487583762545e-45],
    ['normcdf(4.92, 1, 2)', 0.9750021048517795],
    ['normpdf(3, 1, 2)', 0.12098536225957168],
  ])('%s is right to 12 digits', (text, value) => {
    expect(valueOf(text) / value).toBeCloseTo(1, 12);
  });

  it('lists its names once each, without the functions', () => {
    expect(namesIn(parseExpression('logistic(a + β * z) - a^__proto__'))).toEqual([
      'a',
      'β',
      'z',
      '__proto__',
    ]);
  });

  it('may be a very long sum', () => {
    expect(valueOf(Array(20_000).fill('a').join(' + '), { a: 1 })).toBe(20_000);
  });

  it.each([
    ['1 +', 'expected a number, a name or "(", but found the end'],
    ['2 a', 'but found "a"'],
    ['(1', 'expected an operator or ")"'],
    ['2^3^4', 'ambiguous'],
    ['constructor(1)', 'unknown function "constructor"'],
    ['max(1)', 'max takes 2 arguments, not 1'],
    ['process.exit(1)', 'syntax error'],
    [`${'('.repeat(10_000)}1${')'.repeat(10_000)}`, 'nested more than 100 deep'],
  ])('is refused with its place and cause (%#)', (text, cause) => {
    expect(() => parseExpression(text, place)).toThrow(/^model\.yaml:7: in the expression .{1,300}$/);
    expect(() => parseExpression(text, place)).toThrow(cause);
  });

  it('gives a number or an InputError, whatever the text', () => {
    const token = fc.constantFrom(
      ...'a 1 .5 1e999 + - * / ^ ( ) , < == exp( max( \' " $ [ é 😀 \n'.split(' '),
    );
    const texts = fc.oneof(
      fc.array(token, { maxLength: 8 }).map((tokens) => tokens.join('')),
      fc.string({ unit: 'binary' }),
    );
    const outcomes = new Set(
      fc.sample(texts, { seed: 1, numRuns: 3000 }).map((text) => {
        try {
          return typeof evaluate(parseExpression(text, place), () => 2);
        } catch (error) {
          return error instanceof InputError ? 'refusal' : `${text}: ${error}`;
        }
      }),
    );
    expect(outcomes).toEqual(new Set(['number', 'refusal']));
  });
});
