import { INTERVAL_WIDTH } from '../../kernels/scoring.js';
import { columnOf, maximum, minimum, type Matrix } from '../../numerics/linear-algebra.js';
import { listNames } from '../../runtime/names.js';
import { timeAxis } from '../../data/timeline.js';
import {
  chainProbabilities,
  type Estimate,
  type FilterResult,
  type Forecast,
} from '../../analysis/result.js';
import type { Figure, Panel, Series } from '../document/document.js';

const MOST_PANELS = 48;

/** A band this many times wider than usual, as after a diffuse start, does not set the scale. */
const WIDEST_IN_SCALE = 8;

const BAND_NOTE =
  'Bands reach 1.645 standard deviations either side: 90% for a normal distribution, and roughly that for a mixture of regimes.';

type Quantiles = NonNullable<Forecast['quantiles']>;

interface Axis {
  readonly label: string;
  readonly past: readonly number[];
  readonly future: readonly number[];
}

function axisOf({ frequency, periods, times, forecast }: FilterResult): Axis {
  const { label, x } = timeAxis({ frequency, periods, times: [...times, ...(forecast?.times ?? [])] });
  return { label, past: x.slice(0, periods.length), future: x.slice(periods.length) };
}

export function banded(
  name: string,
  x: readonly number[],
  y: readonly number[],
  variances: readonly number[],
): Series {
  const edge = (side: number): number[] =>
    y.map((mean, index) => mean + side * INTERVAL_WIDTH * Math.sqrt(variances[index]));
  return { name, x, y, band: { lower: edge(-1), upper: edge(1) }, style: x.length === 1 ? 'points' : 'line' };
}

/** A range for the lines and the ordinary part of the first band, where a few periods would flatten all others. */
function rangeWithoutFlare(series: readonly Series[]): [number, number] | undefined {
  const [{ band }, ...others] = series;
  if (!band) return undefined;
  const widths = band.upper.map((upper, index) => upper - band.lower[index]);
  const limit = WIDEST_IN_SCALE * Float64Array.from(widths).sort()[Math.floor(widths.length / 2)];
  if (widths.every((width) => width <= limit)) return undefined;

  const ordinary = [band.lower, band.upper].flatMap((edge) =>
    edge.filter((_, index) => widths[index] <= limit),
  );
  const rest = others.flatMap((other) => [...(other.band?.lower ?? []), ...(other.band?.upper ?? [])]);
  const values = [...series[0].y, ...ordinary, ...rest];
  const [least, most] = [minimum(values), maximum(values)];
  return [least - 0.05 * (most - least), most + 0.05 * (most - least)];
}

/** A panel for each of the first few items, or no figure if there are none. */
export function figure<Item>(
  id: string,
  title: string,
  items: readonly Item[],
  panelOf: (item: Item, index: number) => Panel,
  notes: readonly string[] = [],
): Figure[] {
  if (items.length === 0) return [];
  const cut =
    items.length > MOST_PANELS
      ? [`The first ${MOST_PANELS} of ${items.length} are drawn. The CSV files have all.`]
      : [];
  return [
    {
      kind: 'figure',
      id,
      title,
      panels: items.slice(0, MOST_PANELS).map(panelOf),
      notes: [...notes, ...cut],
    },
  ];
}

function regimeFigure(result: FilterResult, { label, past, future }: Axis): Figure[] {
  const { chains, smoothed, updated, forecast } = result;
  const estimates: [string, readonly number[], Estimate | null | undefined][] = [
    ['smoothed', past, smoothed],
    ['updated', past, updated],
    ['forecast', future, forecast],
  ];
  const regimes = chains.flatMap((chain, index) => {
    const lines = estimates.flatMap(([name, x, estimate]) =>
      estimate ? [{ name, x, probabilities: chainProbabilities(chains, estimate, index) }] : [],
    );
    // Of two regimes, the second's probability is what the first leaves.
    const shown = chain.regimes.length === 2 ? chain.regimes.slice(0, 1) : chain.regimes;
    return shown.map((name, regime) => ({ title: `${chain.name}: ${name}`, regime, lines }));
  });
  return figure('regimes', 'Regime probabilities', regimes, ({ title, regime, lines }) => ({
    title,
    xLabel: label,
    yLabel: 'Probability',
    yRange: [0, 1],
    series: lines.map(({ name, x, probabilities }) => ({
      name,
      x,
      y: columnOf(probabilities, regime),
      style: x.length === 1 ? 'points' : 'line',
    })),
  }));
}

function stateFigure(
  { states, smoothed, updated, forecast }: FilterResult,
  { label, past, future }: Axis,
): Figure[] {
  function panelOf(title: string, index: number): Panel {
    const withBand = (name: string, x: readonly number[], estimate: Estimate): Series =>
      banded(name, x, columnOf(estimate.states, index), columnOf(estimate.variances, index));
    const series = smoothed
      ? [
          withBand('smoothed', past, smoothed),
          { name: 'updated', x: past, y: columnOf(updated.states, index) },
        ]
      : [withBand('updated', past, updated)];
    if (forecast) series.push(withBand('forecast', future, forecast));
    return { title, xLabel: label, series, yRange: rangeWithoutFlare(series) };
  }
  return figure('states', 'States', states, panelOf, [BAND_NOTE]);
}

