// The posterior as the searching algorithms see it: an objective over positions.
import type { Vector } from '../../numerics/linear-algebra.js';
import { isOrdered, type ParameterSpace } from '../parameters.js';
import type { Evaluation } from '../posterior/posterior.js';
import { coordinateFor, type Coordinate } from './coordinates.js';
import type { Objective, Random } from './objective.js';

/** Drawing costs next to nothing, so a new source is drawn again until it is in order. */
const ORDERING_ATTEMPTS = 2000;

export interface PosteriorObjective extends Objective {
  readonly box: readonly Coordinate[];
  valuesAt(position: Vector): Vector;
}

/** `leaders` has, for each parameter, the one whose value it takes: itself, unless an ordering ties it. */
export function createObjective(
  space: ParameterSpace,
  leaders: readonly number[],
  posteriorAt: (draws: readonly Vector[]) => Promise<Evaluation[]>,
): PosteriorObjective {
  const box = space.parameters.map(coordinateFor);
  const valuesAt = (position: Vector): Vector =>
    leaders.map((leader) => box[leader].toValue(position[leader]));

  function draw(random: Random): Vector {
    for (let attempt = 1; ; attempt++) {
      const position = box.map((coordinate) => coordinate.draw(random));
      if (attempt === ORDERING_ATTEMPTS || isOrdered(space, valuesAt(position))) return position;
    }
  }

  async function evaluate(positions: readonly Vector[]): Promise<number[]> {
    return (await posteriorAt(positions.map(valuesAt))).map(({ logPosterior }) => logPosterior);
  }

  return { box, valuesAt, draw, evaluate };
}
