import { formatCsv, type CsvCell } from '../../runtime/files/csv.js';
import { removeOutputs, writeOutputs } from '../../runtime/files/outputs.js';
import { FORMAT_VERSION } from '../../runtime/config/stored.js';
import type { Matrix } from '../../numerics/linear-algebra.js';
import { chainProbabilities, type Estimate, type FilterResult } from '../result.js';

const ROWS_PER_PIECE = 10_000;

type Rows = Iterable<readonly CsvCell[]>;

/** Each estimate that the result has, under its name in the CSV files. */
function estimatesOf(
  result: FilterResult,
): { name: string; periods: readonly string[]; estimate: Estimate }[] {
  const { periods, predicted, updated, smoothed, forecast } = result;
  return [
    { name: 'predicted', periods, estimate: predicted },
    { name: 'updated', periods, estimate: updated },
    ...(smoothed ? [{ name: 'smoothed', periods, estimate: smoothed }] : []),
    ...(forecast ? [{ name: 'forecast', periods: forecast.periods, estimate: forecast }] : []),
  ];
}

/** One row for each period and name, with its entry from each of the matrices. */
function* longRows(
  periods: readonly string[],
  labels: readonly string[],
  names: readonly string[],
  ...matrices: Matrix[]
): Rows {
  for (const [index, period] of periods.entries()) {
    for (const [column, name] of names.entries()) {
      yield [period, ...labels, name, ...matrices.map((matrix) => matrix[index]?.[column])];
    }
  }
}

function* stateRows(result: FilterResult): Rows {
  yield ['period', 'estimate', 'state', 'mean', 'variance'];
  for (const { name, periods, estimate } of estimatesOf(result)) {
    yield* longRows(periods, [name], result.states, estimate.states, estimate.variances);
  }
}

function* probabilityRows(result: FilterResult): Rows {
  const { chains } = result;
  yield ['period', 'estimate', 'chain', 'regime', 'probability'];
  for (const { name, periods, estimate } of estimatesOf(result)) {
    for (const [index, chain] of chains.entries()) {
      yield* longRows(
        periods,
        [name, chain.name],
        chain.regimes,
        chainProbabilities(chains, estimate, index),
      );
    }
    const joint = chains.map((chain) => chain.name).join('/');
    if (chains.length > 1) yield* longRows(periods, [name, joint], result.regimes, estimate.probabilities);
  }
}

function* observableRows({ periods, observables, observations, forecast }: FilterResult): Rows {
  yield ['period', 'estimate', 'observable', 'mean', 'variance'];
  yield* longRows(periods, ['observed'], observables, observations, []);
  if (!forecast) return;
  yield* longRows(
    forecast.periods,
    ['forecast'],
    observables,
    forecast.observables,
    forecast.observableVariances,
  );
}

function* likelihoodRows({ periods, contributions, skip }: FilterResult): Rows {
  yield ['period', 'contribution', 'skipped'];
  for (const [index, period] of periods.entries()) yield [period, contributions[index], Number(index < skip)];
}

function* shockRows({ periods, shocks = [], smoothed }: FilterResult): Rows {
  yield ['period', 'estimate', 'shock', 'mean'];
  yield* longRows(periods, ['smoothed'], shocks, smoothed?.shocks ?? []);
}

function* decompositionRows(result: FilterResult): Rows {
  const { periods, decomposition } = result;
  yield ['period', 'kind', 'variable', 'scale', 'part', 'contribution'];
  if (!decomposition) return;
  for (const kind of ['state', 'observable'] as const) {
    for (const [at, name] of result[`${kind}s`].entries()) {
      const scale = decomposition.logVariables.includes(name) ? 'log' : 'level';
      const parts = decomposition[`${kind}s`].map((period) => period[at]);
      yield* longRows(periods, [kind, name, scale], decomposition.parts, parts);
    }
  }
}

const SHOCK_TABLES = new Map([
  ['shocks.csv', shockRows],
  ['decomposition.csv', decompositionRows],
]);
const TABLES = new Map([
  ['states.csv', stateRows],
  ['probabilities.csv', probabilityRows],
  ['observables.csv', observableRows],
  ['likelihood.csv', likelihoodRows],
]);
const JSON_FILE = 'filter.json';

export const RESULT_FILES: readonly string[] = [...TABLES.keys(), JSON_FILE];
export const SHOCK_FILES: readonly string[] = [...SHOCK_TABLES.keys()];

/** In pieces, since a large result would outgrow the longest string. */
function* csvPieces(rows: Rows): Iterable<string> {
  let waiting: (readonly CsvCell[])[] = [];
  for (const row of rows) {
    waiting.push(row);
    if (waiting.length < ROWS_PER_PIECE) continue;
    yield formatCsv(waiting);
    waiting = [];
  }
  yield formatCsv(waiting);
}

/** The result as one JSON object, a key at a time. A missing observation is null. */
export function* jsonPieces(result: FilterResult): Iterable<string> {
  // The times serve only to draw the periods, which are there by name.
  const forecast = result.forecast && { ...result.forecast, times: undefined };
  const record = { ...result, times: undefined, forecast, formatVersion: FORMAT_VERSION };
  let separator = '{';
  for (const [key, value] of Object.entries(record)) {
    if (value === undefined) continue;
    yield `${separator}"${key}":${JSON.stringify(value)}`;
    separator = ',';
  }
  yield '}\n';
}

/** Writes the result into a folder as tidy CSV files, and whole as `filter.json`. */
export async function writeFilterResult(result: FilterResult, folder: string): Promise<void> {
  const tables = [...TABLES, ...(result.shocks ? SHOCK_TABLES : [])].map(
    ([name, rowsOf]) => [name, csvPieces(rowsOf(result))] as const,
  );
  await writeOutputs(folder, [...tables, [JSON_FILE, jsonPieces(result)]]);
  // Those of an earlier run would pass for a part of this result.
  if (!result.shocks) await removeOutputs(folder, SHOCK_FILES);
}
