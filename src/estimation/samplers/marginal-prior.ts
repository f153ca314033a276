// One parameter's prior within its bounds, on the whole line where the sampler moves. It is tabulated from
// its density alone, so that every family is drawn alike, however far into a tail its bounds lie.
import { tabulate } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import type { Prior } from '../priors/priors.js';
import { linkFor, type Link } from '../unconstrained/links.js';

const CELLS = 8192;

export interface MarginalPrior extends Link, Pick<Prior, 'logDensity'> {
  /** This is the log of the prior's mass between the bounds. */
  readonly logMass: number;
  /** The position that has this share of that mass below it. */
  positionAt(share: number): number;
}

export function marginalPrior(prior: Prior, lower: number, upper: number): MarginalPrior {
  const { centre, spread, reach, ...link } = linkFor({ prior, lower, upper });
  // Cells of equal width in t, at centre + spread · sinh t: narrow in the middle, and wide in the tails.
  const width = (2 * Math.asinh(reach / spread)) / CELLS;
  const timeAt = (cell: number): number => (cell - CELLS / 2) * width;
  const positionIn = (cell: number): number => centre + spread * Math.sinh(timeAt(cell));
  const { weights, logSum } = normaliseLogWeights(
    tabulate(CELLS, (cell) => {
      const position = positionIn(cell + 0.5);
      const logDensity = prior.logDensity(link.toValue(position)) + link.logJacobian(position);
      return logDensity + Math.log(spread * width * Math.cosh(timeAt(cell + 0.5)));
    }),
  );
  let total = 0;
  const cumulative = weights.map((weight) => (total += weight));

  function positionAt(share: number): number {
    let [low, high] = [0, CELLS - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] < share * total) low = middle + 1;
      else high = middle;
    }
    return positionIn(low + 1 - (cumulative[low] - share * total) / weights[low]);
  }

  const isCut = lower > prior.support[0] || upper < prior.support[1];
  return {
    ...link,
    logDensity: (value) => prior.logDensity(value),
    logMass: isCut ? Math.min(logSum, 0) : 0,
    positionAt,
  };
}
