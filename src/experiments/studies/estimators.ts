// What each filter model estimates, and the true values that its estimates are held against.
import { readModel, valueIn } from '../../estimation/config/model.js';
import { readOrderings, readParameters } from '../../estimation/config/parameters.js';
import { tidyName } from '../../models/regime-values.js';
import { STUDY_SEARCHES, studySearchSchema } from '../../estimation/config/schema.js';
import { isOrdered } from '../../estimation/parameters.js';
import {
  configFor,
  createEstimator,
  type Estimated,
  type Estimator,
} from '../../estimation/studies/estimator.js';
import type { Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { unlessRefused } from '../../runtime/errors.js';
import { listNames, quote } from '../../runtime/names.js';
import type { Config } from '../config/read.js';

/** A calibration's model, and a filter model. */
export interface ModelPair {
  readonly true: Model;
  readonly believed: Model;
  /** The parameters that the filter model sets. */
  readonly fixed: ReadonlyMap<string, number>;
}

export interface PassEstimator extends Estimator {
  /** [estimated parameter]: NaN where the true model has no such parameter. */
  readonly truths: Vector;
  /** This is roughly the number of likelihoods that one fit takes. */
  readonly evaluations: number;
}

/** The value that a model gives an estimated name, if the model could estimate it. */
function valueOf(model: Model, key: string): number | undefined {
  const config = configFor({ estimate: new Map([[key, {}]]), orderings: [] }, model);
  const exposed = unlessRefused(() => readModel(config, model));
  return exposed && valueIn(exposed.model, exposed.modelNames[0]);
}

/** A filter model leaves out the parameters that it sets or has not got, and the orderings of those. */
function estimatedBy(config: Config, { true: truth, believed, fixed }: ModelPair): Estimated {
  const { estimate: listed, orderings = [] } = config.settings;
  const written = { estimate: listed!, orderings };
  if (believed === truth) return written;
  if (written.estimate === 'all') return { ...written, parameters: new Map(fixed) };

  const whole = configFor(written, believed, config.placeOf);
  const parameters = readParameters(whole);
  const estimate = new Map(
    [...written.estimate].filter(([key]) => !fixed.has(key) && valueOf(believed, key) !== undefined),
  );
  const kept = [...estimate.keys()].map(tidyName);
  const links = readOrderings(whole, parameters).map(({ above, below }) =>
    [above, below].map((at) => parameters[at].name),
  );
  return {
    estimate,
    orderings: links
      .filter((link) => link.every((name) => kept.includes(name)))
      .map((link) => link.join(' > ')),
  };
}

/** Refuses a name that no filter model estimates, with the true model's reason if it has one. */
export function refuseUnestimated(config: Config, truth: Model, estimators: readonly Estimator[]): void {
  const { estimate } = config.settings;
  if (estimate === 'all') return;
  const names = new Set(estimators.flatMap(({ problem }) => problem.parameters.map(({ name }) => name)));
  const left = [...estimate!].find(([key]) => !names.has(tidyName(key)));
  if (!left) return;
  readModel(configFor({ estimate: new Map([left]), orderings: [] }, truth, config.placeOf), truth);
  config.refuse(['estimate', left[0]], 'every filter model sets it or is without it.');
}

/** A search takes some 25 evaluations for each parameter. */
function evaluationsOf({ problem, recipe }: Estimator): number {
  const { searches = STUDY_SEARCHES, sources, cycles } = recipe.search;
  return searches * (25 * problem.parameters.length + 2 * sources * cycles);
}

function trueValues({ problem }: Estimator, models: ModelPair): number[] {
  return problem.parameters.map(
    ({ name, modelValue }) =>
      (models.believed === models.true ? modelValue : valueOf(models.true, name)) ?? NaN,
  );
}

export function estimatorFor(config: Config, models: ModelPair, filter: Filter): PassEstimator {
  const { seed, search = studySearchSchema.parse({}) } = config.settings;
  const recipe = { ...estimatedBy(config, models), model: models.believed.recipe, filter, search, seed };
  const estimator = createEstimator(recipe, models.believed, config.placeOf);
  return { ...estimator, evaluations: evaluationsOf(estimator), truths: trueValues(estimator, models) };
}

/** Why the estimates may be far from the true values, however long the samples. */
export function doubtsAbout(estimator: PassEstimator): string[] {
  const { problem, recipe, relabelled, truths } = estimator;
  const { parameters, orderings, model } = problem;
  const outside = parameters.filter(({ lower, upper }, at) => truths[at] < lower || truths[at] > upper);
  const unknown = parameters.filter((_, at) => Number.isNaN(truths[at]));
  const known = orderings.filter(({ above, below }) => !Number.isNaN(truths[above] + truths[below]));
  const isUnordered =
    recipe.estimate === 'all' &&
    !relabelled &&
    orderings.length === 0 &&
    model.regression!.regimes.length > 1;
  return [
    ...outside.map(({ name }) => `the true value of ${quote(name)} is outside its bounds.`),
    unknown.length > 0 &&
      `the true model has no ${listNames(unknown.map(({ name }) => name))}, so the tables leave that out.`,
    !isOrdered({ parameters, orderings: known }, truths) && 'the true values break an ordering.',
    isUnordered && 'nothing puts the regimes in order, so a fit may swap them. Add "orderings".',
  ].filter((doubt) => doubt !== false);
}
