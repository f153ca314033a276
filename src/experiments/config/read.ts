// This folder reads an experiment's config. `schema.ts` lists its keys, and this file applies `extends` and the
// command line's overrides.
import { resolve } from 'node:path';
import { findConfig } from '../../runtime/bundled.js';
import { configOf, readConfigFile, writtenConfig } from '../../runtime/config/config.js';
import type { CheckedConfig, WrittenConfig } from '../../runtime/config/config.js';
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import {
  isMapping,
  orderedEntries,
  orderedObject,
  validateValue,
  type KeyPath,
  type PlaceOf,
} from '../../runtime/config/validation.js';
import { MAX_YAML_DEPTH, parseYamlFile } from '../../runtime/config/yaml-file.js';
import { isData, type Data } from '../../data/arrays.js';
import { isModel, type Model } from '../../models/model.js';
import { MAX_EXTENDS } from '../limits.js';
import type { Manifest } from '../results.js';
import { configSchema, type ExperimentConfig, type Settings } from './schema.js';

export interface ConfigOverrides {
  readonly samples?: number;
  readonly seed?: number | string;
  /** Each like `parameters.sigma=0.5` or `lengths=[100, 200]`. The value is YAML. */
  readonly set?: readonly string[];
}

/** A config with its `extends` and overrides applied, which still knows where each value was written. */
export interface Config extends CheckedConfig<Settings> {
  readonly overrides: Manifest['overrides'];
  /** The folder that a path at this key is relative to. */
  folderOf(keyPath: KeyPath): string;
  /** Higher for a value that was written later: in an extending config, or on the command line. */
  rankOf(keyPath: KeyPath): number;
  /** What a program gave at this key in place of a path. */
  modelAt(keyPath: KeyPath): Model | undefined;
  readonly regressors?: Data;
  /** The regimes or the estimates that a program gave at this key in place of a file. */
  dataAt(keyPath: KeyPath): object | undefined;
}

/** A file or an override: values to put at key paths, over those that came before. */
interface Layer {
  readonly folder: string;
  readonly placeOf: PlaceOf;
  readonly assignments: readonly (readonly [readonly string[], unknown])[];
}

/** An extending config adds to these, and replaces every other key whole. */
const MERGED_KEYS = ['parameters', 'labels'];

/** `extending` lists the files of the configs that extend this one. */
function layersOf({ file, folder, value, placeOf }: WrittenConfig, extending: readonly string[]): Layer[] {
  if (Object.hasOwn(value, 'data')) {
    throw new InputError('a config that names data is for "regimelab estimate".', placeOf(['data']));
  }
  const assignments = orderedEntries(value).flatMap(([key, entry]): Layer['assignments'] =>
    MERGED_KEYS.includes(key) && isMapping(entry)
      ? orderedEntries(entry).map(([name, inner]) => [[key, name], inner])
      : [[[key], entry]],
  );
  const own = { folder, placeOf, assignments };
  if (typeof value.extends !== 'string') return [own];

  const [path, namedAt] = [findConfig(value.extends, folder), placeOf(['extends'])];
  const files = file === undefined ? extending : [...extending, resolve(file)];
  if (files.includes(resolve(path))) {
    throw new InputError(`extends: ${path} extends itself, directly or through others.`, namedAt);
  }
  if (files.length > MAX_EXTENDS) {
    throw new InputError(`extends: the limit is ${MAX_EXTENDS} configs, one upon another.`, namedAt);
  }
  return [...layersOf(readConfigFile(path, namedAt), files), own];
}

/** Splits at the dots, except inside a key that the config already has, such as `gamma1.5`. */
function splitKey(key: string, within: unknown): string[] {
  const keys = isMapping(within) ? Object.keys(within) : [];
  const [known] = keys.filter((name) => `${key}.`.startsWith(`${name}.`)).sort((a, b) => b.length - a.length);
  const first = known ?? key.split('.')[0];
  if (first === key) return [key];
  const inner = known === undefined ? undefined : (within as Record<string, unknown>)[known];
  return [first, ...splitKey(key.slice(first.length + 1), inner)];
}

function overrideLayer(label: string, keyPath: readonly string[], value: unknown): Layer {
  return { folder: '.', placeOf: () => ({ file: label }), assignments: [[keyPath, value]] };
}

function setLayer(setting: string, document: unknown): Layer {
  const key = /^([^=]+)=/.exec(setting)?.[1].trim();
  if (!key || key.split('.').length > MAX_YAML_DEPTH) {
    throw new InputError(`--set takes key=value, such as lengths=[100,200], not ${quote(setting)}.`);
  }
  if (key === 'extends') throw new InputError('--set cannot change "extends". Write it in a config.');
  const label = `--set ${key}`;
  const { value } = parseYamlFile(label, setting.slice(setting.indexOf('=') + 1));
  return overrideLayer(label, splitKey(key, document), value);
}

/** A copy with the value in its place. An empty value at the top gives the key its default again. */
function assign(document: unknown, [key, ...rest]: readonly string[], value: unknown, top = true): unknown {
  const entries = new Map(isMapping(document) ? orderedEntries(document) : []);
  if (rest.length > 0) entries.set(key, assign(entries.get(key), rest, value, false));
  else if (value === undefined || (value === null && top)) entries.delete(key);
  else entries.set(key, value);
  return orderedObject(entries);
}

