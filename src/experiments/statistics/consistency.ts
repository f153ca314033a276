// Whether a filter's covariances fit its errors: the mean of e′ P⁻¹ e is then the rank of P, whatever their distribution.
import { createRequire } from 'node:module';
import type { ConsistencyDesign, CurvesDesign } from '../design.js';
import type { Consistency, ConsistencyRow, ResultPanel } from '../results.js';
import { criticalValue } from './significance.js';
import type { Tally } from './tally.js';

const LEVEL = 0.05;
/** A band that reaches further than this share of the degrees of freedom would pass a filter that is far out. */
const WIDEST_BAND = 0.5;
/** A regime that the filter rightly all but rules out still comes now and then. */
const MOST_UNEXPLAINED = 0.001;

/** The range in which the mean of so many independent chi-squared values lies, but for a chance of `LEVEL`. */
export function chiSquaredBand(degreesOfFreedom: number, samples: number): [number, number] {
  if (degreesOfFreedom === 0) return [0, 0];
  // Loaded only by those who ask for it.
  const gammaQuantile = createRequire(import.meta.url)('@stdlib/math-base-special-gammaincinv') as (
    probability: number,
    shape: number,
  ) => number;
  const quantile = (probability: number): number =>
    (2 * gammaQuantile(probability, (samples * degreesOfFreedom) / 2)) / samples;
  return [quantile(LEVEL / 2), quantile(1 - LEVEL / 2)];
}

function judge(excess: number, reach: number, rank: number, unexplained: number): ConsistencyRow['verdict'] {
  if (unexplained > MOST_UNEXPLAINED || excess > reach) return 'overconfident';
  if (excess < -reach) return 'underconfident';
  if (rank === 0) return 'exact';
  return reach <= WIDEST_BAND * rank ? 'consistent' : 'undecided';
}

/** Errors are autocorrelated, so a mean over periods is not chi-squared. Its band comes from its spread over the samples. */
export function fillConsistency(tally: Tally, design: ConsistencyDesign): Consistency {
  const rows = design.rows.flatMap(({ label, cell, swept, ...own }): ConsistencyRow[] => {
    const { key, measures } = tally.design.cells[cell];
    const [nees, excess] = [measures.nees!, own.excess].map((at) => tally.moments[at].statistic());
    if (!nees || !excess) return [];
    const { mean: rank, count } = tally.moments[measures.rank!];
    const unexplained = tally.moments[own.unexplained].mean;
    const reach = count > 1 ? criticalValue(LEVEL, count - 1) * excess.standardError! : Infinity;
    const { calibration, filterModel, filter, length, scored, estimate } = key;
    return [
      {
        calibration,
        filterModel,
        filter,
        length,
        scored,
        estimate,
        label,
        swept,
        nees,
        rank,
        ...(count > 1 && { band: [Math.max(0, rank - reach), rank + reach] as const }),
        unexplained,
        verdict: judge(excess.value, reach, rank, unexplained),
        failed: tally.samples - count,
      },
    ];
  });
  return { ...design, rows };
}

/** Gives the panel's first series, the rank, its chi-squared band, and says how often the second lies inside. */
export function withChiSquaredBand(
  tally: Tally,
  design: CurvesDesign['panels'][number],
  panel: ResultPanel,
): ResultPanel {
  const [rank, nees] = panel.series.map(({ name, x, y }) => ({ name, x, y }));
  const { count } = tally.moments[design.series[0].points[0].measure];
  const bands = rank.y.map((degrees) => chiSquaredBand(degrees, count));
  const inside = bands.filter(([lower, upper], at) => lower <= nees.y[at] && nees.y[at] <= upper).length;
  const band = { lower: bands.map(([lower]) => lower), upper: bands.map(([, upper]) => upper) };
  return {
    ...panel,
    title: `${panel.title} (${Math.round((100 * inside) / bands.length)}% inside)`,
    series: [{ ...rank, band }, nees],
  };
}
