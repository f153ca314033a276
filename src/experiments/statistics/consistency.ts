// Whether a filter's covariances fit its errors: the mean of e′ P⁻¹ e is then the rank of P, whatever their distribution.
import { createRequire } from 'node:module';
import type { ConsistencyDesign, InnovationsDesign } from '../design.js';
import type {
  Consistency,
  ConsistencyRow,
  InnovationRow,
  Innovations,
  ResultPanel,
  Statistic,
} from '../results.js';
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

/** What the rows of the NEES and of the NIS share. `excess` is the figure less its degrees of freedom. */
function judgeCell(
  tally: Tally,
  { label, cell, swept }: Pick<ConsistencyDesign['rows'][number], 'label' | 'cell' | 'swept'>,
  { excess, rank, unexplained }: { excess: Statistic; rank: number; unexplained: number },
): Omit<InnovationRow, 'nis'> {
  const { calibration, filterModel, filter, length, scored, estimate } = tally.design.cells[cell].key;
  const { count } = tally.rmseOf(cell);
  const reach = count > 1 ? criticalValue(LEVEL, count - 1) * excess.standardError! : Infinity;
  return {
    ...{ calibration, filterModel, filter, length, scored, estimate, label, swept, rank },
    ...(count > 1 && { band: [Math.max(0, rank - reach), rank + reach] as const }),
    verdict: judge(excess.value, reach, rank, unexplained),
    failed: tally.samples - count,
  };
}

/** Errors are autocorrelated, so a mean over periods is not chi-squared. Its band comes from its spread over the samples. */
export function fillConsistency(tally: Tally, design: ConsistencyDesign): Consistency {
  const rows = design.rows.flatMap((row): ConsistencyRow[] => {
    const { measures } = tally.design.cells[row.cell];
    const [nees, excess] = [measures.nees!, row.excess].map((at) => tally.moments[at].statistic());
    if (!nees || !excess) return [];
    const [rank, unexplained] = [measures.rank!, row.unexplained].map((at) => tally.moments[at].mean);
    return [{ ...judgeCell(tally, row, { excess, rank, unexplained }), nees, unexplained }];
  });
  return { ...design, rows };
}

export function fillInnovations(tally: Tally, design: InnovationsDesign): Innovations {
  const rows = design.rows.flatMap(({ rank, ...row }): InnovationRow[] => {
    const nis = tally.moments[tally.design.cells[row.cell].measures.nis!].statistic();
    if (!nis) return [];
    return [
      {
        ...judgeCell(tally, row, { excess: { ...nis, value: nis.value - rank }, rank, unexplained: 0 }),
        nis,
      },
    ];
  });
  return { ...design, rows };
}

/** Gives the panel's first series, the rank, its chi-squared band, and says how often the second lies inside. */
export function withChiSquaredBand(panel: ResultPanel, count: number): ResultPanel {
  const [rank, nees] = panel.series.map(({ name, x, y }) => ({ name, x, y }));
  const bands = rank.y.map((degrees) => chiSquaredBand(degrees, count));
  const inside = bands.filter(([lower, upper], at) => lower <= nees.y[at] && nees.y[at] <= upper).length;
  const band = { lower: bands.map(([lower]) => lower), upper: bands.map(([, upper]) => upper) };
  return {
    ...panel,
    title: `${panel.title} (${Math.round((100 * inside) / bands.length)}% inside)`,
    series: [{ ...rank, band }, nees],
  };
}
