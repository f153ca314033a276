// This folder draws a figure's panels as SVG. `axes.ts` chooses the ticks, `frame.ts` maps values to pixels, and
// `marks.ts` draws the lines, bands and bars.
import type { Figure, Panel } from '../document/document.js';
import type { Size } from './frame.js';
import { type LegendEntry, markEntry, seriesEntry, shadingEntry } from './legend.js';
import { choosePens } from './pens.js';
import { plot } from './plot.js';
import { heightOfRows, plotRows } from './rows.js';

export const COMPACT: Size = { width: 480, height: 240 };
export const WIDE: Size = { width: 984, height: 270 };

/** A plane needs more height than a series does. Rows are drawn narrower for a phone, so that their names stay legible. */
const PLANE_HEIGHT = 440;
const COMPACT_ROWS_WIDTH = 400;

function sizeOf(panel: Panel, { width, height }: Size): Size {
  if (panel.rows)
    return { width: width === COMPACT.width ? COMPACT_ROWS_WIDTH : width, height: heightOfRows(panel) };
  return { width, height: panel.plane ? PLANE_HEIGHT : height };
}

export interface DrawnPanel {
  readonly title: string;
  /** An `<svg>` element for half a page, or for a phone. */
  readonly compact: string;
  /** One for the page's full width, where the panels are stacked. */
  readonly wide?: string;
  /** Of the wide one, where there is one. */
  readonly height: number;
}

/** A figure's parts, which the page and the SVG file each arrange in their own way. */
export interface Drawing {
  readonly legend: readonly LegendEntry[];
  readonly panels: readonly DrawnPanel[];
  readonly stacked: boolean;
}

export function drawFigure(figure: Figure): Drawing {
  const allSeries = figure.panels.flatMap((panel) => panel.series);
  const penOf = choosePens(allSeries);
  const named = new Map(allSeries.filter((series) => series.name).map((series) => [series.name, series]));
  const shadings = new Set(figure.panels.flatMap((panel) => panel.shading?.name ?? []));
  const legend = [
    ...[...named.values()].map((series) => seriesEntry(series, penOf(series))),
    ...[...new Set(figure.panels.flatMap((panel) => panel.mark?.name || []))].map(markEntry),
    ...(shadings.size === 1 ? [...shadings].map(shadingEntry) : []),
  ];

  const stacked = figure.stacked ?? figure.panels.length === 1;
  const draw = (panel: Panel, usual: Size): string => {
    const size = sizeOf(panel, usual);
    return panel.rows ? plotRows(panel, penOf, size.width) : plot(panel, penOf, size);
  };
  const panels = figure.panels.map((panel) => ({
    // One legend cannot explain shading that differs between panels.
    title: panel.shading && shadings.size > 1 ? `${panel.title} (${panel.shading.name} shaded)` : panel.title,
    compact: draw(panel, COMPACT),
    wide: stacked ? draw(panel, WIDE) : undefined,
    height: sizeOf(panel, stacked ? WIDE : COMPACT).height,
  }));
  return { legend, panels, stacked };
}
