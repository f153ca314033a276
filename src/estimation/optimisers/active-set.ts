// An active-set method for the orderings: two tied parameters move as one while parting them gains nothing.
import type { Vector } from '../../numerics/linear-algebra.js';
import type { Ordering, ParameterSpace } from '../parameters.js';
import { clamp } from './coordinates.js';
import { createObjective, type SearchProblem } from './posterior-objective.js';
import { pointsAt, shifted, type Point } from './objective.js';
import { startBfgs, type Iterate } from './bfgs.js';

/** Tied parameters try to part by these steps, in standard errors of their common value. */
const PARTING_STEPS = [1, 0.1, 0.01];

/** See `createObjective`. */
type Leaders = readonly number[];

export interface ActiveSet {
  readonly leaders: Leaders;
  readonly bfgs: Iterate;
}

/** A point from which BFGS may go on, with other ties. */
interface Restart {
  readonly leaders: Leaders;
  readonly point: Point;
}

/** Tied parameters that can move away from the others, up (1) or down (−1), and break no ordering. */
interface Parting {
  readonly moved: ReadonlySet<number>;
  readonly side: 1 | -1;
}

function tie(leaders: Leaders, { above, below }: Ordering): Leaders {
  return leaders.map((leader) => (leader === leaders[above] ? leaders[below] : leader));
}

/** A parameter that joins another may pass a third, which then joins them too. */
function tieInOrder(leaders: Leaders, ordering: Ordering, values: Vector, space: ParameterSpace): Leaders {
  const tied = tie(leaders, ordering);
  const broken = space.orderings.find(({ above, below }) => values[tied[above]] < values[tied[below]]);
  return broken ? tieInOrder(tied, broken, values, space) : tied;
}

/** Where BFGS has ended against an ordering, its two parameters can only go on together. */
async function tieUp({ leaders, bfgs }: ActiveSet, problem: SearchProblem): Promise<Restart | undefined> {
  const { space, accuracy } = problem;
  const objective = createObjective(problem, leaders);
  const ascents = bfgs.derivatives.map(({ gradient, curvature }, axis) => {
    // BFGS can end a little more than a gradient's step short of an ordering, so this looks further.
    const reach = accuracy.hessianStep / Math.sqrt(curvature);
    const step = clamp(gradient / curvature, -reach, reach);
    return objective.valuesAt(shifted(bfgs.point.position, axis, step));
  });
  const binding = space.orderings.find(({ above, below }) => ascents.some((at) => at[above] < at[below]));
  if (!binding) return undefined;

  const tied = tieInOrder(leaders, binding, objective.valuesAt(bfgs.point.position), space);
  const point = (await pointsAt(createObjective(problem, tied), [bfgs.point.position])).at(0);
  return point && { leaders: tied, point };
}

/** A parameter takes along those that it would otherwise pass. */
function partingOf(axis: number, side: Parting['side'], ties: readonly Ordering[]): Parting {
  const moved = new Set([axis]);
  for (const member of moved) {
    for (const { above, below } of ties) {
      if (member === (side > 0 ? below : above)) moved.add(side > 0 ? above : below);
    }
  }
  return { moved, side };
}

async function tryParting(
  { leaders, bfgs }: ActiveSet,
  { moved, side }: Parting,
  ties: readonly Ordering[],
  problem: SearchProblem,
): Promise<Restart[]> {
  const kept = ties.filter(({ above, below }) => moved.has(above) === moved.has(below));
  const loosened = kept.reduce(tie, [...leaders.keys()]);
  const objective = createObjective(problem, loosened);
  const { box } = objective;
  const values = leaders.map((leader) => box[leader].toValue(bfgs.point.position[leader]));
  const positions = PARTING_STEPS.map((step) =>
    leaders.map((leader, axis) => {
      const error = box[leader].slopeAt(values[axis]) / Math.sqrt(bfgs.derivatives[leader].curvature);
      return box[axis].toPosition(values[axis] + (moved.has(axis) ? side * step * error : 0));
    }),
  );
  return (await pointsAt(objective, positions)).map((point) => ({ leaders: loosened, point }));
}

/** The other parameters have moved since a tie was made, so it may no longer bind. */
async function separate(ended: ActiveSet, problem: SearchProblem): Promise<Restart | undefined> {
  const { leaders, bfgs } = ended;
  const ties = problem.space.orderings.filter(({ above, below }) => leaders[above] === leaders[below]);
  const partings = ties.flatMap((one) => [partingOf(one.above, 1, ties), partingOf(one.below, -1, ties)]);
  const restarts: Restart[] = [];
  for (const parting of partings) restarts.push(...(await tryParting(ended, parting, ties, problem)));
  const gainOf = ({ point }: Restart): number => point.objectiveValue - bfgs.point.objectiveValue;
  const best = restarts.toSorted((first, second) => gainOf(second) - gainOf(first)).at(0);
  return best && gainOf(best) > problem.accuracy.tolerance ? best : undefined;
}

/**
 * A converged BFGS run, begun anew with a tie made or undone; nothing if it is at a mode. Its steps count on, so
 * the limit on them also ends any round of tying and separating.
 */
export async function reviseTies(ended: ActiveSet, problem: SearchProblem): Promise<ActiveSet | undefined> {
  const restart = (await tieUp(ended, problem)) ?? (await separate(ended, problem));
  if (!restart) return undefined;
  const objective = createObjective(problem, restart.leaders);
  const bfgs = await startBfgs(objective, restart.point, problem.accuracy);
  return { leaders: restart.leaders, bfgs: { ...bfgs, steps: ended.bfgs.steps } };
}
