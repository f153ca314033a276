import type { FigureKind, ResultFigure, ResultPanel, ResultSeries } from '../../../experiments/results.js';
import type { Figure, Panel, Series } from '../../document/document.js';

/** Bands and bars reach this many standard errors to each side. */
export const REACH = 2;

const STYLES: Readonly<Record<FigureKind, Series['style']>> = {
  paths: 'line',
  'rmse-by-length': 'line-and-points',
  'rmse-by-period': 'line',
  'rmse-by-time': 'points',
  'nees-by-period': 'line',
  'nis-by-period': 'line',
  'probability-by-period': 'line',
  track: 'line',
  'rmse-by-parameter': 'line-and-points',
};

export function experimentFigure({ kind, id, title, panels, notes }: ResultFigure): Figure {
  const hasErrors = panels.some((panel) => panel.series.some((series) => series.standardErrors));
  const errorNote = `${STYLES[kind] === 'points' ? 'Bars' : 'Bands'} reach ${REACH} Monte-Carlo standard errors to each side.`;
  return {
    kind: 'figure',
    id,
    title,
    panels: panels.map((panel) => figurePanel(panel, kind)),
    notes: [[...notes, ...(hasErrors ? [errorNote] : [])].join(' ')].filter(Boolean),
  };
}

function figurePanel({ probability, series, mark, ...labels }: ResultPanel, kind: FigureKind): Panel {
  const isNormalised = kind === 'nees-by-period' || kind === 'nis-by-period';
  const drawn = series.map((one, index) => ({
    name: one.name,
    x: one.x,
    y: one.y,
    band: one.band ?? errorBand(one),
    style: STYLES[kind],
    reference: (kind === 'paths' || kind === 'track' || isNormalised) && index === 0,
  }));
  return {
    ...labels,
    xScale: kind === 'rmse-by-time' ? 'log' : labels.xScale,
    ...(isNormalised && { yScale: 'log' }),
    ...(kind === 'track' && { plane: true }),
    mark: mark && {
      x: mark.x,
      name: `${mark.name}, ${mark.x}${isOnAxis(mark.x, series) ? '' : ' (off the axis)'}`,
    },
    yRange: probability ? [0, 1] : undefined,
    // Under a probability the shading is the truth, and a line around it would only hide the estimates.
    series: probability && labels.shading ? drawn.filter((one) => !one.reference) : drawn,
  };
}

const isOnAxis = (value: number, series: readonly ResultSeries[]): boolean =>
  series.some(({ x }) => x[0] <= value) && series.some(({ x }) => value <= x[x.length - 1]);

function errorBand({ y, standardErrors }: ResultSeries): Series['band'] {
  if (!standardErrors) return undefined;
  const shifted = (times: number): number[] => y.map((value, index) => value + times * standardErrors[index]);
  return { lower: shifted(-REACH), upper: shifted(REACH) };
}
