import { basename } from 'node:path';
import { findConfig } from '../../runtime/bundled.js';
import { InputError } from '../../runtime/errors.js';
import { configOf, readConfigFile, writtenConfig } from '../../runtime/config/config.js';
import type { CheckedConfig, WrittenConfig } from '../../runtime/config/config.js';
import { validateValue } from '../../runtime/config/validation.js';
import { isEquationsFile } from '../../models/families/languages.js';
import { estimationSchema, type EstimationConfig, type Settings } from './schema.js';

export interface Config extends CheckedConfig<Settings> {
  /** Whether the key is written, and does not merely have its default. */
  readonly has: (key: keyof Settings) => boolean;
}

/** A file of equations is the config that inherits everything from it. */
function readFile(path: string): WrittenConfig {
  return isEquationsFile(path)
    ? writtenConfig({ model: `./${basename(path)}`, inherit: true }, path)
    : readConfigFile(path);
}

/** Reads a file, a bundled config by its name, or an object whose paths start at the current folder. */
export function readConfig(source: string | EstimationConfig): Config {
  const {
    name = 'estimation',
    file,
    folder,
    value,
    placeOf,
  } = typeof source === 'string' ? readFile(findConfig(source)) : writtenConfig(source);
  const has = (key: string): boolean => value[key] !== undefined;
  if (has('model') && !has('data') && ['samples', 'lengths', 'filters'].some(has)) {
    throw new InputError('this config describes an experiment. Start it with "regimelab run".', placeOf([]));
  }
  return configOf({
    name,
    file,
    folder,
    placeOf,
    has,
    settings: validateValue(value, estimationSchema, placeOf),
  });
}
