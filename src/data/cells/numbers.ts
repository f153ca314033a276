import type { Cell } from './grid.js';
import type { DecimalMark } from '../options.js';

/**
 * The marks of a missing value in R, pandas, Stata, FRED, Haver, the World Bank, Eurostat, and Excel in several
 * languages.
 */
const MISSING_MARKS = new Set([
  ...['', '.', '..', '...', ':', 'na', 'n/a', 'n.a.', '<na>', 'nan', '-nan', 'nd', 'null', 'none', 'missing'],
  ...['#n/a', '#na', '#n/a n/a', '#nv', '#n/d', '#n/b', '#н/д'],
]);

export function isMissing(cell: Cell): boolean {
  return typeof cell === 'string' && MISSING_MARKS.has(cell.toLowerCase());
}

const LONGEST_NUMBER = 400;

function numberPattern(point: string, thousands: string): RegExp {
  const whole = String.raw`\d+|[1-9]\d{0,2}(?:[${thousands} '’]\d{3})+`;
  return new RegExp(
    String.raw`^[+-]?(?:(?:${whole})(?:[${point}]\d*)?|[${point}]\d+)(?:[ed][+-]?\d+)?$`,
    'i',
  );
}

/** Nearly every cell is `plain`, and needs no rewriting. */
const SPELLINGS = {
  point: { plain: /^-?\d+(?:\.\d+)?$/, pattern: numberPattern('.', ','), thousands: /[, '’]/g },
  comma: { plain: /^-?\d+$/, pattern: numberPattern(',', '.'), thousands: /[. '’]/g },
};

const TRUTH_VALUES = new Map([
  ['true', 1],
  ['false', 0],
]);

/** Plain digits, spaces and minus signs for their typographic forms. Raised footnote marks stay as they are. */
export function plainCharacters(text: string): string {
  return text
    .replaceAll(/[\uff01-\uff5e\s]/g, (character) => character.normalize('NFKC'))
    .replaceAll(/[\u2212\u2013]/g, '-');
}

/** The number that a cell spells with this decimal mark, or undefined if it spells none. */
export function parseNumber(cell: Cell, mark: DecimalMark): number | undefined {
  if (typeof cell === 'number') return cell;
  if (cell.length > LONGEST_NUMBER) return undefined;
  const { plain, pattern, thousands } = SPELLINGS[mark];
  if (plain.test(cell)) return Number(cell);
  const text = plainCharacters(cell);
  if (!pattern.test(text)) return TRUTH_VALUES.get(text.toLowerCase());
  return Number(text.replaceAll(thousands, '').replace(',', '.').replace(/d/i, 'e'));
}

export function isNumber(cell: Cell): boolean {
  return parseNumber(cell, 'point') !== undefined || parseNumber(cell, 'comma') !== undefined;
}

/** The decimal mark that a cell can only be read with: `comma` for 0,5, but none for 12 or 1,234. */
export function provenMark(cell: Cell): DecimalMark | undefined {
  const withPoint = parseNumber(cell, 'point') !== undefined;
  const withComma = parseNumber(cell, 'comma') !== undefined;
  if (withPoint === withComma) return undefined;
  return withPoint ? 'point' : 'comma';
}
