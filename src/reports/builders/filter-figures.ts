import { columnOf, maximum, minimum } from '../../numerics/linear-algebra.js';
import { timeAxis } from '../../data/timeline.js';
import { chainProbabilities, type Estimate, type FilterResult } from '../../analysis/result.js';
import type { Figure, Panel, Series } from '../document/document.js';

const MOST_PANELS = 48;

/** The normal distribution's 95% point. */
const BAND_WIDTH = 1.6448536269514722;
/** A band this many times wider than usual, as after a diffuse start, does not set the scale. */
const WIDEST_IN_SCALE = 8;

const BAND_NOTE =
  'Bands reach 1.645 standard deviations either side: 90% for a normal distribution, and roughly that for a mixture of regimes.';

interface Axis {
  readonly label: string;
  readonly past: readonly number[];
  readonly future: readonly number[];
}

function axisOf({ frequency, periods, times, forecast }: FilterResult): Axis {
  const { label, x } = timeAxis({ frequency, periods, times: [...times, ...(forecast?.times ?? [])] });
  return { label, past: x.slice(0, periods.length), future: x.slice(periods.length) };
}

function banded(
  name: string,
  x: readonly number[],
  y: readonly number[],
  variances: readonly number[],
): Series {
  const edge = (side: number): number[] =>
    y.map((mean, index) => mean + side * BAND_WIDTH * Math.sqrt(variances[index]));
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
    return chain.regimes.map((name, regime) => ({ title: `${chain.name}: ${name}`, regime, lines }));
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

function observableFigure(
  { observables, observations, forecast }: FilterResult,
  { label, past, future }: Axis,
): Figure[] {
  function panelOf(title: string, index: number): Panel {
    const series: Series[] = [
      { name: 'observed', x: past, y: columnOf(observations, index), reference: true },
    ];
    if (forecast) {
      series.push(
        banded(
          'forecast',
          future,
          columnOf(forecast.observables, index),
          columnOf(forecast.observableVariances, index),
        ),
      );
    }
    return { title, xLabel: label, series };
  }
  return figure('observables', 'Observables', observables, panelOf, forecast ? [BAND_NOTE] : []);
}

/** Regime probabilities, states with their bands, and the data, each with its forecast. */
export function filterFigures(result: FilterResult): Figure[] {
  const axis = axisOf(result);
  return [regimeFigure, stateFigure, observableFigure].flatMap((draw) => draw(result, axis));
}
