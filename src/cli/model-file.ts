import { findModel } from '../runtime/bundled.js';
import type { DataTable } from '../data/table.js';
import type { ModelDraws } from '../estimation/bands/draws.js';
import { loadModel } from '../models/load.js';
import type { Model, ParameterValues } from '../models/model.js';
import { InputError } from '../runtime/errors.js';
import { openOutput, type Content } from '../runtime/files/outputs.js';
import { realPath } from '../runtime/files/ownership.js';
import type { Terminal } from './terminal.js';

export function note(terminal: Terminal, message: string): void {
  terminal.stderr.write(`note: ${message}\n`);
}

export interface ModelArguments {
  /** A path, or the name of a bundled model. */
  readonly model: string;
  readonly set?: ParameterValues;
}

/** Loads the model that a command names, shows what was skipped in reading it, and changes its parameters. */
export function openModel({ model: nameOrPath, set }: ModelArguments, terminal: Terminal): Model {
  const model = loadModel(findModel(nameOrPath));
  for (const message of model.notes) note(terminal, message);
  try {
    return set ? model.with({ parameters: set }) : model;
  } catch (error) {
    if (!(error instanceof InputError) || error.place) throw error;
    throw new InputError(`--set: ${error.reason}`, { file: model.file });
  }
}

/** What writes the file that a command on this model was asked for, if it was asked for one. */
export function openModelOutput(
  path: string | undefined,
  model: Model,
  regressors?: string,
): ((content: Content) => Promise<void>) | undefined {
  return path === undefined
    ? undefined
    : openOutput(path, [regressors, ...model.recipe.files.map((file) => file.path)]);
}

/** The file of `--regressors`. It may also give the values that lagged observables start from. */
export async function loadRegressors(model: Model, path: string, terminal: Terminal): Promise<DataTable> {
  if (model.regressors.length + model.lags.length === 0)
    throw new InputError('--regressors is given, but the model has none.', { file: model.file });
  const { loadInputs } = await import('../analysis/simulation.js');
  const table = await loadInputs([model], path, { signal: terminal.signal });
  for (const message of table.notes) note(terminal, message);
  return table;
}

export interface DrawArguments {
  readonly draws?: string;
  readonly maxDraws?: number;
}

/** Reads the draws of `--draws`, if it is given. A parameter that `--set` names keeps that value in every draw. */
export async function openCommandDraws(
  model: Model,
  { draws, maxDraws, set = {} }: ModelArguments & DrawArguments,
  terminal: Terminal,
  out?: string,
): Promise<ModelDraws | undefined> {
  if (draws === undefined) return undefined;
  if (out !== undefined && realPath(out) === realPath(draws))
    throw new InputError("the report would replace the estimation's own. Give --out another folder.", {
      file: out,
    });
  const { openDraws } = await import('../estimation/bands/draws.js');
  const onWarning = (message: string): void => void terminal.stderr.write(`warning: ${message}\n`);
  return openDraws(model, draws, { maxDraws, onWarning }, Object.keys(set));
}
