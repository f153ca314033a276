import type { TopLevelSpec } from 'vega-lite';
import type { Panel, Series } from '../document/document.js';
import { isDrawableX, logTicks, tickFormat, xDomain, yDomain } from './axes.js';
import {
  BAND_OPACITY,
  BAR_OPACITY,
  hasLine,
  hasPoints,
  type Pen,
  SHADING_COLOUR,
  SYMBOL_RADIUS,
} from './pens.js';
import { stackBars } from './stacking.js';
import { type Span, thinBand, thinLine, thinSpans } from './thinning.js';

// No text of a user enters a specification: vega compiles even a plain title into an expression.

type Layer = Extract<TopLevelSpec, { layer: unknown }>['layer'][number];

export interface Size {
  readonly width: number;
  readonly height: number;
}

export const FONT = 'Helvetica, Arial, sans-serif';
export const LABEL = { size: 13, colour: '#444c56' };

/** Fixed, so that the plots of neighbouring panels line up. */
export const PADDING = { left: 68, right: 16, top: 8, bottom: 42 };

const CONFIG: TopLevelSpec['config'] = {
  // The page describes each plot to screen readers.
  aria: false,
  font: FONT,
  view: { stroke: null },
  mark: { invalid: 'break-paths-show-domains' },
  axis: {
    title: null,
    labelFontSize: LABEL.size,
    labelColor: LABEL.colour,
    labelFlush: false,
    domainColor: '#8c959f',
    tickColor: '#8c959f',
    gridColor: '#000',
    gridOpacity: 0.08,
  },
};

const field = (name: string): { field: string; type: 'quantitative' } => ({
  field: name,
  type: 'quantitative',
});

/** The vega-lite specification of one panel, without its titles or legend. */
export function panelSpec(panel: Panel, penOf: (series: Series) => Pen, size: Size): TopLevelSpec {
  const width = size.width - PADDING.left - PADDING.right;
  const height = size.height - PADDING.top - PADDING.bottom;
  const domain = xDomain(panel);
  return {
    width,
    height,
    padding: PADDING,
    autosize: 'none',
    background: 'transparent',
    config: CONFIG,
    layer: [
      ...shadingLayers(panel, domain, width),
      frameLayer(panel, domain, width),
      ...barLayers(panel, penOf, width),
      ...panel.series.flatMap((series) => bandLayers(panel, series, penOf(series), width)),
      ...panel.series.flatMap((series) => seriesLayers(panel, series, penOf(series), width)),
    ],
  };
}

/** Draws nothing, and states the scales and axes that all layers share. */
function frameLayer(panel: Panel, domain: Span, width: number): Layer {
  const range = yDomain(panel);
  const tickCount = Math.round(width / 75);
  const whole = panel.series.every((series) => series.x.every(Number.isInteger));
  const ticks =
    panel.xScale === 'log'
      ? { values: logTicks(domain, tickCount + 2), format: '~g', labelOverlap: false }
      : { tickCount, format: tickFormat(domain), tickMinStep: whole ? 1 : undefined };
  // Clamping keeps marks inside the frame without a clip path, whose id would clash within a page.
  const exact = { nice: false, clamp: true };
  return {
    data: { values: [] },
    mark: 'point',
    encoding: {
      x: {
        ...field('x'),
        scale: { ...exact, ...(panel.xScale ? { type: 'log' } : { zero: false }), domain: [...domain] },
        axis: { ...ticks, grid: false },
      },
      y: {
        ...field('y'),
        scale: { ...exact, zero: false, domain: [...range] },
        axis: {
          format: tickFormat(range),
          tickCount: 5,
          domain: false,
          ticks: false,
          labelPadding: 6,
        },
      },
    },
  };
}

function shadingLayers(panel: Panel, domain: Span, width: number): Layer[] {
  const visible = (panel.shading?.spans ?? []).filter(([from, to]) => to >= domain[0] && from <= domain[1]);
  if (visible.length === 0) return [];
  return [
    {
      data: { values: thinSpans(visible, domain, width).map(([x, to]) => ({ x, to })) },
      mark: { type: 'rect', color: SHADING_COLOUR },
      encoding: { x: field('x'), x2: { field: 'to' } },
    },
  ];
}

/** Each side of a series is one stepped area, which is far smaller in the file than a rectangle for each bar. */
function barLayers(panel: Panel, penOf: (series: Series) => Pen, width: number): Layer[] {
  return stackBars(panel.series, width).map(({ series, steps }) => ({
    data: { values: [...steps] },
    mark: { type: 'area', interpolate: 'step-after', color: penOf(series).colour, opacity: BAR_OPACITY },
    encoding: { x: field('x'), y: field('lower'), y2: { field: 'upper' } },
  }));
}

function drawableIndices(panel: Panel, series: Series): number[] {
  return Array.from(series.x, (_, index) => index).filter((index) => isDrawableX(panel, series.x[index]));
}

const orGap = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** An area around a line, and error bars on bare points. */
function bandLayers(panel: Panel, series: Series, pen: Pen, width: number): Layer[] {
  const { x, band } = series;
  if (!band) return [];
  const points = drawableIndices(panel, series).map((index) => {
    const known = Number.isFinite(band.lower[index]) && Number.isFinite(band.upper[index]);
    return { x: x[index], lower: known ? band.lower[index] : null, upper: known ? band.upper[index] : null };
  });
  const area = hasLine(series);
  const values = thinBand(area ? points : points.filter((point) => point.lower !== null), width);
  return [
    {
      data: { values: [...values] },
      mark: { type: area ? 'area' : 'rule', color: pen.colour, opacity: area ? BAND_OPACITY : 1 },
      encoding: { x: field('x'), y: field('lower'), y2: { field: 'upper' } },
    },
  ];
}

function seriesLayers(panel: Panel, series: Series, pen: Pen, width: number): Layer[] {
  const points = thinLine(
    drawableIndices(panel, series).map((index) => ({ x: series.x[index], y: orGap(series.y[index]) })),
    width,
  );
  const dense = points.length > width / 4;
  const encoding = { x: field('x'), y: field('y') };
  const line: Layer = {
    data: { values: [...points] },
    mark: {
      type: 'line',
      color: pen.colour,
      strokeWidth: dense ? 1.2 : 1.8,
      strokeDash: pen.dash.length > 0 ? [...pen.dash] : undefined,
      strokeJoin: 'round',
      // A round cap shows a value that stands alone between two gaps.
      strokeCap: 'round',
    },
    encoding,
  };
  const symbols: Layer = {
    data: { values: points.filter((point) => point.y !== null) },
    mark: {
      type: 'point',
      filled: true,
      color: pen.colour,
      opacity: 1,
      shape: pen.symbol,
      size: (dense ? SYMBOL_RADIUS : 2 * SYMBOL_RADIUS) ** 2,
    },
    encoding,
  };
  return [...(hasLine(series) ? [line] : []), ...(hasPoints(series) ? [symbols] : [])];
}
