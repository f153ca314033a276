import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.js';
import { describeWith, reference } from '../../support/requirements.js';
import { casePath, modelFileOf, readCase } from './cases.js';
import { filterJson } from './command.js';

const ESTIMATES = { predicted: 'predicted', next: 'predicted', filtered: 'updated', smoothed: 'smoothed' };

/** Our series for a column of expected.csv. Those of the next period run into the forecast. */
function seriesFor(column, result) {
  // The three local levels of this case are independent, so their covariance is diagonal.
  if (column === 'smoothed_cov_det') return result.smoothed.variances.map(([a, b, c]) => a * b * c);
  const [when, what, index] = column.split('_');
  const key = what === 'prob' ? 'probabilities' : 'states';
  const rows = result[ESTIMATES[when]][key];
  return (when === 'next' ? [...rows.slice(1), result.forecast[key][0]] : rows).map((row) => row[index]);
}

/** The distance of each published value from ours. */
function gaps(name, result) {
  if (!existsSync(casePath(name, 'expected.csv'))) return [];
  const rows = parse(readFileSync(casePath(name, 'expected.csv')), { columns: true });
  expect(result.periods).toEqual(rows.map((row) => row.row));
  return Object.keys(rows[0])
    .slice(1)
    .flatMap((column) => {
      const ours = seriesFor(column, result);
      return rows.flatMap((row, period) => (row[column] === '' ? [] : Math.abs(ours[period] - row[column])));
    });
}

describeWith(reference, 'the results that other programs publish', () => {
  it.each([
    { name: 'clark1987' },
    { name: 'clark1989-missing', flags: ['--forecast', 1] },
    { name: 'fedfunds-const' },
    { name: 'fedfunds-exog', hasSeries: false },
    { name: 'filardo1994-tvtp' },
    { name: 'hamilton1989' },
    { name: 'kfas-missing-smoother', flags: ['--forecast', 1] },
    // Its parameters are published to four decimals.
    { name: 'kim-yoo1995', flags: ['--smoother', 'paper'], likelihood: 0.1, series: 1e-3 },
    { name: 'lam-kim1994' },
  ])('$name', async ({ name, flags = [], likelihood = 1e-4, series = 1e-4, hasSeries = true }) => {
    const published = readCase(name);
    const settings = ['--filter', `gpb(${published.order})`, '--skip', published.burn, ...flags];
    const result = await filterJson(modelFileOf(published), casePath(name, 'data.csv'), ...settings);

    const distances = gaps(name, result);
    expect(Math.abs(result.logLikelihood - published.loglik)).toBeLessThan(likelihood);
    expect(distances.length > 100).toBe(hasSeries);
    expect(Math.max(0, ...distances)).toBeLessThan(series);
  });

  it('puts no floor under the density of an outlier of 60 standard deviations', async () => {
    const data = readFileSync(casePath('lam-kim1994', 'data.csv'), 'utf8').replace(/^50,.*$/m, '50,-60');
    const path = join(scratchFolder({ 'outlier.csv': data }), 'outlier.csv');
    const result = await filterJson(modelFileOf(readCase('lam-kim1994')), path);
    expect(result.contributions[50]).toBeCloseTo(-2325.27, 2);
    expect(result.updated.probabilities[50][0]).toBeCloseTo(1, 12);
    const numbers = [result.logLikelihood, ...Object.values(result.smoothed).flat(2)];
    expect(numbers.every(Number.isFinite)).toBe(true);
  });
});
