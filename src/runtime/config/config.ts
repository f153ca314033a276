// A config is a YAML file or an object with the same keys. `yaml-file.ts` reads a file and remembers where each key
// stands, `validation.ts` holds the values against a schema, and this file joins the two, so that every message can
// name its place. `stored.ts` reads the files that regimelab wrote itself.
import { existsSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { closestConfig } from '../bundled.js';
import { InputError, type Place } from '../errors.js';
import { describeKeyPath, isMapping, type KeyPath, type PlaceOf } from './validation.js';
import { readYamlFile } from './yaml-file.js';

/** A config as it was written, before any schema. */
export interface WrittenConfig {
  /** A config that was given as an object has neither of these two. */
  readonly name?: string;
  readonly file?: string;
  /** What its paths are relative to. */
  readonly folder: string;
  readonly value: Readonly<Record<string, unknown>>;
  readonly placeOf: PlaceOf;
}

/** A checked config that still knows where each value was written. */
export interface CheckedConfig<Settings> extends Omit<WrittenConfig, 'value'> {
  readonly name: string;
  readonly settings: Settings;
  refuse(keyPath: KeyPath, reason: string): never;
  /** Runs a check that knows nothing of configs, and puts its refusal at this key. */
  at<Result>(keyPath: KeyPath, check: () => Result): Result;
}

function refuseNearMiss(name: string, namedAt?: Place): void {
  const own = [`${name}.yaml`, `${name}.yml`].find((path) => existsSync(path));
  const bundled = closestConfig(name);
  const meant = own ?? (bundled && `the bundled "${bundled}"`);
  if (meant) throw new InputError(`there is no file ${name}. Did you mean ${meant}?`, namedAt);
}

/** An object, which stands for the file if one is named. Otherwise its paths start at the current folder. */
export function writtenConfig(
  value: unknown,
  file?: string,
  placeOf: PlaceOf = () => ({ file: file ?? 'config' }),
): WrittenConfig {
  if (!isMapping(value)) {
    const reason =
      value === null ? 'the file is empty.' : 'a config holds keys with values, such as "model".';
    throw new InputError(reason, placeOf([]));
  }
  if (
    !Object.hasOwn(value, 'model') &&
    ['matrices', 'equations', 'autoregression'].some((key) => Object.hasOwn(value, key))
  ) {
    throw new InputError('this is a model file. A config names one: "model: FILE".', placeOf([]));
  }
  return { name: file && basename(file, extname(file)), file, folder: dirname(file ?? '.'), value, placeOf };
}

export function readConfigFile(path: string, namedAt?: Place): WrittenConfig {
  if (!existsSync(path) && !extname(path)) refuseNearMiss(path, namedAt);
  const { value, placeOf } = readYamlFile(path, namedAt);
  return writtenConfig(value, path, placeOf);
}

export function configOf<Parts extends { readonly placeOf: PlaceOf }>(
  parts: Parts,
): Parts & Pick<CheckedConfig<unknown>, 'refuse' | 'at'> {
  const refuse = (keyPath: KeyPath, reason: string): never => {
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
