import { defaultFilter } from '../../analysis/filtering/settings.js';
import { fingerprint } from '../../runtime/fingerprint.js';
import { maximum } from '../../numerics/linear-algebra.js';
import { counted, firstRepeat, quote } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import type { KeyPath } from '../../runtime/config/validation.js';
import type { DataTable } from '../../data/table.js';
import type { EstimateName } from '../../kernels/engine.js';
import type { SystemFor } from '../../kernels/sweeps/inputs.js';
import {
  countHistories,
  familyOf,
  filterName,
  noteOnRule,
  parseFilter,
  type Filter,
} from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import type { SwitchingSystem } from '../../system/system.js';
import { entriesOf, type Entry, type SweptDimension, type SweptPoint } from '../config/ranges.js';
import type { Config } from '../config/read.js';
import type { FilterModelSettings } from '../config/schema.js';
import { MAX_PASSES } from '../limits.js';
import type { OutsideEstimates } from '../outside/estimates.js';
import type { PassKey } from '../results.js';
import type { ModelPair } from '../studies/estimators.js';
import { alignSystems, vectorsOf, type Alignment } from './alignment.js';
import { believedModel, blaming, modelIdentity, readModel, withParameters } from './models.js';
import { shareInputs, solveFor, type SharedInputs, type Solved } from './regressors.js';
import { forModel, tailsOf, type TrueRegimes } from './true-process.js';
import { describeTruth, type Calibration } from './truth.js';
import { chooseVariables } from './variables.js';

/** One call of the engine for each batch of samples. */
export interface Pass {
  readonly key: PassKey;
  readonly calibration: Calibration;
  readonly filter: Filter;
  /** What the filter believes. */
  readonly system: SwitchingSystem;
  readonly systemFor?: SystemFor;
  readonly alignment: Alignment;
  readonly models: ModelPair;
  /** Equal for two passes, even of different configs, that make the same estimates of the same samples. */
  readonly identity: string;
  /** Roughly proportional to the time that a sample takes. */
  readonly cost: number;
  /** Where another program made the estimates. `filter` is then not run, and `beside` is our own pass on the same samples. */
  readonly outside?: OutsideEstimates & { readonly beside: number };
}

/** Everything that a config crosses, solved and checked. */
export interface Sweep {
  /** The filters as the config has them, or else the model's default. */
  readonly filters: readonly string[];
  readonly variables: readonly string[];
  readonly estimates: readonly EstimateName[];
  readonly passes: readonly Pass[];
  /** By name, the calibrations and filter models that are values of a swept parameter. */
  readonly points: Readonly<Record<SweptDimension, ReadonlyMap<string, SweptPoint>>>;
  readonly models: readonly Model[];
  readonly inputs: SharedInputs;
  /** The schedule and the outside filters that were read. */
  readonly files: readonly string[];
  readonly warnings: readonly string[];
}

export const estimatesOf = (
  { estimates }: Pick<Sweep, 'estimates'>,
  { outside }: Pass,
): readonly EstimateName[] => (outside ? ['updated'] : estimates);

function refuseRepeats(config: Config, key: string, values: readonly (string | number)[]): void {
  const at = firstRepeat(values);
  if (at >= 0) config.refuse([key, at], `${quote(String(values[at]))} is listed twice.`);
}

function namedEntries<Value>(
  config: Config,
  key: string,
  entries: ReadonlyMap<string, Value | null> | undefined,
  defaultName: string,
): [string, Value | null][] {
  if (entries?.size === 0) config.refuse([key], 'name at least one, or leave the key out.');
  if (entries?.has('')) config.refuse([key], 'a name cannot be empty.');
  return entries ? [...entries] : [[defaultName, null]];
}

function readFilter(config: Config, keyPath: KeyPath, text: string): Filter {
  if (/\)\s*,/.test(text)) config.refuse(keyPath, `put several filters in square brackets: [${text}].`);
  return blaming(config, keyPath, () => parseFilter(text));
}

function checkLists(config: Config, filters: readonly Filter[]): void {
  const { lengths, scored, smoothers, variables } = config.settings;
  const lists = { filters: filters.map(filterName), lengths, scored, smoothers, variables: variables ?? [] };
  for (const [key, values] of Object.entries(lists)) refuseRepeats(config, key, values);

  const longest = maximum(lengths);
  const beyond = scored.findIndex((periods) => periods > longest);
  if (beyond >= 0 && config.rankOf(['scored']) >= config.rankOf(['lengths'])) {
    config.refuse(['scored', beyond], `the longest samples have only ${counted(longest, 'period')}.`);
  }
}

interface Belief extends Solved {
  readonly name: string;
  readonly declared: string;
  readonly model: Model;
  readonly truth: Model;
  readonly parameters: Entry['parameters'];
}

/** A study scores parameters, and needs no variables. */
export function hasScores({ settings }: Config, calibration: Calibration, alignment: Alignment): boolean {
  const own = [...alignment.states, ...alignment.chains].filter(
    ({ name }) => settings.variables?.includes(name) ?? true,
  );
  return settings.estimate !== undefined || own.length + vectorsOf(calibration, alignment).length > 0;
}

