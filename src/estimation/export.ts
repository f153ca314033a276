// The files of an estimation, but for its report.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatCsv, type CsvCell } from '../runtime/files/csv.js';
import { InputError } from '../runtime/errors.js';
import { writeFileAtomically } from '../runtime/files/files.js';
import { readOwnJson } from './checkpoints.js';
import { MODEL_FILE, modelFiles } from './model-file.js';
import type { EstimationPlan } from './plan.js';
import type { EstimationResult } from './result.js';
import type { Estimation } from './summary.js';

const RESULT_FILE = 'estimation.json';
const ESTIMATES_FILE = 'estimates.csv';
const REGIMES_FILE = 'regimes.csv';

/** Refuses, before any work, a folder in which the results would replace something else. */
export function checkFolder(folder: string, { inputs, problem }: EstimationPlan): void {
  if (folder === '') throw new InputError('the folder for the results needs a name.');
  const cure = 'Choose another folder for the results.';
  const modelTexts = modelFiles(problem.model);
  // Equations that are copied onto themselves come to no harm.
  const replaced = [RESULT_FILE, ESTIMATES_FILE, REGIMES_FILE, MODEL_FILE].map((name) =>
    resolve(folder, name),
  );
  const file = inputs.find((input) => replaced.includes(resolve(input)));
  if (file !== undefined) throw new InputError(`the results would overwrite this file. ${cure}`, { file });

  if (existsSync(join(folder, RESULT_FILE))) return void readOwnJson(join(folder, RESULT_FILE));
  const names = [
    'report.md',
    'report.html',
    'tables.tex',
    ESTIMATES_FILE,
    REGIMES_FILE,
    ...modelTexts.keys(),
  ];
  const foreign = names.map((name) => join(folder, name)).find((path) => existsSync(path));
  if (foreign !== undefined) {
    throw new InputError(`no estimation wrote this file, and this one would overwrite it. ${cure}`, {
      file: foreign,
    });
  }
}

function estimateRows({ parameters }: EstimationResult): CsvCell[][] {
  return [
    ['parameter', 'estimate', 'standard_error', 'doubt'],
    ...parameters.map(({ name, value, standardError, doubt }) => [
      name,
      value,
      standardError ?? undefined,
      doubt,
    ]),
  ];
}

function regimeRows({ regimes }: EstimationResult): CsvCell[][] {
  const rows = regimes.windows.flatMap(({ periods, lines }, window) =>
    lines.flatMap(({ filter, comparison, probabilities }) =>
      regimes.shown.flatMap(({ chain, regime }, shown) =>
        periods.map((period, at) => [
          window + 1,
          comparison,
          filter,
          chain,
          regime,
          period,
          probabilities[shown][at],
        ]),
      ),
    ),
  );
  return [['window', 'comparison', 'filter', 'chain', 'regime', 'period', 'probability'], ...rows];
}

function modelComment({ model, method, filter, sample, logLikelihood }: EstimationResult): string {
  const values = {
    'posterior-mode': 'at the posterior mode',
    'maximum-likelihood': 'at the maximum of the likelihood',
    none: 'with nothing estimated',
  }[method];
  return `${model}, ${values}.\n${filter} on ${sample.from} to ${sample.to} gives a log-likelihood of ${logLikelihood.toFixed(6)}.`;
}

/** The folder must be locked. The JSON comes first, since it marks the folder as an estimation's. */
export async function writeEstimation(
  { estimatedModel, ...result }: Estimation,
  folder: string,
): Promise<void> {
  const summary = { ...result, regimes: undefined };
  const files = new Map([
    [RESULT_FILE, `${JSON.stringify(summary, undefined, 2)}\n`],
    [ESTIMATES_FILE, formatCsv(estimateRows(result))],
    [REGIMES_FILE, formatCsv(regimeRows(result))],
    ...modelFiles(estimatedModel, modelComment(result)),
  ]);
  for (const [name, text] of files) await writeFileAtomically(join(folder, name), text);
}
