// Figures by period, from the sums over samples that each pass has pooled.
import { tabulate } from '../../numerics/linear-algebra.js';
import type { PeriodSeriesDesign } from '../design.js';
import type { PeriodSeries, Statistic } from '../results.js';
import { squareRoot } from './moments.js';

/** A spread below this share of the mean square is what rounding leaves of one that is 0. */
const ROUNDING = 1e-14;

/** The mean of a series' value or square, or the root of the latter. It is absent where no sample counts, or it overflowed. */
export function pooledStatistic(
  sums: Float64Array,
  at: number,
  read: 'value' | 'square' | 'rmse',
): Statistic | undefined {
  const [count, start] = [sums[0], read === 'value' ? at : at + 2];
  const [value, meanSquare] = [sums[start] / count, sums[start + 1] / count];
  if (!Number.isFinite(value + meanSquare)) return undefined;
  const spread = meanSquare - value * value;
  const mean = {
    value,
    standardError: count > 1 ? Math.sqrt((spread > ROUNDING * meanSquare ? spread : 0) / (count - 1)) : null,
  };
  return read === 'rmse' ? squareRoot(mean) : mean;
}

export function fillPeriods(
  pooled: readonly Float64Array[],
  { key, pass, at, stride, hasRmse }: PeriodSeriesDesign,
): PeriodSeries {
  const [rmse, mean] = (['rmse', 'value'] as const).map((read) =>
    tabulate(key.length - key.first + 1, (period) =>
      hasRmse || read === 'value' ? pooledStatistic(pooled[pass], at + period * stride, read) : undefined,
    ),
  );
  const part = (figures: typeof rmse, name: keyof Statistic): (number | null)[] =>
    figures.map((figure) => figure?.[name] ?? null);
  return {
    ...key,
    rmse: part(rmse, 'value'),
    mcse: part(rmse, 'standardError'),
    mean: part(mean, 'value'),
    meanMcse: part(mean, 'standardError'),
    samples: pooled[pass][0],
  };
}
