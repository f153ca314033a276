// One search, as a sequence of states. Each follows from the one before and the seed alone, so a search that
// is resumed from any of them ends in the same digits.
import { InputError } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import { openStream, uniform } from '../../numerics/random.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import type { ParameterSpace } from '../parameters.js';
import type { Evaluation, Posterior } from '../posterior/posterior.js';
import { addToTally, causesIn, EMPTY_TALLY, REJECTION_LABELS } from '../rejections.js';
import type { Rejection, Tally } from '../rejections.js';
import type { Doubt, Peak } from '../result.js';
import { colonyOn, stepColony, initialiseColony, type Colony } from './bee-colony.js';
import { clamp } from './coordinates.js';
import { createObjective, type PosteriorObjective } from './posterior-objective.js';
import { type Point, type Random } from './objective.js';
import { initialiseBfgs, stepBfgs, type BfgsState } from './bfgs.js';
import { ACCURACIES } from './derivatives.js';
import { standardErrors, type AxisError } from './standard-errors.js';
import { reviseTies, type SearchProblem } from './active-set.js';

export interface SearchSettings {
  readonly seed: number | string;
  /** Which of the independent searches this is, from 0. */
  readonly index: number;
  readonly sources: number;
  readonly cycles: number;
  readonly patience: number;
  readonly polish: number;
}

export interface SearchState {
  readonly tally: Tally;
  /** See `createObjective`. */
  readonly leaders: readonly number[];
  readonly colony?: Colony;
  /** Why the config's guess could not be used. */
  readonly guessRejection?: Rejection;
  /** Present if every draw for the colony was rejected, so that it has only the guess. */
  readonly foundedOnGuess?: true;
  readonly bfgs?: BfgsState;
  /** Present once the search has ended. */
  readonly peak?: Peak;
}

interface SearchContext extends SearchProblem {
  readonly settings: SearchSettings;
}

const DOUBTS: Record<Exclude<AxisError, number>, Doubt> = {
  lower: 'lower-bound',
  upper: 'upper-bound',
  rejection: 'edge',
  flat: 'not-identified',
};

export function firstState({ parameters }: ParameterSpace): SearchState {
  return { tally: EMPTY_TALLY, leaders: [...parameters.keys()] };
}

function randomFor({ seed, index }: SearchSettings, purpose: string): Random {
  const stream = openStream(seed, index, purpose);
  return () => uniform(stream);
}

/** The position of the config's `start` values, if it has any. */
function guessIn({ box }: PosteriorObjective, { parameters }: ParameterSpace): Vector | undefined {
  if (parameters.every(({ start }) => start === undefined)) return undefined;
  return parameters.map(({ prior, lower, upper, start }, axis) =>
    box[axis].toPosition(start ?? clamp(prior?.mean ?? (lower + upper) / 2, lower, upper)),
  );
}

/** The guess joins the first search. The others stay independent of it, unless they find nothing else. */
async function firstColony(
  objective: PosteriorObjective,
  { space, settings, evaluate }: SearchContext,
): Promise<Partial<SearchState>> {
  const size = settings.sources;
  const found = (guesses: readonly Point[]): Promise<Colony | undefined> =>
    initialiseColony(objective, { size, guesses, random: randomFor(settings, 'founding') });
  const position = guessIn(objective, space);
  if (!position) return { colony: await found([]) };

  const [{ logPosterior: objectiveValue, rejection }] = await evaluate([objective.valuesAt(position)]);
  if (rejection) return { colony: await found([]), guessRejection: rejection };
  const guess = { position, objectiveValue };
  if (settings.index === 0) return { colony: await found([guess]) };
  const colony = await found([]);
  return colony ? { colony } : { colony: colonyOn([guess], size), foundedOnGuess: true };
}

async function describeMode(
  objective: PosteriorObjective,
  { leaders }: SearchState,
  bfgs: BfgsState,
  { accuracy, evaluate }: SearchContext,
): Promise<Peak> {
  const values = objective.valuesAt(bfgs.point.position);
  const errors = await standardErrors(objective, bfgs, accuracy);
  const [{ logPosterior, logLikelihood, logPrior }] = await evaluate([values]);
  const estimates = values.map((value, axis) => {
    const error = errors[axis];
    if (leaders[axis] !== axis) return { value, standardError: null, doubt: 'ordering' as const };
    if (typeof error !== 'number') return { value, standardError: null, doubt: DOUBTS[error] };
    // The gradient is zero at a mode, so the Hessian changes coordinates by the Jacobian alone.
    return { value, standardError: error * objective.box[axis].slopeAt(value) };
  });
  return { logPosterior, logLikelihood, logPrior, estimates, converged: bfgs.converged };
}

async function takeStep(state: SearchState, context: SearchContext): Promise<Partial<SearchState>> {
  const { space, settings, accuracy, evaluate } = context;
  const { leaders, colony, bfgs } = state;
  const objective = createObjective(space, leaders, evaluate);
  if (!colony) return firstColony(objective, context);
  if (colony.cycle < settings.cycles) {
    const random = randomFor(settings, `cycle ${colony.cycle}`);
    return { colony: await stepColony(objective, colony, { patience: settings.patience, random }) };
  }
  if (!bfgs) return { bfgs: await initialiseBfgs(objective, colony.best, accuracy) };
  if (!bfgs.converged && bfgs.steps < settings.polish) {
    return { bfgs: await stepBfgs(objective, bfgs, accuracy) };
  }
  const revised = bfgs.converged ? await reviseTies({ leaders, bfgs }, context) : undefined;
  return revised ?? { peak: await describeMode(objective, state, bfgs, context) };
}

function noDrawError({ tally, guessRejection }: SearchState, example: Rejection | undefined): InputError {
  const counts = causesIn([tally]).map((cause) => `${REJECTION_LABELS[cause]}: ${tally.rejected[cause]}`);
  const advice = guessRejection
    ? `Move the priors, the bounds or the "start" values. Those failed thus: ${guessRejection.reason}`
    : `Move the priors or bounds, or give "start" values. The last one failed thus: ${example?.reason}`;
  return new InputError(
    `all ${counted(tally.draws, 'draw')} were rejected (${counts.join('; ')}). ${advice}`,
  );
}

/** The next state: the initial colony, one of its cycles, a BFGS step, or the mode with its standard errors. */
export async function advance(
  state: SearchState,
  space: ParameterSpace,
  posterior: Pick<Posterior, 'evaluate' | 'engine'>,
  settings: SearchSettings,
): Promise<SearchState> {
  let { tally } = state;
  let example: Rejection | undefined;
  async function evaluate(draws: readonly Vector[]): Promise<Evaluation[]> {
    const evaluations = await posterior.evaluate(draws);
    tally = addToTally(tally, evaluations);
    example = evaluations.at(-1)?.rejection;
    return evaluations;
  }

  const accuracy = ACCURACIES[posterior.engine.precision];
  const next = { ...state, ...(await takeStep(state, { space, settings, accuracy, evaluate })), tally };
  if (!next.colony) throw noDrawError(next, example);
  return next;
}

/** The share of the search's draws that is behind it, by a guess of how long the polish will take. */
export function shareDone({ leaders, colony, bfgs, peak }: SearchState, settings: SearchSettings): number {
  if (peak) return 1;
  const count = leaders.length;
  const steps = Math.min(settings.polish, 10 + 4 * count);
  const draws = (cycles: number, taken: number): number =>
    2 * settings.sources * cycles + (2 * count + 4) * Math.min(taken, steps);
  return draws(colony?.cycle ?? 0, bfgs?.steps ?? 0) / (draws(settings.cycles, steps) + count * (count + 1));
}
