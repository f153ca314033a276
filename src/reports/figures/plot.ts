import type { Panel, Series } from '../document/document.js';
import { escapeMarkup, textWidth } from '../document/text.js';
import { CHARACTER_WIDTH, drawAxes, FONT, frameOf, LABEL, PADDING, type Size } from './frame.js';
import { drawBand, drawBars, drawMark, drawSeries, drawShading } from './marks.js';
import type { Pen } from './pens.js';

/** Draws a panel as an `<svg>` element. */
export function plot(panel: Panel, penOf: (series: Series) => Pen, size: Size): string {
  const { width, height } = size;
  const frame = frameOf(panel, size);
  return [
    `<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONT}">`,
    `<g fill="none" transform="translate(${PADDING.left},${PADDING.top})">`,
    drawShading(panel, frame),
    drawAxes(panel, frame),
    drawMark(panel, frame),
    drawBars(panel, frame, penOf),
    ...panel.series.map((series) => drawBand(panel, frame, series, penOf(series))),
    ...panel.series.map((series) => drawSeries(panel, frame, series, penOf(series))),
    '</g>',
    axisTitles(panel, size),
    '</svg>',
  ].join('');
}

function axisTitles({ xLabel, yLabel = '' }: Panel, { width, height }: Size): string {
  const middleX = (PADDING.left + width - PADDING.right) / 2;
  const middleY = (PADDING.top + height - PADDING.bottom) / 2;
  return (
    axisTitle(xLabel, `translate(${middleX},${height - 6})`, 2 * (width - middleX)) +
    axisTitle(yLabel, `translate(${LABEL.size},${middleY}) rotate(-90)`, 2 * middleY)
  );
}

/** A long title is set smaller, so that it is not cut off. */
export function axisTitle(text: string, transform: string, room: number): string {
  if (text === '') return '';
  const size = Math.min(LABEL.size, room / (CHARACTER_WIDTH * textWidth(text))).toFixed(1);
  return `<text transform="${transform}" text-anchor="middle" font-size="${size}" fill="${LABEL.colour}">${escapeMarkup(text)}</text>`;
}
