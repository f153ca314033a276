import type { Panel, Series } from '../document/document.js';
import { escapeMarkup, textWidth } from '../document/text.js';
import { FONT, LABEL, PADDING, panelSpec, type Size } from './panel-spec.js';
import type { Pen } from './pens.js';

/** A generous mean, as a share of the font size, since the reader's font is not known. */
export const CHARACTER_WIDTH = 0.6;

/** Draws a panel as an `<svg>` element. The plotting libraries load on the first call. */
export async function plot(panel: Panel, penOf: (series: Series) => Pen, size: Size): Promise<string> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const view = new vega.View(vega.parse(compile(panelSpec(panel, penOf, size)).spec), { renderer: 'none' });
  const drawn = await view.toSVG().finally(() => view.finalize());
  const { width, height } = size;
  return [
    `<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONT}">`,
    shrink(drawn.replaceAll(/^<svg[^>]*>|<\/svg>$/g, '')),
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
function axisTitle(text: string, transform: string, room: number): string {
  if (text === '') return '';
  const size = Math.min(LABEL.size, room / (CHARACTER_WIDTH * textWidth(text))).toFixed(1);
  return `<text transform="${transform}" text-anchor="middle" font-size="${size}" fill="${LABEL.colour}">${escapeMarkup(text)}</text>`;
}

/** Leaves out what is there for interaction, and digits beyond a tenth of a pixel. Text is not touched. */
function shrink(svg: string): string {
  return svg
    .replaceAll(/<path class="(?:background|foreground)"[^>]*>|<rect [^>]*fill="transparent"\/>/g, '')
    .replaceAll(/<[^>]*>/g, (tag) =>
      tag
        .replaceAll(/ (?:class|role|aria-\w+|pointer-events|font-family)="[^"]*"| opacity="1"/g, '')
        .replaceAll(/ (?:d|transform|x2|y2)="[^"]*"/g, roundCoordinates)
        .replace(' transform="translate(0,0)"', ''),
    );
}

function roundCoordinates(attribute: string): string {
  return attribute.replaceAll(/\d+\.\d{2,}(?:e-\d+)?/g, (number) =>
    String(Math.round(10 * Number(number)) / 10),
  );
}
