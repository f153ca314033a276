// Central differences stand in for the likelihood's gradient where there is no exact one.
import type { Vector } from '../../numerics/linear-algebra.js';
import type { EstimatedParameter, ParameterSpace } from '../parameters.js';
import type { Likelihood } from './likelihood.js';
import type { Draw } from './solve-draws.js';

/** A step of this share of a value balances rounding against curvature. */
const STEP = 1e-5;

/** A likelihood may bend sharply near a bound, so the step shrinks there, but not into the rounding. */
function stepFor({ prior, scale, lower, upper }: EstimatedParameter, value: number): number {
  const spread = [prior?.sd, scale?.spread, upper - lower, 1].find(Number.isFinite)!;
  const usual = STEP * Math.max(Math.abs(value), spread / 10);
  const room = Math.min(value - lower, upper - value);
  return room > 0 ? Math.max(Math.min(usual, room / 1000), usual / 1000) : usual;
}

/** A difference is one-sided where a neighbour is out of bounds or rejected, and 0 where both are. */
export async function differenceGradients(
  likelihood: Likelihood,
  { parameters }: ParameterSpace,
  centres: readonly (Draw & { readonly logLikelihood: number })[],
): Promise<Vector[]> {
  const neighbours = centres.flatMap(({ values, data }) =>
    parameters.flatMap((parameter, at) =>
      [-1, 1].map((side): Draw => {
        const moved = values[at] + side * stepFor(parameter, values[at]);
        const isWithin = moved >= parameter.lower && moved <= parameter.upper;
        return { values: isWithin ? values.with(at, moved) : values, data };
      }),
    ),
  );
  const outcomes = await likelihood.at(neighbours);
  return centres.map(({ values, logLikelihood }, draw) =>
    values.map((value, at) => {
      const [below, above] = [0, 1].map((side) => {
        const index = 2 * (draw * values.length + at) + side;
        const { outcome } = outcomes[index];
        return typeof outcome === 'number'
          ? { value: neighbours[index].values[at], logLikelihood: outcome }
          : { value, logLikelihood };
      });
      const width = above.value - below.value;
      return width > 0 ? (above.logLikelihood - below.logLikelihood) / width : 0;
    }),
  );
}
