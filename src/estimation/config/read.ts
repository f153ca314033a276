import { basename, dirname, extname } from 'node:path';
import { findConfig } from '../../runtime/bundled.js';
import { InputError } from '../../runtime/errors.js';
import { describeKeyPath, isMapping, validateValue } from '../../runtime/config/validation.js';
import type { KeyPath, PlaceOf } from '../../runtime/config/validation.js';
import { readYamlFile } from '../../runtime/config/yaml-file.js';
import { isModFile } from '../../models/load.js';
import { estimationSchema, type EstimationConfig, type Settings } from './schema.js';

/** An estimation config that still knows where each value was written. */
export interface Config {
  readonly name: string;
  readonly file?: string;
  /** What its paths are relative to. */
  readonly folder: string;
  readonly settings: Settings;
  readonly placeOf: PlaceOf;
  /** Whether the key is written, and does not merely have its default. */
  readonly has: (key: keyof Settings) => boolean;
  refuse(keyPath: KeyPath, reason: string): never;
  /** Runs a check that knows nothing of configs, and puts its refusal at this key. */
  at<Result>(keyPath: KeyPath, check: () => Result): Result;
}

type Written = Pick<Config, 'settings' | 'placeOf' | 'has'>;

function readSettings(path: string): Written {
  // A file of equations is the config that inherits everything from it.
  if (isModFile(path)) return checkSettings({ model: `./${basename(path)}`, inherit: true }, path);
  const { value, placeOf, validate } = readYamlFile(path);
  const has = (key: string): boolean => isMapping(value) && Object.hasOwn(value, key);
  if (!has('model') && (has('matrices') || has('equations'))) {
    throw new InputError('this is a model file. A config names one: "model: FILE".', placeOf([]));
  }
  if (has('model') && !has('data') && ['samples', 'lengths', 'filters'].some(has)) {
    throw new InputError('this config describes an experiment. Start it with "regimelab run".', placeOf([]));
  }
  return { settings: validate(estimationSchema), placeOf, has };
}

function checkSettings(given: EstimationConfig, file: string = 'config'): Written {
  const placeOf: PlaceOf = () => ({ file });
  const settings = validateValue(given, estimationSchema, placeOf);
  return { settings, placeOf, has: (key) => given[key] !== undefined };
}

/** Reads a file, a bundled config by its name, or an object whose paths start at the current folder. */
export function readConfig(source: string | EstimationConfig): Config {
  const file = typeof source === 'string' ? findConfig(source) : undefined;
  return configOf({
    name: file === undefined ? 'estimation' : basename(file, extname(file)),
    file,
    folder: file === undefined ? '.' : dirname(file),
    ...(file === undefined ? checkSettings(source as EstimationConfig) : readSettings(file)),
  });
}

export function configOf(parts: Omit<Config, 'refuse' | 'at'>): Config {
  const refuse: Config['refuse'] = (keyPath, reason) => {
    throw new InputError(`${describeKeyPath(keyPath)}: ${reason}`, parts.placeOf(keyPath));
  };
  return {
    ...parts,
    refuse,
    at(keyPath, check) {
      try {
        return check();
      } catch (error) {
        if (error instanceof InputError) refuse(keyPath, error.reason);
        throw error;
      }
    },
  };
}
