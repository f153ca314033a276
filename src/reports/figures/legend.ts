import type { Series } from '../document/document.js';
import {
  BAND_OPACITY,
  BAR_OPACITY,
  hasLine,
  hasPoints,
  MARK_STROKE,
  type Pen,
  SHADING_COLOUR,
  SYMBOL_RADIUS,
} from './pens.js';
import { isBars } from './stacking.js';

// The legend stands outside the plots, so that it can wrap with the page.

export interface LegendEntry {
  readonly name: string;
  /** An `<svg>` element. */
  readonly swatch: string;
}

export const SWATCH = { width: 24, height: 12 };

const swatch = (content: string): string =>
  `<svg width="${SWATCH.width}" height="${SWATCH.height}" aria-hidden="true">${content}</svg>`;

const box = (colour: string, opacity: number): string =>
  `<rect width="${SWATCH.width}" height="${SWATCH.height}" fill="${colour}" opacity="${opacity}"/>`;

export function seriesEntry(series: Series, { colour, dash, symbol }: Pen): LegendEntry {
  if (isBars(series)) return { name: series.name, swatch: swatch(box(colour, BAR_OPACITY)) };
  const [middleX, middleY] = [SWATCH.width / 2, SWATCH.height / 2];
  const dashes = dash.length > 0 ? ` stroke-dasharray="${dash.join(',')}"` : '';
  const band = box(colour, BAND_OPACITY);
  const line = `<path d="M0,${middleY}H${SWATCH.width}" stroke="${colour}" stroke-width="2"${dashes}/>`;
  const point = `<path d="${symbol}" fill="${colour}" transform="translate(${middleX},${middleY}) scale(${SYMBOL_RADIUS})"/>`;
  const parts = [series.band && hasLine(series) && band, hasLine(series) && line, hasPoints(series) && point];
  return { name: series.name, swatch: swatch(parts.filter(Boolean).join('')) };
}

export function markEntry(name: string): LegendEntry {
  return { name, swatch: swatch(`<path d="M${SWATCH.width / 2},0v${SWATCH.height}" ${MARK_STROKE}/>`) };
}

export function shadingEntry(name: string): LegendEntry {
  return { name, swatch: swatch(box(SHADING_COLOUR, 1)) };
}
