import type { FigureKind, ResultFigure, ResultPanel, ResultSeries } from '../../experiments/results.js';
import type { Figure, Panel, Series } from '../document/document.js';

/** Bands and bars reach this many standard errors to each side. */
const REACH = 2;

const STYLES: Readonly<Record<FigureKind, Series['style']>> = {
  paths: 'line',
  'rmse-by-length': 'line-and-points',
  'rmse-by-period': 'line',
  'rmse-by-time': 'points',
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

function figurePanel({ probability, series, ...labels }: ResultPanel, kind: FigureKind): Panel {
  const drawn = series.map((one, index) => ({
    name: one.name,
    x: one.x,
    y: one.y,
    band: errorBand(one),
    style: STYLES[kind],
    reference: kind === 'paths' && index === 0,
  }));
  return {
    ...labels,
    xScale: kind === 'rmse-by-time' ? 'log' : undefined,
    yRange: probability ? [0, 1] : undefined,
    // Under a probability the shading is the truth, and a line around it would only hide the estimates.
    series: probability && labels.shading ? drawn.filter((one) => !one.reference) : drawn,
  };
}

function errorBand({ y, standardErrors }: ResultSeries): Series['band'] {
  if (!standardErrors) return undefined;
  const shifted = (times: number): number[] => y.map((value, index) => value + times * standardErrors[index]);
  return { lower: shifted(-REACH), upper: shifted(REACH) };
}
