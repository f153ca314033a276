import { datedFrom } from '../data/sources/start.js';
import { findModel } from '../runtime/bundled.js';
import { InputError } from '../runtime/errors.js';
import { quote, unknownName } from '../runtime/names.js';
import type { Monitoring } from '../runtime/progress.js';
import { columnsOf } from '../analysis/prepare.js';
import { loadModel } from '../models/load.js';
import type { Vector } from '../numerics/linear-algebra.js';
import type { RegressionLayout } from '../models/regression-layout.js';
import { startFromData } from './automatic/starts.js';
import { exchangeableLayout } from './config/all-parameters.js';
import { loadConfigData } from './config/data.js';
import { knownRegimesFile, withKnownRegimes } from './config/given/known-regimes.js';
import { readStart } from './config/given/start.js';
import { inherit } from './config/inherit.js';
import { checkDemeaned } from './config/inherited-data.js';
import { checkCanEstimate, completeSpace, readModel, valueIn, withFixedSolver } from './config/model.js';
import { readOrderings, readParameters } from './config/parameters.js';
import { tidyName } from '../models/regime-values.js';
import { readConfig, type Config } from './config/read.js';
import { readFilter, readShown, type DatingPlan } from './config/regimes.js';
import { checkSample, readPanelSample, readSample } from './config/sample.js';
import { readSampler, type SamplerPlan } from './config/sampler.js';
import { readSearch, type SearchPlan } from './config/search.js';
import type { EstimationConfig } from './config/schema.js';
import type { ExposedModel } from './config/targets.js';
import type { Problem } from './posterior/posterior.js';
import { filterOn, noteOnRule } from '../kernels/filters/filters.js';

export interface SamplingOptions {
  /** Samples the whole posterior too. */
  readonly posterior?: boolean;
  /** This replaces the config's `sampler.particles`, and so asks for sequential Monte Carlo. */
  readonly particles?: number;
}

export interface PlanOptions extends Monitoring {
  /** This replaces the config's seed. */
  readonly seed?: number | string;
  /** A folder of FRED downloads or a data file, in place of the config's. Nothing is then downloaded. */
  readonly data?: string;
}

/** Everything read and checked, so that only the computing is left. */
export interface EstimationPlan {
  readonly config: Config;
  readonly problem: Problem;
  readonly seed: number | string;
  readonly search: SearchPlan;
  /** This is present if the regimes are put in order once the searches have ended. */
  readonly relabelled?: RegressionLayout;
  /** This is present if the posterior is to be sampled. */
  readonly sampler?: SamplerPlan;
  readonly comparisons: readonly { readonly name: string; readonly values: Vector }[];
  readonly dating: DatingPlan;
  /** The files that were read, which no output may replace. */
  readonly inputs: readonly string[];
  /** What was skipped or assumed in reading, for the user to see once. */
  readonly notes: readonly string[];
}

function readComparisons(
  config: Config,
  { model, modelNames }: ExposedModel,
  names: readonly string[],
): EstimationPlan['comparisons'] {
  return [...(config.settings.compare ?? [])].map(([name, given]) => {
    if (names.length === 0)
      config.refuse(['compare'], 'nothing is estimated, so there is nothing to compare.');
    const values = modelNames.map((modelName) => valueIn(model, modelName));
    for (const [key, value] of given ?? []) {
      const index = names.indexOf(tidyName(key));
      if (index < 0) config.refuse(['compare', name, key], unknownName('estimated parameter', key, names));
      values[index] = value;
    }
    const unset = names.find((_, index) => Number.isNaN(values[index]));
    if (unset !== undefined) config.refuse(['compare', name], `the model has no value for ${quote(unset)}.`);
    return { name, values };
  });
}

/** Reads a config, given as a path, a bundled name, an object or a .mod file, with its model and its data. */
export async function planEstimation(
  source: string | EstimationConfig,
  options: PlanOptions & SamplingOptions = {},
): Promise<EstimationPlan> {
  const written = readConfig(source);
  const named =
    written.model ?? loadModel(findModel(written.settings.model, written.folder), written.placeOf(['model']));
  const { config, model: own, declared, notes } = inherit(written, named);
  const { settings } = config;
  const seed = options.seed ?? settings.seed;
  if (seed === '' || (typeof seed !== 'string' && !Number.isSafeInteger(seed))) {
    throw new InputError(`seed: expected a whole number or a word, but found ${quote(String(seed))}.`);
  }
  const parameters = readParameters(config);
  const { posterior, particles } = options;
  if (particles !== undefined && !posterior) throw new InputError('particles: this needs "posterior: true".');
  const sampler = posterior ? readSampler(config, parameters, { seed, particles }) : undefined;
  const exposed = withFixedSolver(readModel(config, own), parameters);
  const { model } = exposed;
  const orderings = readOrderings(config, parameters);
  const asked = readFilter(config, ['filter'], model, settings.filter);
  config.at(['filter'], () => checkCanEstimate(asked));
  const filter = filterOn(model, asked);
  const names = parameters.map(({ name }) => name);
  const comparisons = readComparisons(config, exposed, names);
  readShown(config, model);
  if (model.observables.length === 0) config.refuse(['model'], 'this model has no observables.');

  const { signal, onWarning } = options;
  const note = noteOnRule(model, asked);
  if (note) onWarning?.(note);
  const columns = [...columnsOf(model), ...(settings.regimes.shade ? [settings.regimes.shade.series] : [])];
  const read = await loadConfigData(config, { columns, signal, onWarning }, options.data, declared);
  const loaded = datedFrom(read, undefined, model.firstPeriod);
  if (declared) checkDemeaned(model, declared);
  const cut = (loaded.panel ? readPanelSample : readSample)(config, model, loaded, declared);
  const centres = parameters.map(
    ({ prior, lower, upper }, at) => [exposed.modelNames[at], prior?.centre ?? (lower + upper) / 2] as const,
  );
  const typical = Object.fromEntries(centres.filter(([, value]) => Number.isFinite(value)));
  const sample = await withKnownRegimes(config, cut, { table: loaded, typical }, options);
  const { data, groups } = sample;
  checkSample(config, model, sample, options);
  const automatic = config.estimatesAll
    ? config.at(['estimate'], () =>
        startFromData(
          model.regression!,
          names,
          groups?.map((group) => group.data) ?? [data],
          model.observables,
        ),
      )
    : undefined;
  const ranged = automatic?.parameters ?? parameters;
  const saved = readStart(config, model, ranged, { declared, samples: sampler !== undefined });
  const started = ranged.map((one, at) =>
    saved.values[at] === undefined ? one : { ...one, start: saved.values[at] },
  );
  return {
    config,
    problem: {
      ...exposed,
      model: sample.model,
      ...completeSpace({ parameters: started, orderings }, exposed),
      data,
      groups,
      filter,
      skip: settings.skip,
    },
    seed,
    search: readSearch(config, seed, saved, automatic?.guesses),
    relabelled: data.allowed ? undefined : exchangeableLayout(config, model),
    sampler,
    comparisons,
    dating: sample.dating,
    inputs: [
      config.file ?? [],
      loaded.file ?? [],
      knownRegimesFile(config) ?? [],
      model.recipe.files.map(({ path }) => path),
    ].flat(),
    notes: [...notes, ...saved.notes, ...loaded.notes, ...sample.notes],
  };
}
