// The model as it is estimated: with the config's fixed values, a parameter for each estimated name, and one solver.
import { familyOf, filterName, listFilters, type Filter } from '../../kernels/filters/filters.js';
import { fixSolver } from '../../models/fix-solver.js';
import type { Model, ParameterValues } from '../../models/model.js';
import { InputError } from '../../runtime/errors.js';
import type { EstimatedParameter, ParameterSpace } from '../parameters.js';
import type { Config } from './read.js';
import { exposeTargets, type ExposedModel } from './targets.js';
import { findTransitionRows } from './transition-rows.js';

export function valueIn({ parameters }: Model, name: string): number {
  return Object.hasOwn(parameters, name) ? parameters[name] : NaN;
}

export function readModel(config: Config, own: Model): ExposedModel {
  const { parameters = new Map<string, number>(), estimate } = config.settings;
  const change = (model: Model, name: string, value: number): Model =>
    model.with({ parameters: Object.fromEntries([[name, value]]) });

  const fixed = [...parameters].reduce((model, [name, value]) => {
    if (estimate?.has(name))
      config.refuse(['parameters', name], 'it is also estimated. To guess it, use "start".');
    return config.at(['parameters', name], () => change(model, name, value));
  }, own);
  const { model, modelNames } = exposeTargets(config, fixed);
  for (const [index, key] of [...(estimate?.keys() ?? [])].entries()) {
    // The model refuses a new value that can have no effect.
    const name = modelNames[index];
    config.at(['estimate', key], () => change(model, name, valueIn(model, name) === 1 ? 2 : 1));
  }
  return { model, modelNames };
}

/** Adds what the model knows of the estimated parameters to what the config says. */
export function completeSpace(
  { parameters, orderings }: ParameterSpace,
  exposed: ExposedModel,
): ParameterSpace {
  const withValues = parameters.map((parameter, index) => {
    const modelValue = valueIn(exposed.model, exposed.modelNames[index]);
    return Number.isFinite(modelValue) ? { ...parameter, modelValue } : parameter;
  });
  return { parameters: withValues, orderings, transitionRows: findTransitionRows(exposed) };
}

/** The expansion is chosen once: at the starting values, or failing that at the model's own or the priors' means. */
export function withFixedSolver(
  { model, modelNames }: ExposedModel,
  parameters: readonly EstimatedParameter[],
): ExposedModel {
  const named = (values: readonly (number | undefined)[]): ParameterValues =>
    Object.fromEntries(values.flatMap((value, at) => (value === undefined ? [] : [[modelNames[at], value]])));
  const starts = named(parameters.map(({ start }) => start));
  const centres = named(parameters.map(({ prior, lower, upper }) => prior?.centre ?? (lower + upper) / 2));
  return { model: fixSolver(model, [starts, {}, { ...centres, ...starts }]), modelNames };
}

export function checkCanEstimate(filter: Filter): void {
  const { resamples, knowsRegimes } = familyOf(filter);
  if (!resamples && !knowsRegimes) return;
  const reason = resamples
    ? `the likelihood of ${filterName(filter)} jumps as the parameters move, so it cannot estimate them.`
    : `${filterName(filter)} needs the true regimes, which an estimator has not got.`;
  throw new InputError(`${reason} Use ${listFilters('estimation')}.`);
}