function merge(layers: readonly Layer[]): unknown {
  const assignments = layers.flatMap((layer) => layer.assignments);
  return assignments.reduce<unknown>((document, [keyPath, value]) => assign(document, keyPath, value), {});
}

/** The last layer that wrote at or above this key, else the last that wrote below it, else -1. */
function lastWriter(layers: readonly Layer[], keyPath: KeyPath): number {
  const startsWith = (path: KeyPath, start: KeyPath): boolean => start.every((key, at) => key === path[at]);
  const last = (matches: (written: KeyPath) => boolean): number =>
    layers.findLastIndex(({ assignments }) => assignments.some(([written]) => matches(written)));
  const above = last((written) => startsWith(keyPath, written));
  return above >= 0 || keyPath.length === 0 ? above : last((written) => startsWith(written, keyPath));
}

/** What a manifest says of data that came from no file. */
const IN_MEMORY = 'data in memory';

/** The document with a name for each model that a program gave, and those models by their key paths. */
function nameModels(document: ExperimentConfig): [named: unknown, models: Map<string, Model>] {
  const beliefs = isMapping(document.filter_models) ? orderedEntries(document.filter_models) : [];
  const models = new Map<string, Model>();
  let named: unknown = document;
  for (const [within, holder] of [
    [[], document] as const,
    ...beliefs.map(([name, own]) => [['filter_models', name], own] as const),
  ]) {
    if (!isMapping(holder) || !isModel(holder.model)) continue;
    models.set(JSON.stringify([...within, 'model']), holder.model);
    named = assign(named, [...within, 'model'], holder.model.file);
  }
  return [named, models];
}

/** As `nameModels`, for a schedule and for outside filters. */
function nameData(document: ExperimentConfig, named: unknown): [named: unknown, data: Map<string, object>] {
  const outside = isMapping(document.outside_filters)
    ? orderedEntries<unknown>(document.outside_filters)
    : [];
  const data = new Map<string, object>();
  for (const [keyPath, value] of [
    [['true_regimes'], document.true_regimes] as const,
    ...outside.map(([name, own]) => [['outside_filters', name], own] as const),
  ]) {
    if (typeof value !== 'object' || value === null) continue;
    data.set(JSON.stringify(keyPath), value);
    named = assign(named, keyPath, IN_MEMORY);
  }
  return [named, data];
}

const KEYS_OF_FILTERS = [
  'score_from',
  'vectors',
  'by_period',
  'target_mcse',
  'outside_filters',
  'scored',
  'smoothers',
  'variables',
  'scale',
  'statistics',
  'published',
  'tables',
  'figures',
];
const KEYS_OF_STUDIES = ['orderings', 'search'] as const;

/** Refuses the keys of the other kind of experiment, unless they come from a config that this one extends. */
function checkKind(config: Config): Config {
  const isStudy = config.settings.estimate !== undefined;
  const declared = Math.max(config.rankOf(['estimate']), 0);
  const foreign = isStudy ? KEYS_OF_FILTERS : KEYS_OF_STUDIES.filter((key) => config.settings[key]);
  const stray = foreign.find((key) => config.rankOf([key]) >= declared);
  if (stray === undefined) return config;
  return config.refuse(
    [stray],
    isStudy
      ? 'with "estimate", parameters are scored and not states, so this has no effect. Leave it out.'
      : 'this goes with "estimate".',
  );
}

/** Reads a config file, a bundled config by its name, or an object whose paths start at the current folder. */
export function loadConfig(source: string | ExperimentConfig, overrides: ConfigOverrides = {}): Config {
  const own = typeof source === 'string' ? readConfigFile(findConfig(source)) : writtenConfig(source);
  const layers = layersOf(own, []);

  const written = merge(layers) as ExperimentConfig;
  for (const setting of overrides.set ?? []) layers.push(setLayer(setting, merge(layers)));
  for (const key of ['samples', 'seed'] as const) {
    if (overrides[key] !== undefined) layers.push(overrideLayer(`--${key}`, [key], overrides[key]));
  }

  const layerOf = (keyPath: KeyPath): Layer | WrittenConfig => layers[lastWriter(layers, keyPath)] ?? own;
  const placeOf: PlaceOf = (keyPath) => layerOf(keyPath).placeOf(keyPath);
  const document = merge(layers) as ExperimentConfig;
  const [withModels, models] = nameModels(document);
  const [named, data] = typeof source === 'string' ? [withModels] : nameData(document, withModels);
  const regressors =
    typeof source !== 'string' && isData(document.regressors) ? document.regressors : undefined;
  const settings = validateValue(
    regressors ? assign(named, ['regressors'], IN_MEMORY) : named,
    configSchema,
    placeOf,
  );
  return checkKind(
    configOf({
      name: own.name ?? 'experiment',
      folder: own.folder,
      settings,
      overrides: {
        ...(document.seed !== written.seed && { seed: settings.seed }),
        ...(document.samples !== written.samples && { samples: settings.samples }),
      },
      placeOf,
      folderOf: (keyPath: KeyPath) => layerOf(keyPath).folder,
      rankOf: (keyPath: KeyPath) => lastWriter(layers, keyPath),
      modelAt: (keyPath: KeyPath) => models.get(JSON.stringify(keyPath)),
      regressors,
      dataAt: (keyPath: KeyPath) => data?.get(JSON.stringify(keyPath)),
    }),
  );
}
