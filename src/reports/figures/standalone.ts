import { escapeMarkup, printable, textWidth, wrapText } from '../document/text.js';
import { COMPACT, type Drawing, type DrawnPanel, WIDE } from './draw.js';
import { CHARACTER_WIDTH, FONT } from './frame.js';
import { type LegendEntry, SWATCH } from './legend.js';

const MARGIN = 12;
const FONT_SIZE = 14;
const LINE_HEIGHT = 20;

const LETTER = CHARACTER_WIDTH * FONT_SIZE;

interface Strip {
  readonly svg: string;
  readonly height: number;
}

const at = (x: number, y: number, content: string): string =>
  `<g transform="translate(${Math.round(x)},${Math.round(y)})">${content}</g>`;

/** The figure as a file of its own: the legend, and the panels below it. The caption is left to the page. */
export function standaloneSvg(title: string, { legend, panels, stacked }: Drawing): string {
  const perRow = stacked ? 1 : 2;
  const rows = Array.from({ length: Math.ceil(panels.length / perRow) }, (_, row) =>
    panelRow(panels.slice(row * perRow, (row + 1) * perRow), stacked),
  );
  let height = MARGIN;
  const strips = [legendStrip(legend), ...rows].map((strip) => {
    const top = height;
    height += strip.height + MARGIN;
    return at(MARGIN, top, strip.svg);
  });
  const width = WIDE.width + 2 * MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONT}" font-size="${FONT_SIZE}" role="img">`,
    `<title>${escapeMarkup(title)}</title>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...strips,
    '</svg>',
    '',
  ].join('\n');
}

function legendStrip(legend: readonly LegendEntry[]): Strip {
  let x = 0;
  let y = 0;
  const entries = legend.map(({ name, swatch }) => {
    const width = SWATCH.width + LETTER * (textWidth(name) + 3);
    if (x > 0 && x + width > WIDE.width) {
      x = 0;
      y += LINE_HEIGHT;
    }
    const text = `<text x="${SWATCH.width + 6}" y="${SWATCH.height - 1}">${escapeMarkup(name)}</text>`;
    const entry = at(x, y, swatch + text);
    x += width;
    return entry;
  });
  return { svg: entries.join(''), height: legend.length > 0 ? y + SWATCH.height : 0 };
}

function panelRow(panels: readonly DrawnPanel[], stacked: boolean): Strip {
  const size = stacked ? WIDE : COMPACT;
  const titles = panels.map(({ title }) => wrapText(printable(title), size.width / LETTER));
  const top = LINE_HEIGHT * Math.max(...titles.map((lines) => lines.length));
  const cells = panels.map((panel, index) => {
    const heading = titles[index].map(
      (line, number, lines) =>
        `<text y="${top - 4 - LINE_HEIGHT * (lines.length - 1 - number)}" font-weight="bold">${escapeMarkup(line)}</text>`,
    );
    return at(
      index * (WIDE.width - COMPACT.width),
      0,
      heading.join('') + at(0, top, panel.wide ?? panel.compact),
    );
  });
  return { svg: cells.join('\n'), height: top + Math.max(...panels.map(({ height }) => height)) };
}
