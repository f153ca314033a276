import { basename } from 'node:path';
import { findConfig, findModel } from '../../runtime/bundled.js';
import { InputError } from '../../runtime/errors.js';
import { configOf, readConfigFile, writtenConfig } from '../../runtime/config/config.js';
import type { CheckedConfig, WrittenConfig } from '../../runtime/config/config.js';
import { isMapping, validateValue } from '../../runtime/config/validation.js';
import { isData, type Data } from '../../data/arrays.js';
import { isModel, type Model } from '../../models/model.js';
import { isEquationsFile } from '../../models/families/languages.js';
import { estimationSchema, type EstimationConfig, type Settings } from './schema.js';

export interface Config extends CheckedConfig<Settings> {
  /** Tells whether a key, or an inner key under it, is written and does not merely have its default. */
  readonly has: (key: keyof Settings, inner?: string) => boolean;
  /** `estimate: all`. The model then fills in `settings.estimate`. */
  readonly estimatesAll: boolean;
  /** What a program gave in place of a path. */
  readonly model?: Model;
  readonly data?: Data;
}

/** A file of equations is the config that inherits everything from it. */
function readFile(name: string): WrittenConfig {
  if (!isEquationsFile(name)) return readConfigFile(findConfig(name));
  const path = findModel(name);
  return writtenConfig({ model: `./${basename(path)}`, inherit: true }, path);
}

/** Reads a file, a bundled config by its name, or an object whose paths start at the current folder. */
export function readConfig(source: string | EstimationConfig): Config {
  const {
    name = 'estimation',
    file,
    folder,
    value,
    placeOf,
  } = typeof source === 'string' ? readFile(source) : writtenConfig(source);
  const has = (key: string, inner?: string): boolean =>
    (inner !== undefined && isMapping(value[key]) ? value[key][inner] : value[key]) !== undefined;
  if (has('model') && !has('data') && ['samples', 'lengths', 'filters'].some((key) => has(key))) {
    throw new InputError('this config describes an experiment. Start it with "regimelab run".', placeOf([]));
  }
  const model = isModel(value.model) ? value.model : undefined;
  const data = file === undefined && isData(value.data) ? value.data : undefined;
  const written = { ...value, ...(model && { model: model.file }), ...(data && { data: {} }) };
  const { estimate, ...settings } = validateValue(written, estimationSchema, placeOf);
  const estimatesAll = estimate === 'all';
  return configOf({
    name,
    file,
    folder,
    placeOf,
    has,
    estimatesAll,
    model,
    data,
    settings: { ...settings, estimate: estimatesAll ? undefined : estimate },
  });
}
