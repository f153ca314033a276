// Two parameters that an ordering holds together climb as one, for as long as parting them leads downhill.
import type { Vector } from '../../numerics/linear-algebra.js';
import type { Ordering, ParameterSpace } from '../parameters.js';
import type { Evaluation } from '../posterior/posterior.js';
import { clamp } from './coordinates.js';
import { createLandscape } from './landscape.js';
import { pointsAt, shifted, type Point } from './objective.js';
import { beginClimb, type Climb } from './polish.js';
import type { Accuracy } from './slopes.js';

/** In standard errors of the tied parameters' common value. */
const PARTING_STEPS = [1, 0.1, 0.01];

/** See `createLandscape`. */
type Leaders = readonly number[];

export interface Terrain {
  readonly space: ParameterSpace;
  readonly accuracy: Accuracy;
  evaluate(this: void, draws: readonly Vector[]): Promise<Evaluation[]>;
}

export interface TiedClimb {
  readonly leaders: Leaders;
  readonly climb: Climb;
}

/** Where a climb may go on, with other ties. */
interface Turn {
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

/** Where the climb has ended against an ordering, its two parameters can only go on together. */
async function tieUp({ leaders, climb }: TiedClimb, terrain: Terrain): Promise<Turn | undefined> {
  const { space, accuracy, evaluate } = terrain;
  const landscape = createLandscape(space, leaders, evaluate);
  const uphill = climb.slopes.map(({ gradient, curvature }, axis) => {
    // A climb can end a little more than a gradient's step short of an ordering, so this looks further.
    const reach = accuracy.hessianStep / Math.sqrt(curvature);
    const step = clamp(gradient / curvature, -reach, reach);
    return landscape.valuesAt(shifted(climb.point.position, axis, step));
  });
  const binding = space.orderings.find(({ above, below }) => uphill.some((at) => at[above] < at[below]));
  if (!binding) return undefined;

  const tied = tieInOrder(leaders, binding, landscape.valuesAt(climb.point.position), space);
  const point = (await pointsAt(createLandscape(space, tied, evaluate), [climb.point.position])).at(0);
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
  { leaders, climb }: TiedClimb,
  { moved, side }: Parting,
  ties: readonly Ordering[],
  { space, evaluate }: Terrain,
): Promise<Turn[]> {
  const kept = ties.filter(({ above, below }) => moved.has(above) === moved.has(below));
  const loosened = kept.reduce(tie, [...leaders.keys()]);
  const landscape = createLandscape(space, loosened, evaluate);
  const values = leaders.map((leader) => landscape.box[leader].toValue(climb.point.position[leader]));
  const positions = PARTING_STEPS.map((step) =>
    leaders.map((leader, axis) => {
      const error = landscape.box[leader].slopeAt(values[axis]) / Math.sqrt(climb.slopes[leader].curvature);
      return landscape.box[axis].toPosition(values[axis] + (moved.has(axis) ? side * step * error : 0));
    }),
  );
  return (await pointsAt(landscape, positions)).map((point) => ({ leaders: loosened, point }));
}

/** The other parameters have moved since a tie was made, so it may no longer bind. */
async function separate(ended: TiedClimb, terrain: Terrain): Promise<Turn | undefined> {
  const { leaders, climb } = ended;
  const ties = terrain.space.orderings.filter(({ above, below }) => leaders[above] === leaders[below]);
  const partings = ties.flatMap(({ above, below }) => [
    partingOf(above, 1, ties),
    partingOf(below, -1, ties),
  ]);
  const turns: Turn[] = [];
  for (const parting of partings) turns.push(...(await tryParting(ended, parting, ties, terrain)));
  return turns
    .filter(({ point }) => point.height > climb.point.height + terrain.accuracy.tolerance)
    .toSorted((first, second) => second.point.height - first.point.height)
    .at(0);
}

/**
 * A converged climb, begun anew with a tie made or undone; nothing if it is at a mode. Its steps count on, so
 * the limit on them also ends any round of tying and separating.
 */
export async function reviseTies(ended: TiedClimb, terrain: Terrain): Promise<TiedClimb | undefined> {
  const turn = (await tieUp(ended, terrain)) ?? (await separate(ended, terrain));
  if (!turn) return undefined;
  const landscape = createLandscape(terrain.space, turn.leaders, terrain.evaluate);
  const climb = await beginClimb(landscape, turn.point, terrain.accuracy);
  return { leaders: turn.leaders, climb: { ...climb, steps: ended.climb.steps } };
}
