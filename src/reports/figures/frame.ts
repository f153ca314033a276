// A panel's plotting area: where values fall in it, and its axes.
import type { Panel } from '../document/document.js';
import { textWidth } from '../document/text.js';
import { linearTicks, logTicks, tickLabel, xDomain, yDomain } from './axes.js';
import type { Span } from './thinning.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export const FONT = 'Helvetica, Arial, sans-serif';
export const LABEL = { size: 13, colour: '#444c56' };
/** A generous mean, as a share of the font size, since the reader's font is not known. */
export const CHARACTER_WIDTH = 0.6;

/** Fixed, so that the plots of neighbouring panels line up. */
export const PADDING = { left: 68, right: 16, top: 8, bottom: 42 };

export const AXIS_COLOUR = '#8c959f';
const PIXELS_A_TICK = 75;
const Y_TICKS = 5;

/** Maps a value to pixels. */
type Scale = (value: number) => number;

export interface Frame extends Size {
  readonly xDomain: Span;
  readonly yDomain: Span;
  readonly x: Scale;
  readonly y: Scale;
}

/** Rounds to a tenth of a pixel. */
export const rounded = (pixels: number): number => Math.round(10 * pixels) / 10;

/** Clamping keeps marks inside the frame without a clip path, whose id would clash within a page. */
export function scale(domain: Span, [from, to]: Span, transform: Scale = (value) => value): Scale {
  const [least, most] = domain.map(transform);
  return (value) => {
    // The logarithm of a negative value is NaN, and it too lies below the axis.
    const share = (transform(value) - least) / (most - least) || 0;
    return rounded(from + (to - from) * Math.min(1, Math.max(0, share)));
  };
}

/** Widens one of two domains about its middle, until a pixel stands for the same length in both. */
function toOneScale(domains: readonly Span[], pixels: readonly number[]): Span[] {
  const unit = Math.max(...domains.map(([least, most], axis) => (most - least) / pixels[axis]));
  return domains.map(([least, most], axis) => [
    (least + most - unit * pixels[axis]) / 2,
    (least + most + unit * pixels[axis]) / 2,
  ]);
}

export function frameOf(panel: Panel, size: Size): Frame {
  const width = size.width - PADDING.left - PADDING.right;
  const height = size.height - PADDING.top - PADDING.bottom;
  const domains = [xDomain(panel), yDomain(panel)];
  const [across, up] = panel.plane ? toOneScale(domains, [width, height]) : domains;
  const x = scale(across, [0, width], panel.xScale === 'log' ? Math.log : undefined);
  return {
    width,
    height,
    xDomain: across,
    yDomain: up,
    x,
    y: scale(up, [height, 0], panel.yScale === 'log' ? Math.log : undefined),
  };
}

function xTicks(panel: Panel, { xDomain: domain, width }: Frame): number[] {
  const count = Math.round(width / PIXELS_A_TICK);
  if (panel.xScale === 'log') return logTicks(domain, count + 2);
  const whole = panel.series.every((series) => series.x.every(Number.isInteger));
  const ticks = linearTicks(domain, count).filter((tick) => !whole || Number.isInteger(tick));
  const longest = Math.max(...ticks.map((tick) => textWidth(tickLabel(tick, domain))));
  const isCrowded = ticks.length * longest * CHARACTER_WIDTH * LABEL.size > width;
  return ticks.filter((_, index) => !isCrowded || index % 2 === 0);
}

/** Lines lie in the middle of a pixel, and so are sharp. */
const sharp = (pixels: number): number => Math.round(pixels) + 0.5;

export function drawAxes(panel: Panel, frame: Frame): string {
  const { width, height, x, y } = frame;
  const isLog = panel.yScale === 'log';
  const [across, up] = [
    xTicks(panel, frame),
    isLog ? logTicks(frame.yDomain, Y_TICKS + 1) : linearTicks(frame.yDomain, Y_TICKS),
  ];
  const grid = up.map((tick) => `M0,${sharp(y(tick))}h${width}`).join('');
  const axis = across.map((tick) => `M${sharp(x(tick))},${sharp(height)}v5`).join('');
  const xLabels = across.map((tick) => {
    const text = tickLabel(tick, panel.xScale === 'log' ? [tick, tick] : frame.xDomain);
    return `<text x="${x(tick)}" y="${height + 17.5}" text-anchor="middle">${text}</text>`;
  });
  const yLabels = up.map(
    (tick) =>
      `<text x="-5.5" y="${rounded(y(tick) + 4.5)}" text-anchor="end">${tickLabel(tick, isLog ? [tick, tick] : frame.yDomain)}</text>`,
  );
  return [
    `<path d="${grid}" stroke="#000" stroke-opacity="0.08"/>`,
    `<path d="M0,${sharp(height)}h${width}${axis}" stroke="${AXIS_COLOUR}"/>`,
    `<g font-size="${LABEL.size}" fill="${LABEL.colour}">${xLabels.join('')}${yLabels.join('')}</g>`,
  ].join('');
}
