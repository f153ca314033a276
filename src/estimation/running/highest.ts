// The covariance at the highest mode, and Laplace's approximation of the marginal likelihood there.
import { sum, type Matrix } from '../../numerics/linear-algebra.js';
import { logMassOf } from '../modes/laplace.js';
import { hasEnded, startSearch, stepSearch } from '../modes/search.js';
import type { EstimationResult, Peak } from '../result.js';
import { logWidth, reshape, scatterOf, standardAround } from '../unconstrained/normal.js';
import { surfaceOf } from './climbs.js';
import type { EndedSearch } from './colonies.js';
import type { Job } from './job.js';

/** Gives half the log determinant of 2π times a covariance, by way of the correlations, whose scale is 1. */
function logWidthOf(covariance: Matrix): number {
  const errors = covariance.map((row, at) => Math.sqrt(row[at]));
  const correlations = covariance.map((row, i) => row.map((entry, j) => entry / errors[i] / errors[j]));
  return sum(errors.map(Math.log)) + logWidth(reshape(standardAround(errors), correlations, Math.sqrt));
}

/** A mode at a bound has no Laplace approximation, but the mode of the logs and logits beside it has. */
async function climbFrom(job: Job, { estimates }: Peak): Promise<number | undefined> {
  const surface = surfaceOf(job, job.posterior.evaluate);
  let search = startSearch([estimates.map(({ value }) => value)], surface, false);
  while (!hasEnded(search))
    search = await stepSearch(search, surface, { seed: 0, index: 0, climbs: 1, hops: 0 });
  return search.modes.map(logMassOf).at(0);
}

/** `logMass` is that of the nearby mode of the logs and logits, if a search has found it. */
export async function describeHighest(
  job: Job,
  highest: EndedSearch | undefined,
  logMass?: number,
): Promise<Pick<EstimationResult, 'covariance' | 'laplace' | 'laplaceIn'>> {
  if (!highest) return { covariance: [] };
  const { peak, spreads } = highest;
  const whole = scatterOf([...spreads, peak.estimates.map(() => 0)]);
  const isKnown = peak.estimates.map(({ standardError }) => standardError !== null);
  const covariance = whole.map((row, i) => row.map((entry, j) => (isKnown[i] && isKnown[j] ? entry : null)));
  if (!job.plan.problem.parameters.some(({ prior }) => prior)) return { covariance };
  const own = isKnown.every(Boolean) ? peak.logPosterior + logWidthOf(whole) : NaN;
  if (Number.isFinite(own)) return { covariance, laplace: own, laplaceIn: 'parameters' };
  const laplace = logMass ?? (await climbFrom(job, peak));
  return laplace === undefined ? { covariance } : { covariance, laplace, laplaceIn: 'logits' };
}
