// Runs the independent gradient searches to their ends, and joins the modes that they found.
import { ComputationError } from '../../runtime/errors.js';
import { maximum, sum, tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { withCheckpoints } from '../checkpoints.js';
import { findLabels } from '../modes/labels.js';
import { logMassOf } from '../modes/laplace.js';
import { hasEnded, startSearch, stepSearch, withMode } from '../modes/search.js';
import type { ClimbSettings, ModeSearch, ReachedMode, Surface } from '../modes/search.js';
import type { FirstColony } from '../optimisers/first-colony.js';
import { createObjective } from '../optimisers/posterior-objective.js';
import { advance, firstState } from '../optimisers/search.js';
import type { Posterior } from '../posterior/posterior.js';
import { addToTally, type Tally } from '../rejections.js';
import { createDensity } from '../unconstrained/density.js';
import { createTransform } from '../unconstrained/transform.js';
import { pathOf, resume, sideBySide, type Job } from './job.js';

/** The climbs start from the best of this many times as many draws. */
const DRAWS_PER_CLIMB = 4;

export interface GradientSearch extends Omit<FirstColony, 'colony'> {
  readonly tally: Tally;
  readonly starts: readonly Vector[];
  /** This is the highest log posterior among the starts. */
  readonly bestStart: number;
  readonly search: ModeSearch;
  /** This is set once the search has begun again within the orderings. */
  readonly isSecondTry?: true;
}

export interface FoundMode extends ReachedMode {
  /** These are the searches that found it, counted from 0. */
  readonly searches: readonly number[];
}

export interface Climbed {
  readonly searches: readonly GradientSearch[];
  /** The heaviest comes first. */
  readonly modes: readonly FoundMode[];
}

export function surfaceOf({ plan: { problem } }: Job, evaluate: Posterior['evaluate']): Surface {
  return {
    space: problem,
    labels: findLabels(problem.model, problem.modelNames),
    ordered: createDensity(createTransform(problem), evaluate),
    free: createDensity(createTransform(problem, { unordered: true }), evaluate),
  };
}

/** A climb takes about this many gradients. */
const climbCost = (parameters: number): number => 12 + parameters;

/** This is a guess, in gradients, for sharing the progress out before any search has begun. */
export const expectedGradients = (
  { climbs, hops }: Omit<ClimbSettings, 'index'>,
  parameters: number,
): number => (2 * climbs + 2.5 * hops) * climbCost(parameters);

/** The first draws are a bee colony's, so a guess and a prior that is mostly rejected are treated alike in both. */
async function firstDraws(
  job: Job,
  surface: Surface,
  { seed, index, climbs }: ClimbSettings,
): Promise<GradientSearch> {
  const { problem, search } = job.plan;
  const own = search.colonies.at(index)?.start;
  const settings = {
    seed,
    index,
    sources: DRAWS_PER_CLIMB * climbs,
    cycles: 0,
    patience: 1,
    polish: 0,
    start: own,
  };
  const { colony, tally, leaders, guessRejection, foundedOnGuess } = await advance(
    firstState(problem),
    problem,
    job.posterior,
    settings,
  );
  const objective = createObjective({ space: problem, evaluate: job.posterior.evaluate }, leaders);
  const { sources, best } = colony!;
  // The first source is the guess, if there is one.
  const ranked = [
    sources[0],
    ...sources.slice(1).sort((left, right) => right.objectiveValue - left.objectiveValue),
  ];
  const isGuessed =
    own !== undefined || (index === 0 && problem.parameters.some(({ start }) => start !== undefined));
  const chosen = isGuessed
    ? ranked
    : ranked.sort((left, right) => right.objectiveValue - left.objectiveValue);
  const starts = [...new Set(chosen.map(({ position }) => position))]
    .slice(0, climbs)
    .map(objective.valuesAt);
  const begun = { starts, bestStart: best.objectiveValue, search: startSearch(starts, surface) };
  return { tally, guessRejection, foundedOnGuess, ...begun };
}

/** The hops that are left are those that must find nothing. Each find puts the end off, so the share can stand still. */
function shareDone(state: GradientSearch | undefined, { hops }: ClimbSettings, parameters: number): number {
  if (!state) return 0;
  const { search, tally } = state;
  if (hasEnded(search)) return 1;
  const hopsLeft = Math.max(search.hopsAtLastFind + hops - search.hops, 0) * (search.hops === 0 ? 2.5 : 1);
  return tally.draws / (tally.draws + (hopsLeft + search.climbers.length / 2) * climbCost(parameters));
}

function joinModes(searches: readonly GradientSearch[]): FoundMode[] {
  const merge = (higher: FoundMode, lower: FoundMode): FoundMode => ({
    ...higher,
    searches: [...new Set([...higher.searches, ...lower.searches])].sort((left, right) => left - right),
  });
  return searches
    .flatMap(({ search }, index) => search.modes.map((mode): FoundMode => ({ ...mode, searches: [index] })))
    .sort((left, right) => logMassOf(right) - logMassOf(left))
    .reduce<FoundMode[]>((modes, mode) => withMode(modes, mode, merge), []);
}

/** Their checkpoints are of the kind `climbs` where the bee colony's are those of the searches. */
export async function runClimbs(
  job: Job,
  count: number,
  kind: 'search' | 'climbs' = 'search',
): Promise<Climbed> {
  const { problem, search } = job.plan;
  const settings = tabulate(count, (index) => ({ ...search.gradient, index }));
  const paths = settings.map((own) => pathOf(job, `${kind}-${own.index + 1}`, own));
  const states = resume<GradientSearch>(job, kind, paths);
  let done = 0;
  function report(): void {
    done = Math.max(
      done,
      sum(states.map((state, at) => shareDone(state, settings[at], problem.parameters.length))),
    );
    const found = maximum(states.map((state) => state?.search.modes.length ?? 0));
    job.onProgress?.({ stage: found > 1 ? `Searching (${found} modes)` : 'Searching', done, total: count });
  }

  const searches = await sideBySide(job, count, (index, goOn) =>
    withCheckpoints<GradientSearch, GradientSearch>(paths[index], async (keep) => {
      let tally: Tally;
      const surface = surfaceOf(job, async (draws, options) => {
        const evaluations = await job.posterior.evaluate(draws, options);
        tally = addToTally(tally, evaluations);
        return evaluations;
      });
      async function next(state: GradientSearch | undefined): Promise<GradientSearch> {
        if (!state) return firstDraws(job, surface, settings[index]);
        ({ tally } = state);
        const stepped = await stepSearch(state.search, surface, settings[index]);
        if (!hasEnded(stepped) || stepped.modes.length > 0) return { ...state, search: stepped, tally };
        // Every climb ended out of order, where putting it in order was rejected.
        if (!state.isSecondTry)
          return { ...state, search: startSearch(state.starts, surface, false), tally, isSecondTry: true };
        throw new ComputationError(
          'no start of a search had a gradient. Try "search: { method: bee-colony }".',
        );
      }
      let state = states[index];
      while (!state || !hasEnded(state.search)) {
        goOn();
        state = states[index] = await next(state);
        report();
        await keep(state);
      }
      return state;
    }),
  );
  return { searches, modes: joinModes(searches) };
}
