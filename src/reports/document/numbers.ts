import type { TableCell } from './document.js';

/** Stands in a table where there is no number. */
export const NO_VALUE = '–';

export const MOST_DECIMALS = 7;
const LARGEST_PLAIN = 1e9;

/** Formats a value with a fixed number of decimals, and never as "-0.00" or "NaN". */
export function formatFixed(value: number, decimals: number): string {
  if (!Number.isFinite(value)) return NO_VALUE;
  if (Math.abs(value) >= LARGEST_PLAIN) return value.toExponential(3);
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? text.replace('-', '') : text;
}

/** Formats a value to so many significant digits, with an exponent only where it is very large or small. */
export function formatSignificant(value: number, digits: number = 4): string {
  if (!Number.isFinite(value)) return NO_VALUE;
  if (value === 0) return '0';
  const decimals = decimalsFor(value, digits);
  const plain = decimals <= MOST_DECIMALS && Math.abs(value) < LARGEST_PLAIN;
  return plain ? value.toFixed(decimals) : value.toExponential(digits - 1);
}

/** The decimals that show so many significant digits of a value that is not zero. */
export function decimalsFor(value: number, digits: number): number {
  const exponent = Number(value.toExponential(digits - 1).split('e')[1]);
  return Math.max(0, digits - 1 - exponent);
}

/** The decimals that show two significant digits of a standard error. */
export const errorDecimals = (standardError: number): number => decimalsFor(standardError, 2);

/** An estimate and its standard error, by default both rounded at the error's second significant digit. */
export function estimateCell(value: number, standardError: number, decimals?: number): TableCell {
  if (!Number.isFinite(value)) return { text: NO_VALUE };
  if (!Number.isFinite(standardError)) return { text: formatSignificant(value) };
  if (standardError === 0) return { text: formatSignificant(value), detail: '0' };
  const shown = decimals ?? errorDecimals(standardError);
  if (shown > MOST_DECIMALS || standardError >= LARGEST_PLAIN) {
    return { text: formatSignificant(value), detail: standardError.toExponential(1) };
  }
  return { text: formatFixed(value, shown), detail: formatFixed(standardError, shown) };
}
