// Whether an observable's residuals are as the model says: uncorrelated, and normal.
import gammainc from '@stdlib/math-base-special-gammainc';
import { tabulate } from '../../numerics/linear-algebra.js';
import type { ResidualTests } from '../result.js';

const MOST_LAGS = 10;
const PERIODS_PER_LAG = 5;
/** With fewer residuals than this, the tests' χ² distributions mean nothing. */
const FEWEST_RESIDUALS = 10;

/** [group][period], with NaN where there is none. One series is one group. */
type Series = readonly Float64Array[];

const chiSquaredTail = (statistic: number, degrees: number): number =>
  gammainc(statistic / 2, degrees / 2, true, true);

/** The number of values, and the sums of the first four powers of their distances from a centre. */
function powerSums(series: Series, centre: number): number[] {
  let [count, first, second, third, fourth] = [0, 0, 0, 0, 0];
  for (const values of series) {
    for (let at = 0; at < values.length; at++) {
      const gap = values[at] - centre;
      if (Number.isNaN(gap)) continue;
      count++;
      first += gap;
      second += gap * gap;
      third += gap * gap * gap;
      fourth += gap * gap * gap * gap;
    }
  }
  return [count, first, second, third, fourth];
}

function momentsOf(series: Series): Record<'count' | 'mean' | 'variance' | 'skewness' | 'kurtosis', number> {
  const [count, total] = powerSums(series, 0);
  const mean = total / count;
  const [, , variance, third, fourth] = powerSums(series, mean).map((sum) => sum / count);
  return { count, mean, variance, skewness: third / variance ** 1.5, kurtosis: fourth / variance ** 2 };
}

function lagProducts(series: Series, mean: number, lag: number): { pairs: number; sum: number } {
  let [pairs, sum] = [0, 0];
  for (const values of series) {
    for (let at = lag; at < values.length; at++) {
      const product = (values[at] - mean) * (values[at - lag] - mean);
      if (Number.isNaN(product)) continue;
      pairs++;
      sum += product;
    }
  }
  return { pairs, sum };
}

/** Ljung and Box's Q = n (n + 2) Σ r_k² / n_k, where n_k counts the pairs that lie k periods apart in one group. */
function ljungBox(series: Series): ResidualTests['autocorrelation'] {
  const { count, mean, variance } = momentsOf(series);
  const longest = Math.min(MOST_LAGS, Math.floor(count / PERIODS_PER_LAG));
  const lags = tabulate(longest, (at) => lagProducts(series, mean, at + 1)).filter(({ pairs }) => pairs > 0);
  if (count < FEWEST_RESIDUALS || lags.length === 0 || !(variance > 0)) return null;
  const squares = lags.reduce((total, { pairs, sum }) => total + (sum / (count * variance)) ** 2 / pairs, 0);
  const statistic = count * (count + 2) * squares;
  return { statistic, lags: lags.length, pValue: chiSquaredTail(statistic, lags.length) };
}

function jarqueBera(series: Series): ResidualTests['normality'] {
  const { count, variance, skewness, kurtosis } = momentsOf(series);
  if (count < FEWEST_RESIDUALS || !(variance > 0)) return null;
  const statistic = (count / 6) * (skewness ** 2 + (kurtosis - 3) ** 2 / 4);
  return { statistic, skewness, kurtosis, pValue: chiSquaredTail(statistic, 2) };
}

/** Normality is tested on the quantile residuals: under switching, the standardised ones are not meant to be normal. */
export function testResiduals(observable: string, standardised: Series, quantile: Series): ResidualTests {
  const { count, mean, variance } = momentsOf(standardised);
  return {
    observable,
    count,
    mean,
    variance,
    autocorrelation: ljungBox(standardised),
    normality: jarqueBera(quantile),
  };
}
