// From the ended searches to the result.
import { basename } from 'node:path';
import { ComputationError } from '../runtime/errors.js';
import { packageVersion } from '../runtime/package.js';
import { FORMAT_VERSION } from '../runtime/config/stored.js';
import { filterName } from '../kernels/filters/filters.js';
import { findDiffuseDoubts } from '../kernels/diffuse-doubts.js';
import { checkOrder } from '../analysis/filtering/order-check.js';
import type { Model } from '../models/model.js';
import { maximum, minimum, type Vector } from '../numerics/linear-algebra.js';
import { rankingParameters } from './automatic/regime-order.js';
import { dateRegimes } from './diagnostics/dating.js';
import { informationCriteria } from './diagnostics/information-criteria.js';
import type { EstimatedParameter } from './parameters.js';
import type { EstimationPlan } from './plan.js';
import {
  likelihoodTask,
  valuesByName,
  type Evaluation,
  type Posterior,
  type Problem,
} from './posterior/posterior.js';
import { REJECTION_LABELS } from './rejections.js';
import type { Comparison, EstimationResult, Fit, ParameterEstimate, ParameterSummary } from './result.js';
import type { Findings } from './running/findings.js';
import type { Job } from './running/job.js';

/** The result, and the model at the estimates. */
export interface Estimation extends EstimationResult {
  readonly estimatedModel: Model;
}

const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);
const fitOf = ({ logPosterior, logLikelihood, logPrior }: Fit): Fit => ({
  logPosterior,
  logLikelihood,
  logPrior,
});

function modelAt(problem: Problem, values: Vector): Model {
  return problem.model.with({ parameters: valuesByName(problem, values) });
}

function summariseParameter(parameter: EstimatedParameter, estimate: ParameterEstimate): ParameterSummary {
  const { name, prior, lower, upper } = parameter;
  return {
    name,
    ...estimate,
    prior: prior
      ? { family: prior.family, mean: prior.mean, sd: finiteOrNull(prior.sd), ...prior.stated }
      : null,
    lower: finiteOrNull(lower),
    upper: finiteOrNull(upper),
  };
}

function toComparison(given: Pick<Comparison, 'name' | 'values'>, evaluation: Evaluation): Comparison {
  const { rejection } = evaluation;
  return rejection
    ? { ...given, fit: null, rejected: REJECTION_LABELS[rejection.cause] }
    : { ...given, fit: fitOf(evaluation) };
}

/** The model as it stands, where nothing is estimated. */
async function fitWithoutSearch(posterior: Posterior): Promise<Fit> {
  const [evaluation] = await posterior.evaluate([[]]);
  if (evaluation.rejection) throw new ComputationError(evaluation.rejection.reason);
  return evaluation;
}

function describeSample({
  data: { periods, times, length },
  groups,
  skip,
}: Problem): EstimationResult['sample'] {
  const [from, to] = [minimum(times), maximum(times)].map((time) => periods[times.indexOf(time)]);
  return { from, to, length, skip, ...(groups && { groups: groups.length }) };
}

/** The data on which the model and the filter's order are checked: in a panel, the longest group. */
function checkedData({ data, groups }: Problem): Problem['data'] {
  return groups?.reduce((most, group) => (group.data.length > most.data.length ? group : most)).data ?? data;
}

function describeSetting(
  plan: EstimationPlan,
): Pick<
  EstimationResult,
  'title' | 'description' | 'method' | 'model' | 'filter' | 'sample' | 'seed' | 'orderings' | 'notes'
> {
  const { name, settings } = plan.config;
  const { model, parameters, orderings, filter } = plan.problem;
  const method = parameters.some(({ prior }) => prior) ? 'posterior-mode' : 'maximum-likelihood';
  const ranking = plan.relabelled ? rankingParameters(plan.relabelled) : [];
  return {
    title: settings.title ?? name,
    description: settings.description?.trim(),
    method: parameters.length > 0 ? method : 'none',
    model: basename(model.file),
    filter: filterName(filter),
    sample: describeSample(plan.problem),
    seed: plan.seed,
    orderings: [
      ...orderings.map(({ above, below }) => `${parameters[above].name} > ${parameters[below].name}`),
      ...ranking.slice(1).map((above, below) => `${above} > ${ranking[below]}`),
    ],
    notes: settings.notes.map((note) => note.trim()),
  };
}

export async function summarise(
  { plan, posterior, engine, signal }: Job,
  findings: Findings,
): Promise<Estimation> {
  const { problem } = plan;
  const { modes } = findings;
  const estimates = modes.at(0)?.estimates ?? [];
  const estimatedModel = modelAt(
    problem,
    estimates.map(({ value }) => value),
  );
  const data = checkedData(problem);
  const solution = estimatedModel.solve({ regressors: data.regressors });

  const evaluations = await posterior.evaluate(plan.comparisons.map(({ values }) => values));
  const comparisons = plan.comparisons.map((given, index) => toComparison(given, evaluations[index]));
  const usable = comparisons.filter(({ fit }) => fit);
  const compared = new Map(usable.map(({ name, values }) => [name, modelAt(problem, values)]));
  const task = { ...likelihoodTask({ ...problem, data }, [solution.system]), signal };
  const orderWarning =
    plan.config.settings.filter === undefined && problem.model.exactOrder === undefined
      ? await checkOrder({ ...task, estimates: ['updated', `smoothed-${plan.dating.smoother}`] }, engine)
      : undefined;
  const fit = fitOf(modes.at(0) ?? (await fitWithoutSearch(posterior)));
  return {
    formatVersion: FORMAT_VERSION,
    version: packageVersion(),
    ...describeSetting(plan),
    engine: engine.info,
    ...fit,
    informationCriteria: informationCriteria(problem, fit.logLikelihood),
    parameters: problem.parameters.map((parameter, index) => summariseParameter(parameter, estimates[index])),
    ...findings,
    comparisons,
    warnings: [...findings.warnings, ...solution.warnings, ...(await findDiffuseDoubts(task, engine))].concat(
      orderWarning ?? [],
    ),
    regimes: await dateRegimes(plan.dating, { estimated: estimatedModel, compared }, { engine, signal }),
    estimatedModel,
  };
}
