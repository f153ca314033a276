// Several searches of which only the highest is wanted. One that follows another or cannot catch up is dropped, and
// only the highest is finished and has its Hessian measured.
import { dot } from '../../numerics/linear-algebra.js';
import { allFinished } from '../../runtime/all-finished.js';
import type { Rejection } from '../rejections.js';
import type { Peak } from '../result.js';
import type { Iterate } from './bfgs.js';
import type { SearchProblem } from './posterior-objective.js';
import { firstState, takeStep, type SearchContext, type SearchSettings, type SearchState } from './search.js';

/** A search within this many standard errors of a higher one is on the same peak. */
const SAME_PEAK = 1;
/** A search that at its present pace would need more steps to reach the highest is given up. */
const MOST_STEPS_BEHIND = 1000;

interface Search {
  readonly context: SearchContext;
  readonly state: SearchState;
  /** What the last quasi-Newton step gained. */
  readonly gain: number;
}

const valueOf = ({ bfgs }: SearchState): number => bfgs?.point.objectiveValue ?? -Infinity;
const isClimbing = ({ state }: Search): boolean => !state.peak && !state.bfgs?.converged;

async function stepped({ context, state: before }: Search): Promise<Search> {
  const state = { ...before, ...(await takeStep(before, context)) };
  return { context, state, gain: valueOf(state) - valueOf(before) };
}

function isNear({ point }: Iterate, { point: centre, negativeHessian, derivatives }: Iterate): boolean {
  const gap = point.position.map((at, axis) => at - centre.position[axis]);
  const square = gap.reduce(
    (total, own, axis) =>
      total + own * (negativeHessian ? dot(negativeHessian[axis], gap) : derivatives[axis].curvature * own),
    0,
  );
  return square < SAME_PEAK ** 2;
}

/** The highest comes first. */
function worthGoingOn(searches: readonly Search[]): Search[] {
  const begun = searches.filter(({ state }) => state.colony);
  if (!begun.every(({ state }) => state.bfgs)) return begun;
  const ranked = begun.sort((first, second) => valueOf(second.state) - valueOf(first.state));
  return ranked.filter(
    ({ state, gain }, rank) =>
      rank === 0 ||
      (valueOf(ranked[0].state) - valueOf(state) < MOST_STEPS_BEHIND * gain &&
        !ranked.slice(0, rank).some((higher) => isNear(state.bfgs!, higher.state.bfgs!))),
  );
}

/** The highest peak or, where no search could begin, why the last draw was rejected. */
export async function highestPeak(
  problem: SearchProblem,
  settings: readonly SearchSettings[],
): Promise<Peak | Rejection> {
  let rejection: Rejection | undefined;
  const evaluate: SearchProblem['evaluate'] = async (draws, options) => {
    const evaluations = await problem.evaluate(draws, options);
    rejection = evaluations.at(-1)?.rejection ?? rejection;
    return evaluations;
  };
  let searches = settings.map((own): Search => ({
    context: { ...problem, evaluate, settings: own },
    state: firstState(problem.space),
    gain: Infinity,
  }));
  while (searches.some(isClimbing)) {
    searches = worthGoingOn(
      await allFinished(searches.map(async (one) => (isClimbing(one) ? stepped(one) : one))),
    );
  }
  let best = searches.at(0);
  while (best && !best.state.peak) best = await stepped(best);
  return best?.state.peak ?? rejection!;
}
