// The posterior as the searching algorithms see it: an objective over positions.
import type { Vector } from '../../numerics/linear-algebra.js';
import { isOrdered, type ParameterSpace } from '../parameters.js';
import type { GradientMethod, Posterior } from '../posterior/posterior.js';
import { coordinateFor, type Coordinate } from './coordinates.js';
import type { Accuracy } from './derivatives.js';
import type { Objective, Random, Sloped } from './objective.js';
import { breakSticks, gradientInShares, sharesOf } from './transition-rows.js';

/** Drawing costs next to nothing, so a new source is drawn again until it is in order. */
const ORDERING_ATTEMPTS = 2000;
/** The step, in standard errors. Stick-breaking is linear in each share, so its difference is as good as exact. */
const JACOBIAN_STEP = 1e-4;

export interface SearchProblem {
  readonly space: ParameterSpace;
  readonly accuracy: Accuracy;
  readonly evaluate: Posterior['evaluate'];
  /** Where the gradient is not exact, the search takes its own differences, which also give it curvatures. */
  readonly gradientMethod?: GradientMethod;
}

export interface PosteriorObjective extends Objective {
  readonly box: readonly Coordinate[];
  /** The values before the probabilities of a row are fitted into it: see `breakSticks`. */
  sharesAt(position: Vector): Vector;
  valuesAt(position: Vector): Vector;
  positionOf(values: Vector): Vector;
  /** The derivative of the values along a direction. */
  changeAlong(position: Vector, direction: Vector): Vector;
}

const boxes = new WeakMap<ParameterSpace, readonly Coordinate[]>();

/** `leaders` has, for each parameter, the one whose value it takes: itself, unless an ordering ties it. */
export function createObjective(
  { space, evaluate: posteriorAt, gradientMethod }: Omit<SearchProblem, 'accuracy'>,
  leaders: readonly number[],
): PosteriorObjective {
  const box = boxes.get(space) ?? boxes.set(space, space.parameters.map(coordinateFor)).get(space)!;
  const [lastPosition, lastShares] = [box.map(() => NaN), box.map(() => NaN)];

  /** Most positions differ from the one before along one or two axes. */
  function sharesAt(position: Vector): Vector {
    for (let axis = 0; axis < box.length; axis++) {
      const at = position[leaders[axis]];
      if (at !== lastPosition[axis]) lastShares[axis] = box[leaders[axis]].toValue((lastPosition[axis] = at));
    }
    return lastShares.slice();
  }
  const valuesAt = (position: Vector): Vector => breakSticks(space, sharesAt(position));
  const positionOf = (values: Vector): Vector =>
    sharesOf(space, values).map((share, axis) => box[axis].toPosition(share));

  function changeAlong(position: Vector, direction: Vector): Vector {
    const [shares, values] = [sharesAt(position), valuesAt(position)];
    const changes = leaders.map((leader) => box[leader].slopeAt(shares[leader]) * direction[leader]);
    const moved = breakSticks(
      space,
      shares.map((share, axis) => share + JACOBIAN_STEP * changes[axis]),
    );
    return changes.map((change, axis) =>
      values[axis] === shares[axis] ? change : (moved[axis] - values[axis]) / JACOBIAN_STEP,
    );
  }

  function draw(random: Random): Vector {
    for (let attempt = 1; ; attempt++) {
      const position = box.map((coordinate) => coordinate.draw(random));
      if (attempt === ORDERING_ATTEMPTS || isOrdered(space, valuesAt(position))) return position;
    }
  }

  async function evaluate(positions: readonly Vector[]): Promise<number[]> {
    return (await posteriorAt(positions.map(valuesAt))).map(({ logPosterior }) => logPosterior);
  }

  /** A leader moves all the parameters that are tied to it. */
  function gradientAt(position: Vector, inValues: Vector): Vector {
    const shares = sharesAt(position);
    const gradient = box.map(() => 0);
    gradientInShares(space, shares, inValues).forEach((slope, axis) => {
      gradient[leaders[axis]] += slope * box[leaders[axis]].slopeAt(shares[axis]);
    });
    return gradient;
  }

  async function withGradient(positions: readonly Vector[]): Promise<Sloped[]> {
    const evaluations = await posteriorAt(positions.map(valuesAt), { gradient: true });
    return evaluations.map(({ logPosterior, gradient }, at) => ({
      value: logPosterior,
      gradient: gradient && gradientAt(positions[at], gradient),
    }));
  }

  const objective = { box, sharesAt, valuesAt, positionOf, changeAlong, draw, evaluate };
  return gradientMethod === 'exact' ? { ...objective, withGradient } : objective;
}
