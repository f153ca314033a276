// Where a search begins: at draws from the priors or, if all of those are rejected, near values that are valid.
import type { Vector } from '../../numerics/linear-algebra.js';
import type { EstimatedParameter } from '../parameters.js';
import type { Rejection } from '../rejections.js';
import type { SearchProblem } from './posterior-objective.js';
import { initialiseColony, type Colony } from './bee-colony.js';
import { clamp } from './coordinates.js';
import type { Objective, Point, Random } from './objective.js';
import type { PosteriorObjective } from './posterior-objective.js';

export interface FirstColony {
  readonly colony?: Colony;
  /** Why the config's guess could not be used. */
  readonly guessRejection?: Rejection;
  /** This is set if every first draw was rejected, so that the colony began near the guess or the model's values. */
  readonly foundedOnGuess?: true;
}

/** Each batch of draws lies half as far from the centre as the one before. */
function shrinkingTowards(centre: Vector, objective: Objective, size: number): Objective {
  let drawn = 0;
  function draw(random: Random): Vector {
    const factor = 0.5 ** Math.ceil(++drawn / size);
    return objective.draw(random).map((at, axis) => centre[axis] + factor * (at - centre[axis]));
  }
  return { ...objective, draw };
}

interface FirstDraws {
  readonly size: number;
  readonly isFirst: boolean;
  readonly random: Random;
  /** This search's own starting values. */
  readonly start?: Vector;
}

/** Only the first search is given the config's guess, so that the others are independent of it. */
export async function firstColony(
  objective: PosteriorObjective,
  { space, evaluate }: SearchProblem,
  { size, isFirst, random, start }: FirstDraws,
): Promise<FirstColony> {
  async function tryValues(
    valueOf: (parameter: EstimatedParameter, index: number) => number | undefined,
  ): Promise<{ point?: Point; rejection?: Rejection }> {
    const values = space.parameters.map((parameter, index) => {
      const { prior, lower, upper, scale } = parameter;
      return clamp(
        valueOf(parameter, index) ?? (prior ?? scale)?.centre ?? (lower + upper) / 2,
        lower,
        upper,
      );
    });
    const position = objective.positionOf(values);
    const [{ logPosterior, rejection }] = await evaluate([objective.valuesAt(position)]);
    return rejection ? { rejection } : { point: { position, objectiveValue: logPosterior } };
  }

  const own = start && (await tryValues((_, index) => start[index])).point;
  if (own) return { colony: await initialiseColony(objective, { size, guesses: [own], random }) };

  const hasGuess = space.parameters.some(({ start }) => start !== undefined);
  const { point: guess, rejection: guessRejection } = hasGuess ? await tryValues(({ start }) => start) : {};
  const colony = await initialiseColony(objective, {
    size,
    guesses: guess && isFirst ? [guess] : [],
    random,
  });
  if (colony) return { colony, guessRejection };

  const centre = guess ?? (await tryValues(({ modelValue }) => modelValue)).point;
  if (!centre) return { guessRejection };
  const near = shrinkingTowards(centre.position, objective, size);
  const guesses = isFirst ? [centre] : [];
  return {
    colony: await initialiseColony(near, { size, guesses, random }),
    guessRejection,
    foundedOnGuess: true,
  };
}
