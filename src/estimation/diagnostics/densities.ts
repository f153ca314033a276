// A parameter's prior and posterior, as curves to draw.
import { sum, tabulate, zeroVector, type Vector } from '../../numerics/linear-algebra.js';
import type { Curve } from '../posterior-result.js';
import type { MarginalPrior } from '../samplers/marginal-prior.js';
import { quantiles } from './weighted-draws.js';

const [BINS, PRIOR_POINTS] = [50, 120];
const TAIL = 0.002;
/** The histogram reaches this share of its width beyond those quantiles, to come down to 0. */
const MARGIN = 0.06;

const midpoints = (from: number, to: number, count: number): number[] =>
  tabulate(count, (at) => from + ((at + 0.5) * (to - from)) / count);

/** The posterior is a histogram. The prior reaches beyond it, but not so far as to squeeze it into a line. */
export function densityCurves(
  values: Vector,
  weights: Vector,
  prior: MarginalPrior,
): { prior: Curve; posterior: Curve } {
  const [low, high] = quantiles(values, weights, [TAIL, 1 - TAIL]);
  const from = Math.max(low - MARGIN * (high - low), prior.toValue(-Infinity));
  const to = Math.min(high + MARGIN * (high - low), prior.toValue(Infinity));
  const width = to - from;
  const masses = zeroVector(BINS);
  for (const [draw, value] of values.entries()) {
    const bin = Math.floor((BINS * (value - from)) / width);
    if (bin >= 0 && bin < BINS) masses[bin] += weights[draw];
  }
  const binMass = (sum(weights) * width) / BINS;
  const [least, most] = [TAIL, 1 - TAIL].map((share) => prior.toValue(prior.positionAt(share)));
  const x = midpoints(
    Math.min(from, Math.max(least, from - width)),
    Math.max(to, Math.min(most, to + width)),
    PRIOR_POINTS,
  );
  return {
    prior: { x, y: x.map((value) => Math.exp(prior.logDensity(value) - prior.logMass)) },
    posterior: { x: midpoints(from, to, BINS), y: masses.map((mass) => mass / binMass) },
  };
}