/** The quantiles that pair off as bands, from the outermost in. */
function fanBands({ levels }: Quantiles): [number, number][] {
  return levels.flatMap((level, lower): [number, number][] => {
    const upper = levels.findIndex((other) => Math.abs(level + other - 1) < 1e-9);
    return upper > lower ? [[lower, upper]] : [];
  });
}

/** The mean within bands of quantiles, which darken where they overlap. Without quantiles, within a normal band. */
function fan(forecast: Forecast, x: readonly number[], index: number): Series[] {
  const { observables, observableVariances, quantiles } = forecast;
  const normal = banded('forecast', x, columnOf(observables, index), columnOf(observableVariances, index));
  const edge = (level: number): number[] => quantiles!.observables.map((period) => period[index][level]);
  const bands = quantiles ? fanBands(quantiles) : [];
  return bands.length > 0
    ? bands.map(([lower, upper]) => ({ ...normal, band: { lower: edge(lower), upper: edge(upper) } }))
    : [normal];
}

function fanNote({ quantiles }: Forecast, isOverDraws: boolean): string {
  const shares =
    quantiles &&
    fanBands(quantiles).map(([lower]) => `${Number((100 - 200 * quantiles.levels[lower]).toFixed(6))}%`);
  return shares?.length
    ? `The fan holds ${listNames(shares)} of the forecast's distribution, a mixture over the ${isOverDraws ? 'draws' : "regimes' paths"}.`
    : BAND_NOTE;
}

function observableFigure(result: FilterResult, { label, past, future }: Axis): Figure[] {
  const { observables, observations, smoothed, fitted, forecast } = result;
  function panelOf(title: string, index: number): Panel {
    const series: Series[] = [
      { name: 'observed', x: past, y: columnOf(observations, index), reference: true },
    ];
    if (forecast) series.push(...fan(forecast, future, index));
    if (fitted) {
      // A value without a residual has a diffuse prediction, which means nothing.
      const isDiffuse = (period: number): boolean =>
        Number.isNaN(fitted.residuals[period][index]) && !Number.isNaN(observations[period][index]);
      series.push({
        name: 'fitted',
        x: past,
        y: fitted.observables.map((row, period) => (isDiffuse(period) ? NaN : row[index])),
      });
    }
    const isNowcast = (period: number): boolean =>
      Number.isNaN(observations[period]?.[index]) && Number.isFinite(smoothed?.observables[period][index]);
    if (smoothed && past.some((_, period) => isNowcast(period))) {
      // The band opens from the data on either side, so that a single missing value shows too.
      const shown = (rows: Matrix): number[] =>
        rows.map((row, period) => ([period - 1, period, period + 1].some(isNowcast) ? row[index] : NaN));
      series.push(banded('nowcast', past, shown(smoothed.observables), shown(smoothed.observableVariances)));
    }
    return { title, xLabel: label, series };
  }
  return figure(
    'observables',
    'Observables',
    observables,
    panelOf,
    forecast ? [fanNote(forecast, 'bands' in result)] : [],
  );
}

function replayFigure(result: FilterResult, { label, past }: Axis): Figure[] {
  const { replay } = result;
  if (!replay) return [];
  const variables = (['observables', 'states'] as const).flatMap((kind) =>
    result[kind].map((name, at) => ({ kind, name, at })),
  );
  return figure('replay', 'The same shocks under other regimes', variables, ({ kind, name, at }) => ({
    title: kind === 'states' && result.observables.includes(name) ? `${name}, the state` : name,
    xLabel: label,
    series: [
      { name: 'as it was', x: past, y: columnOf(replay.smoothed[kind], at), reference: true },
      { name: 'replayed', x: past, y: columnOf(replay.replayed[kind], at) },
    ],
  }));
}

function residualFigure({ observables, fitted }: FilterResult, { label, past }: Axis): Figure[] {
  if (!fitted) return [];
  const ends = [past[0], past[past.length - 1]];
  const expected = banded('expected', ends, [0, 0], [1, 1]);
  const panelOf = (title: string, index: number): Panel => ({
    title,
    xLabel: label,
    series: [
      { ...expected, reference: true },
      { name: 'residual', x: past, y: columnOf(fitted.residuals, index) },
    ],
  });
  const note =
    'Each is the error of a one-step prediction, over its standard deviation. About 90% should lie in the band.';
  return figure('residuals', 'Standardised residuals', observables, panelOf, [note]);
}

/** Regime probabilities, states with their bands, the data with their fitted values and forecast, and the residuals. */
export function filterFigures(result: FilterResult): Figure[] {
  const axis = axisOf(result);
  return [regimeFigure, stateFigure, observableFigure, replayFigure, residualFigure].flatMap((draw) =>
    draw(result, axis),
  );
}