function passesOf(
  config: Config,
  calibration: Calibration,
  belief: Belief,
  filters: readonly Filter[],
): Pass[] {
  const { system } = belief.solution;
  const alignment = alignSystems(calibration, system);
  if (!hasScores(config, calibration, alignment)) {
    config.refuse(
      ['filter_models', belief.declared],
      'this model has none of the variables that are scored.',
    );
  }
  const models = { true: belief.truth, believed: belief.model, fixed: belief.parameters };
  const identity = fingerprint([calibration.identity, modelIdentity(belief.model)]);
  const systemFor = belief.systemFor?.(calibration.source.system);

  return filters.flatMap((filter, index) => {
    const histories = blaming(config, ['filters', index], () =>
      countHistories(filter, system.regimes.length),
    );
    const { knowsRegimes } = familyOf(filter);
    if (knowsRegimes && !alignment.regimeOf) {
      config.refuse(
        ['filters', index],
        `${filterName(filter)} needs the true regimes, but the filter model ${quote(belief.name)} has other ones.`,
      );
    }
    const name = filterName(filter);
    return config.settings.lengths.map((length) => ({
      key: { calibration: calibration.name, filterModel: belief.name, filter: name, length },
      calibration,
      filter,
      system,
      systemFor,
      alignment: knowsRegimes ? { ...alignment, chains: [] } : alignment,
      models,
      identity: fingerprint([identity, name, length]),
      cost: length * histories * Math.max(1, system.states.length) ** 2,
    }));
  });
}

/** The key to blame when a calibration has no solution: the last that changed the model, if any did. */
function calibrationKey({ declared, parameters }: Entry): KeyPath {
  return parameters.size > 0 ? ['calibrations', declared] : ['parameters'];
}

function refuseNamesakes<Named extends Entry>(config: Config, key: string, entries: Named[]): Named[] {
  const twice = entries[firstRepeat(entries.map(({ name }) => name))] as Entry | undefined;
  if (twice) config.refuse([key], `${quote(twice.name)} also names a value of a sweep. Rename it.`);
  return entries;
}

function listCalibrations(config: Config): Entry[] {
  const named = namedEntries(config, 'calibrations', config.settings.calibrations, 'base');
  const entries = named.flatMap(([name, values]) => entriesOf(config, ['calibrations', name], name, values));
  return refuseNamesakes(config, 'calibrations', entries);
}

function listFilterModels(config: Config, truth?: Model): (Entry & { changes: FilterModelSettings })[] {
  const named = namedEntries(config, 'filter_models', config.settings.filter_models, 'correct');
  const entries = named.flatMap(([name, changes]) =>
    entriesOf(
      config,
      ['filter_models', name, 'parameters'],
      name,
      changes?.parameters,
      truth?.parameters,
    ).map((entry) => ({ ...entry, changes: changes ?? {} })),
  );
  return refuseNamesakes(config, 'filter_models', entries);
}

export function planSweep(config: Config, regressors?: DataTable, regimes?: TrueRegimes): Sweep {
  const { settings } = config;
  const file = readModel(config, ['model'], settings.model);
  const written = settings.filters ?? [defaultFilter(file)];
  const filters = written.map((text, at) => readFilter(config, ['filters', at], text));
  checkLists(config, filters);
  const calibrations = listCalibrations(config);
  const count =
    calibrations.length * listFilterModels(config).length * filters.length * settings.lengths.length;
  if (count > MAX_PASSES) {
    const size = `calibrations × filter models × filters × lengths is ${withCommas(count)}`;
    config.refuse(['filters'], `${size}, and the limit is ${withCommas(MAX_PASSES)}.`);
  }

  const base = withParameters(config, ['parameters'], file, forModel(config, file, settings.parameters));
  const { scored, estimated } = chooseVariables(config, base);
  const inputs = shareInputs(config, file, regressors);
  const models = [file];
  const warnings = new Set<string>(regimes?.warnings);
  const points = { calibration: new Map<string, SweptPoint>(), filter_model: new Map<string, SweptPoint>() };
  const solve = (keyPath: KeyPath, label: string, model: Model, point?: SweptPoint): Solved => {
    const solved = blaming(config, keyPath, () => solveFor(config, model, estimated, inputs), point);
    models.push(model);
    for (const warning of solved.solution.warnings) warnings.add(`${label}: ${warning}`);
    return solved;
  };

  const passes = calibrations.flatMap((entry) => {
    const { name, point } = entry;
    if (point) points.calibration.set(name, point);
    const place = ['calibrations', entry.declared];
    const truth = withParameters(config, place, base, forModel(config, base, entry.parameters), point);
    const trueSolution = solve(calibrationKey(entry), `calibration ${name}`, truth, point);
    const tails = tailsOf(
      config,
      { model: truth, system: trueSolution.solution.system },
      entry.parameters,
      place,
    );
    const calibration = describeTruth(
      config,
      name,
      truth,
      { ...trueSolution, held: regimes?.held, tails },
      estimated,
      inputs,
    );
    return listFilterModels(config, truth).flatMap((belief) => {
      if (belief.point) points.filter_model.set(belief.name, belief.point);
      const model = believedModel(config, belief, belief.changes, truth);
      const [keyPath, label] = [
        ['filter_models', belief.declared],
        `calibration ${name}, filter model ${belief.name}`,
      ];
      const solved = model === truth ? trueSolution : solve(keyPath, label, model, belief.point ?? point);
      filters.forEach((filter, at) => {
        const note = blaming(config, ['filters', at], () => noteOnRule(model, filter));
        if (note) warnings.add(note);
      });
      return passesOf(config, calibration, { ...belief, model, truth, ...solved }, filters);
    });
  });

  const scorable = passes.filter(({ calibration, alignment }) => hasScores(config, calibration, alignment));
  if (scorable.length === 0) config.refuse(['filters'], 'known-regimes scores states, and none is chosen.');
  return {
    filters: written,
    variables: scored,
    estimates: ['updated', ...settings.smoothers.map((smoother) => `smoothed-${smoother}` as const)],
    passes: scorable,
    points,
    models,
    inputs,
    files: regimes?.file ? [regimes.file] : [],
    warnings: [...warnings],
  };
}
