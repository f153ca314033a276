import { existsSync } from 'node:fs';
import { basename, dirname, extname, resolve } from 'node:path';
import { closestConfig, findConfig } from '../../runtime/bundled.js';
import { InputError, type Place } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import {
  describeKeyPath,
  isMapping,
  orderedEntries,
  orderedObject,
  validateValue,
  type KeyPath,
  type PlaceOf,
} from '../../runtime/config/validation.js';
import { MAX_YAML_DEPTH, parseYamlFile, readYamlFile } from '../../runtime/config/yaml-file.js';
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
export interface Config {
  readonly name: string;
  /** Of the config itself. */
  readonly folder: string;
  readonly settings: Settings;
  readonly overrides: Manifest['overrides'];
  placeOf(keyPath: KeyPath): Place;
  /** The folder that a path at this key is relative to. */
  folderOf(keyPath: KeyPath): string;
  /** Higher for a value that was written later: in an extending config, or on the command line. */
  rankOf(keyPath: KeyPath): number;
  refuse(keyPath: KeyPath, reason: string): never;
}

/** A file or an override: values to put at key paths, over those that came before. */
interface Layer {
  readonly folder: string;
  readonly placeOf: PlaceOf;
  readonly assignments: readonly (readonly [readonly string[], unknown])[];
}

/** An extending config adds to these, and replaces every other key whole. */
const MERGED_KEYS = ['parameters', 'labels'];

function documentLayers(
  value: unknown,
  placeOf: PlaceOf,
  folder: string,
  extending: readonly string[],
): Layer[] {
  if (!isMapping(value)) {
    const reason =
      value === null ? 'the file is empty.' : 'a config holds keys with values, such as "model".';
    throw new InputError(reason, placeOf([]));
  }
  if (!Object.hasOwn(value, 'model') && ['matrices', 'equations'].some((key) => Object.hasOwn(value, key))) {
    throw new InputError('this is a model file. A config names one: "model: FILE".', placeOf([]));
  }
  if (Object.hasOwn(value, 'data')) {
    throw new InputError('a config that names data is for "regimelab estimate".', placeOf(['data']));
  }
  const assignments = orderedEntries(value).flatMap(([key, entry]): Layer['assignments'] =>
    MERGED_KEYS.includes(key) && isMapping(entry)
      ? orderedEntries(entry).map(([name, inner]) => [[key, name], inner])
      : [[[key], entry]],
  );
  const inherited =
    typeof value.extends === 'string'
      ? fileLayers(findConfig(value.extends, folder), extending, placeOf(['extends']))
      : [];
  return [...inherited, { folder, placeOf, assignments }];
}

function refuseNearMiss(name: string, namedAt?: Place): void {
  const own = [`${name}.yaml`, `${name}.yml`].find((path) => existsSync(path));
  const bundled = closestConfig(name);
  const meant = own ?? (bundled && `the bundled "${bundled}"`);
  if (meant) throw new InputError(`there is no file ${name}. Did you mean ${meant}?`, namedAt);
}

function fileLayers(path: string, extending: readonly string[], namedAt?: Place): Layer[] {
  if (extending.includes(resolve(path))) {
    throw new InputError(`extends: ${path} extends itself, directly or through others.`, namedAt);
  }
  if (extending.length > MAX_EXTENDS) {
    throw new InputError(`extends: the limit is ${MAX_EXTENDS} configs, one upon another.`, namedAt);
  }
  if (!existsSync(path) && !extname(path)) refuseNearMiss(path, namedAt);
  const { value, placeOf } = readYamlFile(path, namedAt);
  return documentLayers(value, placeOf, dirname(path), [...extending, resolve(path)]);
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

/** Reads a config file, a bundled config by its name, or an object whose paths start at the current folder. */
export function loadConfig(source: string | ExperimentConfig, overrides: ConfigOverrides = {}): Config {
  const path = typeof source === 'string' ? findConfig(source) : undefined;
  const layers =
    path === undefined ? documentLayers(source, () => ({ file: 'config' }), '.', []) : fileLayers(path, []);
  const own = layers[layers.length - 1];

  const written = merge(layers) as ExperimentConfig;
  for (const setting of overrides.set ?? []) layers.push(setLayer(setting, merge(layers)));
  for (const key of ['samples', 'seed'] as const) {
    if (overrides[key] !== undefined) layers.push(overrideLayer(`--${key}`, [key], overrides[key]));
  }

  const layerOf = (keyPath: KeyPath): Layer => layers[lastWriter(layers, keyPath)] ?? own;
  const placeOf: PlaceOf = (keyPath) => layerOf(keyPath).placeOf(keyPath);
  const document = merge(layers) as ExperimentConfig;
  const settings = validateValue(document, configSchema, placeOf);
  return {
    name: path === undefined ? 'experiment' : basename(path, extname(path)),
    folder: own.folder,
    settings,
    overrides: {
      ...(document.seed !== written.seed && { seed: settings.seed }),
      ...(document.samples !== written.samples && { samples: settings.samples }),
    },
    placeOf,
    folderOf: (keyPath) => layerOf(keyPath).folder,
    rankOf: (keyPath) => lastWriter(layers, keyPath),
    refuse(keyPath, reason) {
      throw new InputError(`${describeKeyPath(keyPath)}: ${reason}`, placeOf(keyPath));
    },
  };
}
