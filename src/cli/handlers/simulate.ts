import { setImmediate } from 'node:timers/promises';
import { drawSample } from '../../analysis/draw-sample.js';
import { InputError, throwIfCancelled } from '../../runtime/errors.js';
import { readInputs } from '../../analysis/simulation.js';
import { listNames } from '../../runtime/names.js';
import { MAX_SIMULATED_PERIODS } from '../../system/limits.js';
import { simulationCsv } from '../../reports/formats/simulation-csv.js';
import { loadRegressors, note, openModel, openModelOutput, type ModelArguments } from '../model-file.js';
import { warn } from '../monitor.js';
import type { Terminal } from '../terminal.js';

export interface SimulateArguments extends ModelArguments {
  readonly length?: number;
  readonly seed?: string;
  readonly burnIn?: number;
  readonly regressors?: string;
  readonly out?: string;
}

/** Waits for the reader after each piece, so that a long sample is never held as text. */
async function print(pieces: Iterable<string>, { stdout, signal }: Terminal): Promise<void> {
  for (const piece of pieces) {
    const readerLeft = await new Promise((done) => stdout.write(piece, done));
    if (readerLeft) return;
    // Writing to a file never yields, and Ctrl-C would go unheard.
    await setImmediate();
    throwIfCancelled(signal);
  }
}

export async function handleSimulate(options: SimulateArguments, terminal: Terminal): Promise<void> {
  const { seed = 1, length, burnIn, regressors: path, out } = options;
  const model = openModel(options, terminal);
  const write = openModelOutput(out, model, path);
  if (path === undefined && model.regressors.length > 0) {
    const reason = `the model needs data for ${listNames(model.regressors)}: name a file with --regressors.`;
    throw new InputError(reason, { file: model.file });
  }
  const given = path === undefined ? undefined : await loadRegressors(model, path, terminal);
  const inputs = readInputs(model, given, length ?? MAX_SIMULATED_PERIODS);
  const sample = drawSample(model, inputs, { seed, sample: 0, length, burnIn }, (text) =>
    warn(terminal, text),
  );
  if (burnIn && !sample.system.origin?.burnIn)
    note(terminal, '--burn-in has no effect, as this model has no stationary start.');
  const csv = simulationCsv(model, sample, inputs.rows);
  await (write ? write(csv) : print(csv, terminal));
}
