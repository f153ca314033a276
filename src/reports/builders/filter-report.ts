import { columnOf, sum } from '../../numerics/linear-algebra.js';
import { counted } from '../../runtime/names.js';
import { chainProbabilities, type FilterResult, type Forecast } from '../../analysis/result.js';
import { describeSpells } from '../../analysis/filtering/spells.js';
import {
  left,
  paragraph,
  tableOf,
  type Block,
  type Document,
  type Paragraph,
  type Table,
  type TableCell,
} from '../document/document.js';
import { decompositionFigures } from './decomposition-figures.js';
import { shockTables } from './decomposition-tables.js';
import { filterFigures } from './filter-figures.js';
import { decimalsFor, estimateCell, formatFixed } from '../document/numbers.js';

const MOST_SPELLS = 20;
const MOST_FORECAST_ROWS = 24;
const EXACT_SHARE = 1e-7;
const DEVIATION_NOTE = 'Standard deviations are in brackets.';

export const probabilityCell = (probability: number): TableCell => ({ text: formatFixed(probability, 3) });

/** Rounded at the third digit of the `typical` deviation, so that the cells of a column can share their decimals. */
function meanCell(mean: number, variance: number, typical: number = variance): TableCell {
  const deviation = Math.sqrt(typical);
  // An observed state is known exactly, but for rounding error.
  if (deviation <= EXACT_SHARE * Math.abs(mean)) return estimateCell(mean, 0);
  return estimateCell(mean, Math.sqrt(variance), decimalsFor(deviation, 3));
}

export function describeMethod({ filter, smoother }: Pick<FilterResult, 'filter' | 'smoother'>): string {
  return `Filter ${filter}, with ${smoother === 'none' ? 'no smoother' : `the ${smoother} smoother`}.`;
}

function overview({
  logLikelihood,
  periods,
  observations,
  skip,
  filter,
  smoother,
}: FilterResult): Paragraph[] {
  const missing = observations.reduce((count, row) => count + row.filter(Number.isNaN).length, 0);
  const gaps = missing > 0 ? `, with ${counted(missing, 'missing value')}` : '';
  const from = skip > 0 ? `, leaving out the ${counted(skip, 'period')} before ${periods[skip]}` : '';
  return [
    paragraph(
      `${counted(periods.length, 'period')}, ${periods[0]} to ${periods.at(-1)}${gaps}. ${describeMethod({ filter, smoother })}`,
    ),
    paragraph(`Log-likelihood: ${formatFixed(logLikelihood, 6)}${from}`),
  ];
}

function imposedNote({ imposed }: FilterResult): Paragraph[] {
  if (!imposed) return [];
  const count = imposed.regimes.filter((row) => row.some((regime) => regime !== null)).length;
  return [
    paragraph(
      `Regimes are imposed in ${counted(count, 'period')}. The log-likelihood and every estimate are given the imposed ` +
        `path, whose own log-probability is ${formatFixed(imposed.logProbability, 6)}.`,
    ),
  ];
}

function regimeBlocks({ chains, periods, smoothed, updated }: FilterResult): Block[] {
  const regimes = chains.flatMap((chain, index) => {
    const probabilities = chainProbabilities(chains, smoothed ?? updated, index);
    return chain.regimes.map((regime, column) => {
      const path = columnOf(probabilities, column);
      return { name: `${chain.name}: ${regime}`, path };
    });
  });
  if (regimes.length === 0) return [];

  const table = tableOf(
    `Regimes, by their ${smoothed ? 'smoothed' : 'updated'} probabilities`,
    [left('Regime'), 'Mean', 'Last', 'Periods above 0.5'],
    regimes.map(({ name, path }) => [
      name,
      probabilityCell(sum(path) / path.length),
      probabilityCell(path[path.length - 1]),
      { text: String(path.filter((value) => value > 0.5).length) },
    ]),
  );
  const dates = regimes
    .filter(({ path }) => path.some((value) => value > 0.5))
    .map(({ name, path }) => paragraph(`${name} is ${describeSpells(path, periods, MOST_SPELLS)}.`));
  return [table, ...dates];
}

function stateTable({ states, periods, updated }: FilterResult): Table {
  const last = periods.length - 1;
  return tableOf(
    `States in the last period, ${periods[last]}`,
    [left('State'), 'Mean'],
    states.map((name, index) => [
      name,
      meanCell(updated.states[last][index], updated.variances[last][index]),
    ]),
    [DEVIATION_NOTE],
  );
}

