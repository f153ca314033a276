// A study of estimators fits every sample of an experiment. This file fits a group of samples side by side, so that
// their draws fill the engine's lanes, and `threads.ts` shares the groups out.
// A sample's fit depends on its data, the seed and its number alone.
import type { PreparedData } from '../../analysis/prepare.js';
import { pick, tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { allFinished } from '../../runtime/all-finished.js';
import { InputError } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import { relabelling } from '../automatic/regime-order.js';
import { startFromData } from '../automatic/starts.js';
import { STUDY_SEARCHES } from '../config/schema.js';
import { highestPeak } from '../optimisers/multistart.js';
import { ACCURACIES } from '../optimisers/derivatives.js';
import type { SearchProblem } from '../optimisers/posterior-objective.js';
import type { SearchSettings } from '../optimisers/search.js';
import type { ParameterSpace } from '../parameters.js';
import type { Posterior } from '../posterior/posterior.js';
import type { ParameterEstimate } from '../result.js';
import type { Estimator } from './estimator.js';
import { inLockstep } from '../posterior/lockstep.js';

export interface NumberedSample {
  /** The sample's number, from 0. */
  readonly number: number;
  readonly data: PreparedData;
}

/** [estimated parameter], or why the sample has no estimates. */
export type SampleFit = readonly ParameterEstimate[] | string;

interface Beginning {
  readonly space: ParameterSpace;
  /** [search]: its starting values. One that has none begins at the best of some draws. */
  readonly starts: readonly (Vector | undefined)[];
}

function beginningOn({ recipe, problem }: Estimator, data: PreparedData): Beginning {
  const { model, parameters } = problem;
  const { searches } = recipe.search;
  if (recipe.estimate !== 'all') {
    const guess = parameters.map(({ start, modelValue }) => start ?? modelValue ?? NaN);
    const first = guess.some(Number.isNaN) ? undefined : guess;
    return {
      space: problem,
      starts: tabulate(searches ?? STUDY_SEARCHES, (index) => (index === 0 ? first : undefined)),
    };
  }
  const names = parameters.map(({ name }) => name);
  const automatic = startFromData(model.regression!, names, [data], model.observables);
  const starts = tabulate(searches ?? automatic.guesses.length, (index) => automatic.guesses.at(index));
  return { space: { ...problem, parameters: automatic.parameters }, starts };
}

function listSearches({ recipe }: Estimator, { space, starts }: Beginning, sample: number): SearchSettings[] {
  const { sources, cycles, polish, patience = sources * space.parameters.length } = recipe.search;
  const shared = { seed: `${recipe.seed}, sample ${sample}`, cycles, polish, patience };
  return starts.map((start, index) => ({
    ...shared,
    index,
    start,
    sources: start && cycles === 0 ? 1 : sources,
  }));
}

async function fitSample(
  estimator: Estimator,
  { number, data }: NumberedSample,
  searching: Omit<SearchProblem, 'space'>,
): Promise<SampleFit> {
  let beginning: Beginning;
  try {
    beginning = beginningOn(estimator, data);
  } catch (error) {
    if (error instanceof InputError) return error.reason;
    throw error;
  }
  const searches = listSearches(estimator, beginning, number);
  const peak = await highestPeak({ ...searching, space: beginning.space }, searches);
  if ('cause' in peak) return `Every draw was rejected, the last thus: ${peak.reason}`;
  if (!peak.converged)
    return `The search did not converge in ${counted(searches[0].polish, 'step')}. Raise search.polish.`;

  const { relabelled } = estimator;
  const { estimates } = peak;
  const values = estimates.map(({ value }) => value);
  return relabelled
    ? pick(estimates, relabelling(relabelled, estimator.problem.modelNames, values))
    : estimates;
}

/** All the samples' searches, and then their Hessians, advance together in the engine's lanes. */
export async function fitSamples(
  estimator: Estimator,
  posterior: Posterior,
  samples: readonly NumberedSample[],
): Promise<SampleFit[]> {
  const evaluate = inLockstep(posterior);
  const shared = {
    accuracy: ACCURACIES[posterior.engine.precision],
    gradientMethod: await posterior.gradientMethod(),
  };
  return allFinished(
    samples.map((sample) =>
      fitSample(estimator, sample, {
        ...shared,
        evaluate: (draws, options) => evaluate(draws, sample.data, options),
      }),
    ),
  );
}
