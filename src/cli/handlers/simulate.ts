import { setImmediate } from 'node:timers/promises';
import { ComputationError, InputError, throwIfCancelled } from '../../runtime/errors.js';
import { readInputs, solveForSimulation } from '../../analysis/simulation.js';
import { describePrecisionLoss, findPrecisionLoss } from '../../system/simulation/precision.js';
import { indices } from '../../numerics/linear-algebra.js';
import { listNames } from '../../runtime/names.js';
import { MAX_SIMULATED_PERIODS } from '../../system/limits.js';
import type { Model } from '../../models/model.js';
import { sampleInLevels } from '../../system/logs.js';
import { createSimulator, type Sample } from '../../system/simulation/simulate.js';
import { simulationCsv } from '../../reports/formats/simulation-csv.js';
import { loadRegressors, note, openModel, openModelOutput } from '../model-file.js';
import { warn } from '../monitor.js';
import type { Terminal } from '../terminal.js';

export interface SimulateArguments {
  readonly model: string;
  readonly length?: number;
  readonly seed?: string;
  readonly burnIn?: number;
  readonly regressors?: string;
  readonly out?: string;
}

const DEFAULT_LENGTH = 200;

function refuseOverflow({ file }: Model, { states, observations, regimes }: Sample): void {
  const firstBadPeriod = (values: Float64Array): number => {
    const at = values.findIndex((value) => !Number.isFinite(value));
    return at < 0 ? Infinity : Math.floor(at / (values.length / regimes.length)) + 1;
  };
  const period = Math.min(firstBadPeriod(states), firstBadPeriod(observations));
  if (period === Infinity) return;
  throw new ComputationError(`the sample explodes beyond the range of numbers in period ${period}.`, {
    file,
  });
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
  const { seed = 1, burnIn, regressors: path, out } = options;
  const model = openModel(options.model, terminal);
  const write = openModelOutput(out, model, path);
  if (path === undefined && model.regressors.length > 0) {
    const reason = `the model needs data for ${listNames(model.regressors)}: name a file with --regressors.`;
    throw new InputError(reason, { file: model.file });
  }
  const given = path === undefined ? undefined : await loadRegressors(model, path, terminal);
  const inputs = readInputs(model, given, options.length ?? MAX_SIMULATED_PERIODS);
  const regressors = inputs.rows;
  const { solution, feedback } = solveForSimulation(model, inputs);
  const { system, warnings } = solution;
  for (const warning of warnings) warn(terminal, warning);
  if (burnIn && !system.origin?.burnIn)
    note(terminal, '--burn-in has no effect, as this model has no stationary start.');

  const length = options.length ?? regressors?.length ?? DEFAULT_LENGTH;
  const simulate = createSimulator(system, { states: indices(model.states.length), feedback });
  const drawn = simulate({ seed, sample: 0, length, burnIn });
  const sample = sampleInLevels(system, drawn, model.states.length);
  refuseOverflow(model, sample);
  const loss = findPrecisionLoss(system, drawn.observations);
  if (loss) warn(terminal, describePrecisionLoss(system, loss));
  const csv = simulationCsv(model, sample, regressors);
  await (write ? write(csv) : print(csv, terminal));
}