/** The observables that are missing in the last period, if the model tells of any. */
function nowcastTables({ observables, observations, periods, smoothed }: FilterResult): Table[] {
  const last = periods.length - 1;
  const rows = observables.flatMap((name, at) => {
    const [mean = NaN, variance = NaN] = [
      smoothed?.observables[last][at],
      smoothed?.observableVariances[last][at],
    ];
    return Number.isNaN(observations[last][at]) && variance >= 0 ? [[name, meanCell(mean, variance)]] : [];
  });
  const title = `Nowcast of ${periods[last]}`;
  return rows.length > 0 ? [tableOf(title, [left('Observable'), 'Mean'], rows, [DEVIATION_NOTE])] : [];
}

function replayTables({ observables, replay }: FilterResult): Table[] {
  if (!replay) return [];
  const paths = [replay.smoothed, replay.replayed];
  const rows = observables.map((name, at) => {
    const series = paths.map((own) => columnOf(own.observables, at));
    const means = series.map((values) => sum(values) / values.length);
    const deviations = series.map((values, which) =>
      Math.sqrt(sum(values.map((value) => (value - means[which]) ** 2)) / values.length),
    );
    const decimals = decimalsFor(Math.max(...deviations) || 1, 3);
    return [name, ...[...means, ...deviations].map((value) => ({ text: formatFixed(value, decimals) }))];
  });
  const columns = ['Mean', 'Standard deviation'].flatMap((group) =>
    ['As it was', 'Replayed'].map((label) => ({ label, group })),
  );
  return [tableOf('The same shocks under other regimes', [left('Observable'), ...columns], rows)];
}

function forecastTable({ observables, chains }: FilterResult, forecast: Forecast): Table {
  const probabilities = chains.map((_, index) => chainProbabilities(chains, forecast, index));
  const variances = forecast.observableVariances;
  // A condition has no variance to round its column by.
  const typical = observables.map((_, column) => columnOf(variances, column).find((value) => value > 0) ?? 0);
  const cut = forecast.periods.length > MOST_FORECAST_ROWS;
  return tableOf(
    forecast.conditions ? 'Forecast, given the conditions' : 'Forecast',
    [
      left('Period'),
      ...observables,
      ...chains.flatMap((chain) => chain.regimes.map((label) => ({ label, group: chain.name }))),
    ],
    forecast.periods
      .slice(0, MOST_FORECAST_ROWS)
      .map((period, index) => [
        period,
        ...forecast.observables[index].map((mean, column) =>
          meanCell(mean, variances[index][column], typical[column]),
        ),
        ...probabilities.flatMap((chain) => chain[index].map(probabilityCell)),
      ]),
    [
      DEVIATION_NOTE,
      ...(cut ? [`The CSV files and the JSON have all ${forecast.periods.length} periods.`] : []),
    ],
  );
}

/** None where no observable has residuals enough for a test. */
export function residualTables({ residualTests = [] }: Pick<FilterResult, 'residualTests'>): Table[] {
  if (!residualTests.some(({ normality }) => normality)) return [];
  const cell = (value: number = NaN, decimals: number = 3): TableCell => ({
    text: formatFixed(value, decimals),
  });
  const under = (group: string, ...labels: string[]): Table['columns'] =>
    labels.map((label) => ({ label, group }));
  const table = tableOf(
    'Residuals of the one-step predictions',
    [
      left('Observable'),
      ...under('Standardised', 'Count', 'Mean', 'Variance'),
      ...under('Ljung–Box', 'Lags', 'Q', 'p'),
      ...under('Jarque–Bera', 'JB', 'p'),
    ],
    residualTests.map(({ observable, count, mean, variance, autocorrelation, normality }) => [
      observable,
      ...[cell(count, 0), cell(mean), cell(variance)],
      ...[cell(autocorrelation?.lags, 0), cell(autocorrelation?.statistic, 2), cell(autocorrelation?.pValue)],
      ...[cell(normality?.statistic, 2), cell(normality?.pValue)],
    ]),
    [
      'The mean should be near 0 and the variance near 1. A small p speaks against the model: Ljung–Box tests for ' +
        'autocorrelation, and Jarque–Bera for the shape of the predicted distribution.',
    ],
  );
  return [table];
}

/** The report on one filtered data set: a summary in tables, and figures unless they are not wanted. */
export function filterDocument(
  result: FilterResult,
  { title = 'Estimates', figures = true }: { title?: string; figures?: boolean } = {},
): Document {
  const { states, forecast } = result;
  const blocks = [
    ...overview(result),
    ...imposedNote(result),
    ...regimeBlocks(result),
    ...nowcastTables(result),
    ...(forecast ? [forecastTable(result, forecast)] : []),
    ...replayTables(result),
    ...residualTables(result),
    ...(figures ? filterFigures(result) : []),
    ...(figures ? decompositionFigures(result) : []),
    ...shockTables(result),
    ...(states.length > 0 ? [stateTable(result)] : []),
  ];
  return { title, blocks };
}
