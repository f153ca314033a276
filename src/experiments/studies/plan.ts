// A config with `estimate` fits every sample, and scores the parameters in place of the states.
import { checkCanEstimate } from '../../estimation/config/model.js';
import { filterLabel, filterName, type Filter } from '../../kernels/filters/filters.js';
import { byName, counted, quote } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import type { SweptDimension, SweptPoint } from '../config/ranges.js';
import type { Config } from '../config/read.js';
import { KEPT_OF_AN_ESTIMATE, type StudyDesign } from '../design.js';
import { MAX_MEASURES } from '../limits.js';
import type { EstimatorGroup, PassKey } from '../results.js';
import {
  doubtsAbout,
  estimatorFor,
  refuseUnestimated,
  type ModelPair,
  type PassEstimator,
} from './estimators.js';

interface StudiedSweep {
  readonly passes: readonly { readonly key: PassKey; readonly filter: Filter; readonly models: ModelPair }[];
  readonly points: Readonly<Record<SweptDimension, ReadonlyMap<string, SweptPoint>>>;
}

export interface StudyPlan {
  /** [pass] */
  readonly estimators: readonly PassEstimator[];
  readonly design: StudyDesign;
  readonly warnings: readonly string[];
}

function groupCells(
  { settings }: Config,
  { passes, points }: StudiedSweep,
  cells: StudyDesign['cells'],
): EstimatorGroup[] {
  const label = (name: string, standard: string = name): string => settings.labels?.get(name) ?? standard;
  function describe(
    dimension: SweptDimension,
    field: 'calibration' | 'filterModel',
  ): (key: PassKey) => string[] {
    const varies = passes.some(({ key }) => key[field] !== passes[0].key[field]);
    return (key) => {
      const point = points[dimension].get(key[field]);
      if (point) return [`${label(point.sweep)} (${label(point.parameter)} = ${point.value})`];
      return varies ? [label(key[field])] : [];
    };
  }
  const describers = [describe('calibration', 'calibration'), describe('filter_model', 'filterModel')];
  const placed = cells.map((cell, index) => ({ ...cell, index }));
  const groups = byName(placed, ({ key }) => JSON.stringify([key.calibration, key.filterModel, key.length]));
  return [...groups.values()].map((members) => {
    const filters = [...byName(members, ({ key }) => key.filter).values()];
    const [{ key }] = members;
    return {
      title: [...describers.flatMap((words) => words(key)), counted(key.length, 'period')].join(', '),
      parameters: filters[0].map((cell) => label(cell.key.parameter)),
      filters: filters.map((own) => ({
        label: label(own[0].key.filter, filterLabel(passes[own[0].pass].filter)),
        cells: own.map(({ index }) => index),
      })),
    };
  });
}

export function planStudy(config: Config, sweep: StudiedSweep): StudyPlan {
  const { passes } = sweep;
  const { estimate } = config.settings;
  if (estimate !== 'all' && estimate!.size === 0)
    config.refuse(['estimate'], 'name at least one parameter, or leave the key out.');
  const filters = [...new Map(passes.map(({ filter }) => [filterName(filter), filter])).values()];
  filters.forEach((filter, at) => config.at(['filters', at], () => checkCanEstimate(filter)));

  // The lengths of one filter come together, and share its estimator.
  const estimators: PassEstimator[] = [];
  for (const [at, { models, filter }] of passes.entries()) {
    const isSame = passes[at - 1]?.models === models && passes[at - 1].filter === filter;
    estimators.push(isSame ? estimators[at - 1] : estimatorFor(config, models, filter));
  }
  refuseUnestimated(config, passes[0].models.true, estimators);

  const warnings = new Set<string>();
  const cells = passes.flatMap(({ key }, pass) => {
    const estimator = estimators[pass];
    const { truths } = estimator;
    if (!truths.some(Number.isFinite)) {
      config.refuse(
        ['estimate'],
        `the filter model ${quote(key.filterModel)} estimates no parameter that the true model has.`,
      );
    }
    for (const doubt of doubtsAbout(estimator))
      warnings.add(`calibration ${key.calibration}, filter model ${key.filterModel}: ${doubt}`);
    return estimator.problem.parameters
      .map(({ name }, at) => ({ key: { ...key, parameter: name }, pass, truth: truths[at] }))
      .filter(({ truth }) => Number.isFinite(truth));
  });
  if (KEPT_OF_AN_ESTIMATE * cells.length > MAX_MEASURES) {
    config.refuse(
      ['estimate'],
      `the results would hold more than the limit of ${withCommas(MAX_MEASURES)} figures.`,
    );
  }
  const hasPriors = estimators.some(({ problem }) => problem.parameters.some(({ prior }) => prior));
  const method = hasPriors ? 'posterior-mode' : 'maximum-likelihood';
  return {
    estimators,
    design: { method, cells, groups: groupCells(config, sweep, cells) },
    warnings: [...warnings],
  };
}

/** What the fits depend on, beside the models and the samples. */
export function studyIdentity({ estimators, design }: StudyPlan): unknown {
  const recipes = estimators.map(({ recipe: { estimate, orderings, search } }) => [
    estimate === 'all' ? estimate : [...estimate],
    orderings,
    search,
  ]);
  return [recipes, design.cells.map(({ key }) => key.parameter)];
}
