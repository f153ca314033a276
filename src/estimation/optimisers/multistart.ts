// Several searches of which only the highest is wanted, so that only that one is finished and has its Hessian measured.
import { allFinished } from '../../runtime/all-finished.js';
import type { Rejection } from '../rejections.js';
import type { Peak } from '../result.js';
import type { SearchProblem } from './active-set.js';
import { firstState, takeStep, type SearchContext, type SearchSettings, type SearchState } from './search.js';

/** Nothing where every first draw was rejected. */
async function advanceUntil(
  from: SearchState,
  context: SearchContext,
  isFarEnough: (state: SearchState) => boolean,
): Promise<SearchState | undefined> {
  let state = from;
  while (!state.peak && !isFarEnough(state)) {
    state = { ...state, ...(await takeStep(state, context)) };
    if (!state.colony) return undefined;
  }
  return state;
}

/** The highest peak or, where no search could begin, why the last draw was rejected. */
export async function highestPeak(
  problem: SearchProblem,
  searches: readonly SearchSettings[],
): Promise<Peak | Rejection> {
  let rejection: Rejection | undefined;
  const evaluate: SearchProblem['evaluate'] = async (draws) => {
    const evaluations = await problem.evaluate(draws);
    rejection = evaluations.at(-1)?.rejection ?? rejection;
    return evaluations;
  };
  const ended = await allFinished(
    searches.map(async (settings) => {
      const context = { ...problem, evaluate, settings };
      const state = await advanceUntil(
        firstState(problem.space),
        context,
        ({ bfgs }) => bfgs?.converged ?? false,
      );
      return state ? [{ state, context, value: state.bfgs!.point.objectiveValue }] : [];
    }),
  );
  const best = ended
    .flat()
    .sort((first, second) => second.value - first.value)
    .at(0);
  return best ? (await advanceUntil(best.state, best.context, () => false))!.peak! : rejection!;
}
