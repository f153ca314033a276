// Start values that were saved earlier: by `estimate`, or by Dynare in a mode file.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { DeclaredEstimation, DeclaredParameter } from '../../../models/declared-estimation.js';
import type { Model } from '../../../models/model.js';
import { tabulate } from '../../../numerics/linear-algebra.js';
import { DamagedFileError, parseStored } from '../../../runtime/config/stored.js';
import { InputError, type Place } from '../../../runtime/errors.js';
import { pathFrom, readFileBytes, readTextFile } from '../../../runtime/files/files.js';
import { decodeMatFile, isMatFile } from '../../../runtime/files/mat-file.js';
import { counted, listNames } from '../../../runtime/names.js';
import type { EstimatedParameter } from '../../parameters.js';
import { RESULT_FILE } from '../../result.js';
import type { Config } from '../read.js';
import type { SavedStart } from '../search.js';

const storedSchema = z.object({ parameters: z.array(z.object({ name: z.string(), value: z.number() })) });

/** Dynare lists the sizes of shocks, those of measurement errors, the correlations of both, and then the parameters. */
function inDynareOrder(parameters: readonly DeclaredParameter[], { observables }: Model): string[] {
  function rankOf(name: string): number {
    const [, kind, first] = /^(stderr|corr) ([^,]+)/.exec(name) ?? [];
    return kind ? (kind === 'corr' ? 2 : 0) + Number(observables.includes(first)) : 4;
  }
  return parameters.map(({ name }) => name).sort((left, right) => rankOf(left) - rankOf(right));
}

function readModeFile(bytes: Uint8Array, file: string, model: Model): Map<string, number> {
  const texts = new Map<string, string[]>();
  const values = decodeMatFile(bytes, file, texts).get('xparam1');
  if (typeof values !== 'object')
    throw new InputError('this is no mode file of Dynare: it has no xparam1.', { file });
  const count = values.rows * values.columns;
  const names = texts.get('parameter_names') ?? inDynareOrder(model.estimation?.parameters ?? [], model);
  if (names.length !== count) {
    const source = texts.has('parameter_names')
      ? 'parameter_names'
      : "it has no parameter_names, and the model's estimated_params";
    throw new InputError(`xparam1 has ${counted(count, 'value')}, but ${source} lists ${names.length}.`, {
      file,
    });
  }
  return new Map(tabulate(count, (at) => [names[at], values.at(at)]));
}

function readSaved(path: string, model: Model, namedAt?: Place): Map<string, number> {
  const isFolder = existsSync(path) && statSync(path).isDirectory();
  const file = isFolder
    ? join(path, RESULT_FILE)
    : existsSync(path) || !existsSync(`${path}.mat`)
      ? path
      : `${path}.mat`;
  const bytes = readFileBytes(file, namedAt);
  if (isMatFile(bytes) || /\.mat$/i.test(file)) return readModeFile(bytes, file, model);
  if (!/\.json$/i.test(file))
    throw new InputError(`${file} is neither an estimation's folder nor a mode file of Dynare.`, namedAt);
  const { data } = storedSchema.safeParse(parseStored(readTextFile(file), file));
  if (!data) throw new DamagedFileError(file);
  return new Map(data.parameters.map(({ name, value }) => [name, value]));
}

/** A mode file calls a standard deviation by its shock's name, and a regime's value starts from the common one. */
function valueFor(name: string, saved: ReadonlyMap<string, number>): number | undefined {
  const common = name.replace(/\([^()]*\)$/, '');
  return saved.get(name) ?? saved.get(common) ?? saved.get(common.replace(/^stderr /, ''));
}

function matchSaved(
  path: string,
  parameters: readonly EstimatedParameter[],
  saved: ReadonlyMap<string, number>,
  namedAt?: Place,
): Omit<SavedStart, 'stays'> {
  const found = parameters.map(({ name }) => valueFor(name, saved));
  if (found.every((value) => value === undefined))
    throw new InputError(`${path} has none of the parameters that are estimated here.`, namedAt);
  const values = parameters.map(({ lower, upper, prior }, at) => {
    const value = found[at] ?? NaN;
    return value >= lower && value <= upper && prior?.logDensity(value) !== -Infinity ? value : undefined;
  });
  const where = (holds: (at: number) => boolean): string[] =>
    parameters.flatMap(({ name }, at) => (holds(at) ? [name] : []));
  const absent = where((at) => found[at] === undefined);
  const outside = where((at) => found[at] !== undefined && values[at] === undefined);
  const notes = [
    absent.length > 0 && `${path} has no start for ${listNames(absent)}.`,
    outside.length > 0 &&
      `what ${path} has for ${listNames(outside)} is out of bounds here, and is not used.`,
  ];
  return { values, notes: notes.filter((note) => note !== false) };
}

/** Reads the config's `start_from`, or else the `mode_file` that it inherits. `samples` tells whether the posterior is wanted. */
export function readStart(
  config: Config,
  model: Model,
  parameters: readonly EstimatedParameter[],
  { declared, samples }: { declared?: DeclaredEstimation; samples: boolean },
): SavedStart {
  const none = { values: parameters.map(() => undefined), stays: false };
  const { start_from: own } = config.settings;
  if (own !== undefined) {
    if (parameters.length === 0)
      config.refuse(['start_from'], 'nothing is estimated, so nothing has a start.');
    const [path, place] = [pathFrom(config.folder, own), config.placeOf(['start_from'])];
    return { ...matchSaved(path, parameters, readSaved(path, model, place), place), stays: false };
  }
  if (!declared || parameters.length === 0) return { ...none, notes: [] };

  const { modeFile: path, skipsSearch = false, place } = declared;
  const searched = skipsSearch
    ? ['mode_compute=0 is passed over: the mode is searched for all the same.']
    : [];
  if (path === undefined) return { ...none, notes: searched };
  if (!existsSync(path))
    return { ...none, notes: [`mode_file is passed over: there is no ${path}.`, ...searched] };
  const { values, notes } = matchSaved(path, parameters, readSaved(path, model, place), place);
  const isFilesOwn = parameters.every(({ name }) => declared.parameters.some((one) => one.name === name));
  const stays = skipsSearch && isFilesOwn && notes.length === 0 && !samples && !config.has('search');
  const start = `the first search starts from ${path}.`;
  return { values, stays, notes: stays ? [] : [start, ...notes, ...searched] };
}
