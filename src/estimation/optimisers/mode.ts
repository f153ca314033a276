// The end of a search: either a better point that BFGS could not see, or the mode with its standard errors.
import type { Doubt, ParameterEstimate } from '../result.js';
import type { ActiveSet } from './active-set.js';
import { startBfgs, searchLine, stepBfgs, type Iterate } from './bfgs.js';
import type { AxisDoubt, Hessian } from './hessian.js';
import type { PosteriorObjective, SearchProblem } from './posterior-objective.js';
import { withNothingLeft } from './transition-rows.js';

const DOUBTS: Record<AxisDoubt, Doubt> = {
  lower: 'lower-bound',
  upper: 'upper-bound',
  rejection: 'edge',
  flat: 'not-identified',
};

/** BFGS begun anew from a better point, if there is one along a narrow valley or out of a corner of a row. */
export async function restartBfgs(
  objective: PosteriorObjective,
  bfgs: Iterate,
  { newtonSteps }: Hessian,
  { space, accuracy }: SearchProblem,
): Promise<Iterate | undefined> {
  const enough = bfgs.point.objectiveValue + accuracy.tolerance;
  const steps = bfgs.steps + 1;
  let { point } = bfgs;
  for (const step of newtonSteps) point = await searchLine(objective, point, step);
  if (point.objectiveValue > enough) return { ...(await startBfgs(objective, point, accuracy)), steps };

  // Shares of nothing still decide which entry would gain if an earlier one gave way, so each has its turn.
  const idle = withNothingLeft(space, objective.sharesAt(bfgs.point.position));
  for (const gainer of idle.length > 0 ? [...idle, undefined] : []) {
    const position = bfgs.point.position.map((at, axis) =>
      idle.includes(axis) ? objective.box[axis][axis === gainer ? 'upper' : 'lower'] : at,
    );
    const moved = await stepBfgs(
      objective,
      await startBfgs(objective, { ...bfgs.point, position }, accuracy),
      accuracy,
    );
    if (moved.point.objectiveValue > enough) return { ...moved, steps };
  }
  return undefined;
}

/** The gradient is zero at a mode, so the covariance changes coordinates by the Jacobian alone. */
export function estimatesAt(
  objective: PosteriorObjective,
  { leaders, bfgs }: ActiveSet,
  { doubts, directions }: Hessian,
  { space }: SearchProblem,
): ParameterEstimate[] {
  const { position } = bfgs.point;
  const changes = directions.map((direction) => objective.changeAlong(position, direction));
  const idle = withNothingLeft(space, objective.sharesAt(position));
  return objective.valuesAt(position).map((value, axis) => {
    const doubt = idle.includes(axis) ? 'lower' : doubts[axis];
    if (leaders[axis] !== axis) return { value, standardError: null, doubt: 'ordering' };
    if (doubt) return { value, standardError: null, doubt: DOUBTS[doubt] };
    return { value, standardError: Math.hypot(...changes.map((change) => change[axis])) };
  });
}
