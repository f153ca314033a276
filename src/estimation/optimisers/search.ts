// One search, as a sequence of states. Each follows from the one before and the seed alone, so a search that
// is resumed from any of them ends in the same digits.
import { InputError } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import { openStream, uniform } from '../../numerics/random.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import type { ParameterSpace } from '../parameters.js';
import type { EvaluateOptions, Evaluation, Posterior } from '../posterior/posterior.js';
import { addToTally, causesIn, EMPTY_TALLY, REJECTION_LABELS } from '../rejections.js';
import type { Rejection, Tally } from '../rejections.js';
import type { Peak } from '../result.js';
import { reviseTies, type ActiveSet } from './active-set.js';
import { stepColony } from './bee-colony.js';
import { startBfgs, stepBfgs, type Iterate } from './bfgs.js';
import { ACCURACIES } from './derivatives.js';
import { firstColony, type FirstColony } from './first-colony.js';
import { measureHessian } from './hessian.js';
import { estimatesAt, restartBfgs } from './mode.js';
import type { Random } from './objective.js';
import { crossUnitRoot } from './unit-root.js';
import { createObjective, type SearchProblem } from './posterior-objective.js';

export interface SearchSettings {
  readonly seed: number | string;
  /** The number of this search among the independent ones, from 0. */
  readonly index: number;
  readonly sources: number;
  readonly cycles: number;
  readonly patience: number;
  readonly polish: number;
  /** Starting values of its own. */
  readonly start?: Vector;
}

export interface SearchState extends FirstColony {
  readonly tally: Tally;
  /** See `createObjective`. */
  readonly leaders: readonly number[];
  readonly bfgs?: Iterate;
  /** The peak is present once the search has ended. */
  readonly peak?: Peak;
  /** The peak's covariance is the sum of these changes' outer products. */
  readonly spreads?: readonly Vector[];
}

export interface SearchContext extends SearchProblem {
  readonly settings: SearchSettings;
}

export function firstState({ parameters }: ParameterSpace): SearchState {
  return { tally: EMPTY_TALLY, leaders: [...parameters.keys()] };
}

function randomFor({ seed, index }: SearchSettings, purpose: string): Random {
  const stream = openStream(seed, index, purpose);
  return () => uniform(stream);
}

/** Ends the search, unless the Hessian shows a way on. */
async function finish(ended: ActiveSet, context: SearchContext): Promise<Partial<SearchState>> {
  const { settings, accuracy, evaluate } = context;
  const { leaders, bfgs } = ended;
  const objective = createObjective(context, leaders);
  const hessian = await measureHessian(objective, bfgs, accuracy);
  const restarted = bfgs.converged ? await restartBfgs(objective, bfgs, hessian, context) : undefined;
  if (restarted && bfgs.steps < settings.polish) return { bfgs: restarted };

  const [{ logPosterior, logLikelihood, logPrior }] = await evaluate([
    objective.valuesAt(bfgs.point.position),
  ]);
  const estimates = estimatesAt(objective, ended, hessian, context);
  return {
    peak: { logPosterior, logLikelihood, logPrior, estimates, converged: bfgs.converged && !restarted },
    spreads: hessian.directions.map((direction) => objective.changeAlong(bfgs.point.position, direction)),
  };
}

/** What changes in the state. No `colony` after the first step means that every draw was rejected. */
export async function takeStep(state: SearchState, context: SearchContext): Promise<Partial<SearchState>> {
  const { settings, accuracy } = context;
  const { leaders, colony, bfgs } = state;
  const objective = createObjective(context, leaders);
  if (!colony) {
    const random = randomFor(settings, 'founding');
    return firstColony(objective, context, {
      size: settings.sources,
      isFirst: settings.index === 0,
      random,
      start: settings.start,
    });
  }
  if (colony.cycle < settings.cycles) {
    const random = randomFor(settings, `cycle ${colony.cycle}`);
    return { colony: await stepColony(objective, colony, { patience: settings.patience, random }) };
  }
  if (!bfgs) return { bfgs: await startBfgs(objective, colony.best, accuracy) };
  if (!bfgs.converged && bfgs.steps < settings.polish) {
    const crossed = await crossUnitRoot(objective, bfgs, context);
    return { bfgs: crossed ?? (await stepBfgs(objective, bfgs, accuracy)) };
  }
  const revised = bfgs.converged ? await reviseTies({ leaders, bfgs }, context) : undefined;
  return revised ?? finish({ leaders, bfgs }, context);
}

function noDrawError({ tally, guessRejection }: SearchState, example: Rejection | undefined): InputError {
  const counts = causesIn([tally]).map((cause) => `${REJECTION_LABELS[cause]}: ${tally.rejected[cause]}`);
  const advice = guessRejection
    ? `Move the priors, the bounds or the "start" values. Those failed thus: ${guessRejection.reason}`
    : `Move the priors or bounds, or give "start" values. The model's own values failed thus: ${example?.reason}`;
  return new InputError(
    `all ${counted(tally.draws, 'draw')} were rejected (${counts.join('; ')}). ${advice}`,
  );
}

/** The next state: the initial colony, one of its cycles, a BFGS step, or the mode with its standard errors. */
export async function advance(
  state: SearchState,
  space: ParameterSpace,
  posterior: Pick<Posterior, 'evaluate' | 'engine' | 'gradientMethod'>,
  settings: SearchSettings,
): Promise<SearchState> {
  let { tally } = state;
  let example: Rejection | undefined;
  async function evaluate(draws: readonly Vector[], options?: EvaluateOptions): Promise<Evaluation[]> {
    const evaluations = await posterior.evaluate(draws, options);
    tally = addToTally(tally, evaluations);
    example = evaluations.at(-1)?.rejection;
    return evaluations;
  }

  const accuracy = ACCURACIES[posterior.engine.precision];
  const context = { space, settings, accuracy, evaluate, gradientMethod: await posterior.gradientMethod() };
  const next = { ...state, ...(await takeStep(state, context)), tally };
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
