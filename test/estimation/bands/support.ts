import { expect } from 'vitest';

export const LEVELS = { q05: 0.05, q16: 0.16, q50: 0.5, q84: 0.84, q95: 0.95 };

/** The textbook's quantile: sort, and interpolate between the two nearest order statistics. */
export function quantile(values, level) {
  const sorted = [...values].sort((a, b) => a - b);
  const place = level * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (place % 1) * (above - below);
}

/** Holds bands against the results of a plain loop. `numbersOf` lists a result's numbers. */
export function expectQuantiles(bands, results, numbersOf, tolerance = 1e-9) {
  const rows = results.map(numbersOf);
  expect(bands.draws).toBe(rows.length);
  expect(rows[0].length).toBeGreaterThan(0);
  for (const [name, level] of Object.entries(LEVELS)) {
    const found = numbersOf(bands[name]);
    expect(found).toHaveLength(rows[0].length);
    const gaps = found.map((value, at) => {
      const expected = quantile(
        rows.map((row) => row[at]),
        level,
      );
      return Math.abs(value - expected) / Math.max(1, Math.abs(expected));
    });
    expect(
      gaps.reduce((most, gap) => Math.max(most, gap)),
      name,
    ).toBeLessThan(tolerance);
  }
}

/** Spreads draws evenly and without pattern over a range for each name. */
export function drawsWithin(ranges: Record<string, number[]>, count) {
  const values = Array.from({ length: count }, (_, draw) =>
    Object.values(ranges).map(
      ([low, high], at) => low + (high - low) * (((draw + 1) * Math.sqrt([2, 3, 5, 7, 11, 13][at])) % 1),
    ),
  );
  return { names: Object.keys(ranges), values };
}

export const modelsAt = (model, { names, values }) =>
  values.map((draw) =>
    model.with({ parameters: Object.fromEntries(names.map((name, at) => [name, draw[at]])) }),
  );
