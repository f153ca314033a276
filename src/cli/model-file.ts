import { findModel } from '../runtime/bundled.js';
import { loadModel } from '../models/load.js';
import type { Model } from '../models/model.js';
import type { Matrix } from '../numerics/linear-algebra.js';
import { InputError } from '../runtime/errors.js';
import { openOutput, type Content } from '../runtime/files/outputs.js';
import type { Terminal } from './terminal.js';

export function note(terminal: Terminal, message: string): void {
  terminal.stderr.write(`note: ${message}\n`);
}

/** Loads the model that a command names, and shows what was skipped in reading it. */
export function openModel(nameOrPath: string, terminal: Terminal): Model {
  const model = loadModel(findModel(nameOrPath));
  for (const message of model.notes) note(terminal, message);
  return model;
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

/** [period][regressor] from the file of `--regressors`, for at most so many periods. */
export async function loadRegressors(
  model: Model,
  path: string,
  periods: number,
  terminal: Terminal,
): Promise<Matrix> {
  if (model.regressors.length === 0)
    throw new InputError('--regressors is given, but the model has none.', { file: model.file });
  const [{ loadData }, { sliceTable }, { readRegressors }] = await Promise.all([
    import('../data/sources/source.js'),
    import('../data/table.js'),
    import('../analysis/prepare.js'),
  ]);
  const table = await loadData(path, { columns: [...model.regressors], signal: terminal.signal });
  for (const message of table.notes) note(terminal, message);
  return readRegressors(model, sliceTable(table, 0, Math.min(periods, table.periods.length)), 'Fill it in.');
}
