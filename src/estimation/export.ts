// The files of an estimation, but for its report.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { formatCsv, type CsvCell } from '../runtime/files/csv.js';
import { removeOutputs, writeOutputs, type Content } from '../runtime/files/outputs.js';
import { checkOutputs } from '../runtime/files/ownership.js';
import { CHECKPOINT_FOLDER, readOwnJson } from './checkpoints.js';
import { MODEL_FILE, modelFiles } from './model-file.js';
import type { EstimationPlan } from './plan.js';
import type { SampledPosterior } from './posterior-result.js';
import { DRAWS_FILE, RESULT_FILE, type EstimationResult } from './result.js';
import type { Estimation } from './summary.js';

const ESTIMATES_FILE = 'estimates.csv';
const REGIMES_FILE = 'regimes.csv';
const POSTERIOR_TABLES = new Map([
  [DRAWS_FILE, drawRows],
  ['posterior-regimes.csv', averagedRegimeRows],
  ['posterior-states.csv', averagedStateRows],
]);

/** Refuses, before any work, a folder in which the results would replace something else. */
export function checkFolder(
  folder: string,
  { inputs, problem, sampler }: EstimationPlan,
  reports: readonly string[] = [],
): void {
  // A later format is refused as such.
  if (folder !== '' && existsSync(join(folder, RESULT_FILE))) readOwnJson(join(folder, RESULT_FILE));
  checkOutputs(folder, {
    names: [
      RESULT_FILE,
      ESTIMATES_FILE,
      REGIMES_FILE,
      MODEL_FILE,
      ...(sampler ? POSTERIOR_TABLES.keys() : []),
      ...reports,
    ],
    inputs,
  });
  // Our copies of the equations may be inputs: copied onto themselves, they come to no harm.
  checkOutputs(folder, { names: [...modelFiles(problem.model).keys(), `${CHECKPOINT_FOLDER}/`] });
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

function drawRows({ parameters, parameterDraws }: SampledPosterior): CsvCell[][] {
  const names = parameters.map(({ name }) => (name === 'run' ? 'run (parameter)' : name));
  return [[...names, 'run'], ...parameterDraws.map(({ values, run }) => [...values, run])];
}

function averagedRegimeRows({ smoothed }: SampledPosterior): CsvCell[][] {
  const rows = smoothed.flatMap(({ periods, regimes }, window) =>
    regimes.flatMap(({ chain, regime, mean, mcse }) =>
      periods.map((period, at) => [window + 1, chain, regime, period, mean[at], mcse[at]]),
    ),
  );
  return [['window', 'chain', 'regime', 'period', 'probability', 'mcse'], ...rows];
}

function averagedStateRows({ smoothed }: SampledPosterior): CsvCell[][] {
  const rows = smoothed.flatMap(({ periods, states }, window) =>
    states.flatMap(({ name, mean, sd, mcse }) =>
      periods.map((period, at) => [window + 1, name, period, mean[at], sd[at], mcse[at]]),
    ),
  );
  return [['window', 'state', 'period', 'mean', 'sd', 'mcse'], ...rows];
}

function modelComment({ model, method, filter, sample, logLikelihood }: EstimationResult): string {
  const values = {
    'posterior-mode': 'at the posterior mode',
    'maximum-likelihood': 'at the maximum of the likelihood',
    none: 'with nothing estimated',
  }[method];
  return `${model}, ${values}.\n${filter} on ${sample.from} to ${sample.to} gives a log-likelihood of ${logLikelihood.toFixed(6)}.`;
}

/** The folder must be locked. */
export async function writeEstimation(
  { estimatedModel, ...result }: Estimation,
  folder: string,
): Promise<void> {
  const { posterior } = result;
  const inTables = { parameterDraws: undefined, densities: undefined, smoothed: undefined };
  const summary = { ...result, regimes: undefined, posterior: posterior && { ...posterior, ...inTables } };
  const files = new Map<string, Content>([
    [RESULT_FILE, `${JSON.stringify(summary, undefined, 2)}\n`],
    [ESTIMATES_FILE, formatCsv(estimateRows(result))],
    [REGIMES_FILE, formatCsv(regimeRows(result))],
    ...modelFiles(estimatedModel, modelComment(result)),
  ]);
  if (posterior) for (const [name, rowsOf] of POSTERIOR_TABLES) files.set(name, formatCsv(rowsOf(posterior)));
  await writeOutputs(folder, files);
  // Draws left from an earlier estimation would pass for this one's.
  if (!posterior) await removeOutputs(folder, [...POSTERIOR_TABLES.keys()]);
}
