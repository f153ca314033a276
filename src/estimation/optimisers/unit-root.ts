// An autoregression with means, y − μ = Σ A_k (y(−k) − μ(−k)) + L ε, drifts by Π (μ − y), where Π = I − Σ A_k. As a
// root nears 1, a series with a drift needs means ever further away, and beyond 1 they return from the other side.
// No step can cross that gap, so a search tries a jump to the point on the other side that has the same drift.
import { dot, indices, sum, type Vector } from '../../numerics/linear-algebra.js';
import type { EstimatedParameter, ParameterSpace } from '../parameters.js';
import { startBfgs, type Iterate } from './bfgs.js';
import type { Accuracy } from './derivatives.js';
import { pointsAt } from './objective.js';
import type { PosteriorObjective } from './posterior-objective.js';

const STEPS_BETWEEN_JUMPS = 5;

/**
 * With v = μ − ȳ and w'v = 1, this moves μ to ȳ − v and Π to Π − 2 Π v w', which keeps Π v and the gaps between
 * the regimes' means. There is no such point where the means lie among the data.
 */
function mirrorImage(parameters: readonly EstimatedParameter[], values: Vector): Vector | undefined {
  const means = indices(parameters.length).filter((at) => parameters[at].meanOf !== undefined);
  const bySeries = [...new Set(means.map((at) => parameters[at].meanOf!))]
    .sort((first, second) => first - second)
    .map((series) => means.filter((at) => parameters[at].meanOf === series));
  const scales = bySeries.map(([at]) => parameters[at].scale!);
  const v = bySeries.map(
    (own, series) => sum(own.map((at) => values[at])) / own.length - scales[series].centre,
  );
  const weights = v.map((gap, series) => gap / scales[series].spread ** 2);
  const squaredDistance = dot(weights, v);
  if (!(squaredDistance > 1)) return undefined;

  return parameters.map(({ meanOf, lagOf }, at) => {
    if (meanOf !== undefined) return values[at] - 2 * v[meanOf];
    if (lagOf?.lag !== 1) return values[at];
    const terms = parameters.map(({ lagOf: other }, index) =>
      other?.equation === lagOf.equation && other.regime === lagOf.regime
        ? values[index] * v[other.series]
        : 0,
    );
    const drift = v[lagOf.equation] - sum(terms);
    return values[at] + (2 * drift * weights[lagOf.series]) / squaredDistance;
  });
}

/** BFGS begun anew on the other side of a unit root, if it is time to look there and the objective is higher. */
export async function crossUnitRoot(
  objective: PosteriorObjective,
  { steps, point }: Iterate,
  { space, accuracy }: { readonly space: ParameterSpace; readonly accuracy: Accuracy },
): Promise<Iterate | undefined> {
  if (steps % STEPS_BETWEEN_JUMPS !== 0) return undefined;
  const image = mirrorImage(space.parameters, objective.valuesAt(point.position));
  if (!image) return undefined;
  const [other] = await pointsAt(objective, [objective.positionOf(image)]);
  if (!(other.objectiveValue > point.objectiveValue + accuracy.tolerance)) return undefined;
  return { ...(await startBfgs(objective, other, accuracy)), steps: steps + 1 };
}
