import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Figure } from '../document/document.js';
import { type LegendEntry, seriesEntry, shadingEntry } from './legend.js';
import type { Size } from './panel-spec.js';
import { choosePens } from './pens.js';
import { plot } from './plot.js';

export const COMPACT: Size = { width: 480, height: 240 };
export const WIDE: Size = { width: 984, height: 270 };

export interface DrawnPanel {
  readonly title: string;
  /** An `<svg>` element for half a page, or for a phone. */
  readonly compact: string;
  /** One for the page's full width, where the panels are stacked. */
  readonly wide?: string;
}

/** A figure's parts, which the page and the SVG file each arrange in their own way. */
export interface Drawing {
  readonly legend: readonly LegendEntry[];
  readonly panels: readonly DrawnPanel[];
  readonly stacked: boolean;
}

export async function drawFigure(figure: Figure): Promise<Drawing> {
  const allSeries = figure.panels.flatMap((panel) => panel.series);
  const penOf = choosePens(allSeries);
  const named = new Map(allSeries.filter((series) => series.name).map((series) => [series.name, series]));
  const shadings = new Set(figure.panels.flatMap((panel) => panel.shading?.name ?? []));
  const legend = [
    ...[...named.values()].map((series) => seriesEntry(series, penOf(series))),
    ...(shadings.size === 1 ? [...shadings].map(shadingEntry) : []),
  ];

  const stacked = figure.stacked ?? figure.panels.length === 1;
  const panels: DrawnPanel[] = [];
  for (const panel of figure.panels) {
    // An engine that is computing meanwhile gets its next batches from this thread.
    await yieldToEvents();
    panels.push({
      // One legend cannot explain shading that differs between panels.
      title:
        panel.shading && shadings.size > 1 ? `${panel.title} (${panel.shading.name} shaded)` : panel.title,
      compact: await plot(panel, penOf, COMPACT),
      wide: stacked ? await plot(panel, penOf, WIDE) : undefined,
    });
  }
  return { legend, panels, stacked };
}

/** A `drawFigure` that remembers, so that a figure can be drawn before its document is whole. */
export function rememberingDrawings(): typeof drawFigure {
  const drawings = new Map<string, Promise<Drawing>>();
  return (figure) => {
    const key = JSON.stringify([figure.panels, figure.stacked]);
    if (!drawings.has(key)) drawings.set(key, drawFigure(figure));
    return drawings.get(key)!;
  };
}
