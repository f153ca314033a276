// An estimator: all of an estimation but its data, so that it can be applied to many samples.
import type { Filter } from '../../kernels/filters/filters.js';
import { modelFromRecipe } from '../../models/load.js';
import type { Model, ModelRecipe } from '../../models/model.js';
import type { RegressionLayout } from '../../models/regression-layout.js';
import { configOf } from '../../runtime/config/config.js';
import type { PlaceOf } from '../../runtime/config/validation.js';
import { exchangeableLayout, withAllParameters } from '../config/all-parameters.js';
import { completeSpace, readModel, withFixedSolver } from '../config/model.js';
import { readOrderings, readParameters } from '../config/parameters.js';
import type { Config } from '../config/read.js';
import { estimationSchema, type Settings, type StudySearch } from '../config/schema.js';
import type { Problem } from '../posterior/posterior.js';

/** The keys of an estimation config that say what is estimated. */
export interface Estimated extends Pick<Settings, 'orderings' | 'parameters'> {
  readonly estimate: NonNullable<Settings['estimate']> | 'all';
}

/** Plain data, so that it can cross to a worker thread. */
export interface EstimatorRecipe extends Estimated, Pick<Settings, 'seed'> {
  readonly search: StudySearch;
  readonly model: ModelRecipe;
  readonly filter: Filter;
}

export interface Estimator {
  readonly recipe: EstimatorRecipe;
  readonly problem: Omit<Problem, 'data'>;
  /** This is present if the regimes are put in order once the searches have ended. */
  readonly relabelled?: RegressionLayout;
}

const NOWHERE: PlaceOf = () => ({ file: 'config' });

/** The estimation config that has these keys. Its refusals name the places that they have in `placeOf`. */
export function configFor(
  { estimate, orderings, parameters }: Estimated,
  model: Model,
  placeOf: PlaceOf = NOWHERE,
): Config {
  const estimatesAll = estimate === 'all';
  const defaults = estimationSchema.parse({ model: model.file });
  const config = configOf({
    name: 'estimator',
    folder: '.',
    placeOf,
    has: () => false,
    estimatesAll,
    settings: { ...defaults, orderings, parameters, estimate: estimatesAll ? undefined : estimate },
  });
  return estimatesAll ? withAllParameters(config, model) : config;
}

export function createEstimator(
  recipe: EstimatorRecipe,
  own: Model = modelFromRecipe(recipe.model),
  placeOf?: PlaceOf,
): Estimator {
  const config = configFor(recipe, own, placeOf);
  const parameters = readParameters(config);
  const exposed = withFixedSolver(readModel(config, own), parameters);
  const space = completeSpace({ parameters, orderings: readOrderings(config, parameters) }, exposed);
  return {
    recipe,
    problem: { ...exposed, ...space, filter: recipe.filter, skip: 0 },
    relabelled: exchangeableLayout(config, exposed.model),
  };
}
