// A panel with names down the side, and in each row a point and its interval for every series.
import { maximum, minimum } from '../../numerics/linear-algebra.js';
import type { Panel, Series } from '../document/document.js';
import { escapeMarkup, printable, textWidth, widest } from '../document/text.js';
import { linearTicks, tickLabel, widen } from './axes.js';
import { AXIS_COLOUR, CHARACTER_WIDTH, FONT, LABEL, PADDING, rounded, scale } from './frame.js';
import { MARK_STROKE, SYMBOL_RADIUS, type Pen } from './pens.js';
import { axisTitle } from './plot.js';

const PIXELS_A_TICK = 70;
/** The rows share this height, as far as each keeps from 5 to 14 pixels for every series. */
const USUAL_HEIGHT = 330;
/** The names take at most this share of the width, and are set smaller where they need more. */
const WIDEST_NAMES = 0.38;

const rowHeight = ({ rows = [], series }: Panel): number =>
  Math.round(
    Math.max(20, 5 * series.length + 4, Math.min(USUAL_HEIGHT / rows.length, 14 * series.length + 8)),
  );

export const heightOfRows = (panel: Panel): number =>
  PADDING.top + rowHeight(panel) * panel.rows!.length + PADDING.bottom;

export function plotRows(panel: Panel, penOf: (series: Series) => Pen, width: number): string {
  const { rows = [], series, mark } = panel;
  const [step, height] = [rowHeight(panel), heightOfRows(panel)];
  const wanted = CHARACTER_WIDTH * LABEL.size * widest(rows);
  const left = Math.round(Math.min(wanted, WIDEST_NAMES * width)) + 10;
  const [across, down] = [width - left - PADDING.right, step * rows.length];
  const values = series.flatMap(({ x, band }) => [
    ...x,
    ...(band?.lower ?? []),
    ...(band?.upper ?? []),
    ...(mark ? [mark.x] : []),
  ]);
  const domain = widen([minimum(values), maximum(values)], 0.04);
  const x = scale(domain, [0, across]);

  const stripes = rows.map((_, row) =>
    row % 2 === 0 ? `M${-left},${row * step}h${left + across}v${step}h${-left - across}Z` : '',
  );
  const names = rows.map((name, row) => {
    const size = Math.min(LABEL.size, (left - 10) / (CHARACTER_WIDTH * textWidth(name))).toFixed(1);
    return `<text x="-8" y="${rounded((row + 0.5) * step + 4.5)}" text-anchor="end" font-size="${size}">${escapeMarkup(printable(name))}</text>`;
  });
  const ticks = linearTicks(domain, Math.max(3, Math.round(across / PIXELS_A_TICK)));
  const labels = ticks.map(
    (tick) =>
      `<text x="${x(tick)}" y="${down + 17.5}" text-anchor="middle">${tickLabel(tick, domain)}</text>`,
  );
  const points = series.flatMap((own, index) => {
    const { colour, symbol } = penOf(own);
    return own.x.map((value, at) => {
      const y = rounded((own.y[at] + (index + 1) / (series.length + 1)) * step);
      const bar = own.band
        ? `<path d="M${x(own.band.lower[at])},${y}H${x(own.band.upper[at])}" stroke="${colour}" stroke-width="1.5"/>`
        : '';
      return `${bar}<path d="${symbol}" fill="${colour}" transform="translate(${x(value)},${y}) scale(${Math.min(SYMBOL_RADIUS, rounded((0.65 * step) / (series.length + 1)))})"/>`;
    });
  });
  return [
    `<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONT}">`,
    `<g fill="none" transform="translate(${left},${PADDING.top})">`,
    `<path d="${stripes.join('')}" fill="#000" fill-opacity="0.04"/>`,
    `<path d="${ticks.map((tick) => `M${x(tick)},0v${down}`).join('')}" stroke="#000" stroke-opacity="0.08"/>`,
    `<path d="M0,${down + 0.5}h${across}" stroke="${AXIS_COLOUR}"/>`,
    mark ? `<path d="M${x(mark.x)},0v${down}" ${MARK_STROKE}/>` : '',
    `<g font-size="${LABEL.size}" fill="${LABEL.colour}">${names.join('')}${labels.join('')}</g>`,
    ...points,
    '</g>',
    axisTitle(panel.xLabel, `translate(${left + across / 2},${height - 6})`, across + 2 * PADDING.right),
    '</svg>',
  ].join('');
}
