import { formatCsv, type CsvCell } from '../../runtime/files/csv.js';
import { removeOutputs, writeOutputs } from '../../runtime/files/outputs.js';
import { FORMAT_VERSION } from '../../runtime/config/stored.js';
import type { Matrix } from '../../numerics/linear-algebra.js';
import { chainProbabilities, type Estimate, type FilterResult } from '../result.js';
import type { FilteredPanel } from './panel.js';
import { toResult } from './run.js';
import type { FilterSettings } from './settings.js';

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

function* observableRows({ periods, observables, observations, smoothed, forecast }: FilterResult): Rows {
  yield ['period', 'estimate', 'observable', 'mean', 'variance'];
  yield* longRows(periods, ['observed'], observables, observations, []);
  for (const [period, row] of smoothed?.observables.entries() ?? []) {
    for (const [at, mean] of row.entries()) {
      if (Number.isNaN(observations[period][at]) && !Number.isNaN(mean))
        yield [periods[period], 'smoothed', observables[at], mean, smoothed!.observableVariances[period][at]];
    }
  }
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

function* fittedRows({ periods, observables, observations, fitted }: FilterResult): Rows {
  yield ['period', 'observable', 'observed', 'fitted', 'variance', 'residual', 'quantile_residual'];
  if (!fitted) return;
  const { observables: means, variances, residuals, quantileResiduals } = fitted;
  yield* longRows(periods, [], observables, observations, means, variances, residuals, quantileResiduals);
}

function* covarianceRows(result: FilterResult): Rows {
  yield ['period', 'estimate', 'state', 'other_state', 'covariance'];
  for (const { name, periods, estimate } of estimatesOf(result)) {
    for (const [at, state] of result.states.entries()) {
      yield* longRows(
        periods,
        [name, state],
        result.states,
        estimate.covariances?.map((matrix) => matrix[at]) ?? [],
      );
    }
  }
}

function* quantileRows({ observables, forecast }: FilterResult): Rows {
  yield ['period', 'observable', 'level', 'quantile'];
  if (!forecast?.quantiles) return;
  const { levels, observables: quantiles } = forecast.quantiles;
  for (const [at, name] of observables.entries()) {
    yield* longRows(
      forecast.periods,
      [name],
      levels.map(String),
      quantiles.map((period) => period[at]),
    );
  }
}

function* replayRows(result: FilterResult): Rows {
  const { periods, replay } = result;
  yield ['period', 'kind', 'variable', 'smoothed', 'replayed'];
  if (!replay) return;
  for (const kind of ['state', 'observable'] as const) {
    const key = `${kind}s` as const;
    yield* longRows(periods, [kind], result[key], replay.smoothed[key], replay.replayed[key]);
  }
}

function* groupRows({ groups }: FilteredPanel): Rows {
  yield ['group', 'periods', 'from', 'to', 'log_likelihood'];
  for (const { name, ready } of groups) {
    yield [name, ready.periods.length, ready.periods[0], ready.periods.at(-1), ready.logLikelihood];
  }
}

type Wishes = FilterSettings & { readonly replay?: unknown };

interface CsvTable {
  readonly name: string;
  readonly rowsOf: (result: FilterResult) => Rows;
  /**
   * These two tell of a file that not every run writes: whether the settings may ask for it, and whether a result
   * has it.
   */
  readonly isWanted?: (settings: Wishes) => unknown;
  readonly isIn?: (result: FilterResult) => unknown;
}

const WITH_SHOCKS = {
  isWanted: ({ shocks }) => shocks,
  isIn: ({ shocks }) => shocks,
} satisfies Partial<CsvTable>;

const TABLES: readonly CsvTable[] = [
  { name: 'states.csv', rowsOf: stateRows },
  { name: 'probabilities.csv', rowsOf: probabilityRows },
  { name: 'observables.csv', rowsOf: observableRows },
  { name: 'likelihood.csv', rowsOf: likelihoodRows },
  { name: 'shocks.csv', rowsOf: shockRows, ...WITH_SHOCKS },
  { name: 'decomposition.csv', rowsOf: decompositionRows, ...WITH_SHOCKS },
  { name: 'fitted.csv', rowsOf: fittedRows, isWanted: ({ fitted }) => fitted, isIn: ({ fitted }) => fitted },
  { name: 'replay.csv', rowsOf: replayRows, isWanted: ({ replay }) => replay, isIn: ({ replay }) => replay },
  {
    name: 'covariances.csv',
    rowsOf: covarianceRows,
    isWanted: ({ covariances }) => covariances,
    isIn: ({ updated }) => updated.covariances,
  },
  {
    name: 'quantiles.csv',
    rowsOf: quantileRows,
    isWanted: ({ forecast }) => forecast,
    isIn: ({ forecast }) => forecast?.quantiles,
  },
];
const JSON_FILE = 'filter.json';
const GROUPS_FILE = 'groups.csv';

/** The files that a run with these settings may write. */
export function resultFiles(settings: Wishes, isPanel: boolean): string[] {
  const tables = TABLES.filter(({ isWanted }) => !isWanted || isWanted(settings));
  return [...tables.map(({ name }) => name), JSON_FILE, ...(isPanel ? [GROUPS_FILE] : [])];
}

/** Yields the file in pieces, since a large result would outgrow the longest string. */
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

/** The times serve only to draw the periods, which are there by name. */
const withoutTimes = (result: FilterResult): object => ({
  ...result,
  times: undefined,
  forecast: result.forecast && { ...result.forecast, times: undefined },
});

/** The result as one JSON object, a key at a time. A missing observation is null. */
export function* jsonPieces(result: FilterResult): Iterable<string> {
  let separator = '{';
  for (const [key, value] of Object.entries({ ...withoutTimes(result), formatVersion: FORMAT_VERSION })) {
    if (value === undefined) continue;
    yield `${separator}"${key}":${JSON.stringify(value)}`;
    separator = ',';
  }
  yield '}\n';
}

/** One JSON object with a line for each group, so that a file too large to parse whole can be read by lines. */
export function* panelJsonPieces({ groups, ...rest }: FilteredPanel): Iterable<string> {
  let separator = `${JSON.stringify({ ...rest, formatVersion: FORMAT_VERSION }).slice(0, -1)},"groups":[`;
  for (const group of groups) {
    yield `${separator}\n${JSON.stringify({ name: group.name, ...withoutTimes(toResult(group)) })}`;
    separator = ',';
  }
  yield '\n]}\n';
}

/** Each group's rows after its name, below one header. */
function* panelRows({ groups }: FilteredPanel, { rowsOf }: CsvTable): Rows {
  for (const group of groups) {
    let isHeader = true;
    for (const row of rowsOf(toResult(group))) {
      if (!isHeader || group === groups[0]) yield [isHeader ? 'group' : group.name, ...row];
      isHeader = false;
    }
  }
}

async function writeFiles(
  folder: string,
  files: readonly (readonly [string, Iterable<string>])[],
): Promise<void> {
  await writeOutputs(folder, files);
  // Those of an earlier run would pass for a part of this result.
  const all = [...TABLES.map(({ name }) => name), GROUPS_FILE];
  await removeOutputs(
    folder,
    all.filter((name) => !files.some(([written]) => written === name)),
  );
}

const tablesIn = (result: FilterResult): CsvTable[] => TABLES.filter(({ isIn }) => !isIn || isIn(result));

/** Writes the result into a folder as tidy CSV files, and whole as `filter.json`. */
export function writeFilterResult(result: FilterResult, folder: string): Promise<void> {
  const tables = tablesIn(result).map(({ name, rowsOf }) => [name, csvPieces(rowsOf(result))] as const);
  return writeFiles(folder, [...tables, [JSON_FILE, jsonPieces(result)]]);
}

export function writePanelResult(panel: FilteredPanel, folder: string): Promise<void> {
  const tables = tablesIn(toResult(panel.groups[0])).map(
    (table) => [table.name, csvPieces(panelRows(panel, table))] as const,
  );
  return writeFiles(folder, [
    ...tables,
    [GROUPS_FILE, csvPieces(groupRows(panel))],
    [JSON_FILE, panelJsonPieces(panel)],
  ]);
}
