// What a panel shows within its frame, as SVG paths.
import type { Panel, Series } from '../document/document.js';
import { isDrawableX } from './axes.js';
import { rounded, type Frame } from './frame.js';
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
import { stackBars } from './stacking.js';
import { type BandPoint, thinBand, thinLine, thinSpans } from './thinning.js';

const path = (commands: readonly string[], attributes: string): string =>
  commands.length > 0 ? `<path d="${commands.join('')}" ${attributes}/>` : '';

const orGap = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** The stretches between gaps. */
function unbroken<Point>(points: readonly Point[], isKnown: (point: Point) => boolean): Point[][] {
  const stretches: Point[][] = [[]];
  for (const point of points) {
    if (isKnown(point)) stretches[stretches.length - 1].push(point);
    else stretches.push([]);
  }
  return stretches.filter(({ length }) => length > 0);
}

function drawableIndices(panel: Panel, series: Series): number[] {
  return Array.from(series.x, (_, index) => index)
    .filter((index) => isDrawableX(panel, series.x[index]))
    .sort((first, second) => (panel.plane ? 0 : series.x[first] - series.x[second]));
}

/** A band's outline runs along its lower edge, and back along the upper one. */
function outline({ x, y }: Frame, points: readonly BandPoint[]): string {
  const edge = (side: 'lower' | 'upper'): string[] =>
    points.map((point) => `${x(point.x)},${y(point[side]!)}`);
  return `M${[...edge('lower'), ...edge('upper').reverse()].join('L')}Z`;
}

export function drawShading({ shading }: Panel, { xDomain, x, width, height }: Frame): string {
  const visible = (shading?.spans ?? []).filter(([from, to]) => to >= xDomain[0] && from <= xDomain[1]);
  const boxes = thinSpans(visible, xDomain, width).map(([from, to]) => {
    const across = rounded(x(to) - x(from));
    return `M${x(from)},0h${across}v${height}h${-across}Z`;
  });
  return path(boxes, `fill="${SHADING_COLOUR}"`);
}

export function drawMark({ mark }: Panel, { xDomain, x, height }: Frame): string {
  const isVisible = mark && mark.x >= xDomain[0] && mark.x <= xDomain[1];
  return path(isVisible ? [`M${x(mark.x)},0v${height}`] : [], MARK_STROKE);
}

/** Each side of a series is one stepped area, which is far smaller in the file than a rectangle for each bar. */
export function drawBars(panel: Panel, frame: Frame, penOf: (series: Series) => Pen): string {
  const areas = stackBars(panel.series, frame.width).map(({ series, steps }) => {
    const corners = steps.slice(0, -1).flatMap((step, at) => [step, { ...step, x: steps[at + 1].x }]);
    return path([outline(frame, corners)], `fill="${penOf(series).colour}" opacity="${BAR_OPACITY}"`);
  });
  return areas.join('');
}

/** An area around a line, and error bars on bare points. */
export function drawBand(panel: Panel, frame: Frame, series: Series, { colour }: Pen): string {
  const { x, band } = series;
  if (!band) return '';
  const points = drawableIndices(panel, series).map((index) => {
    const known = Number.isFinite(band.lower[index]) && Number.isFinite(band.upper[index]);
    return { x: x[index], lower: known ? band.lower[index] : null, upper: known ? band.upper[index] : null };
  });
  const isKnown = (point: BandPoint): boolean => point.lower !== null;
  if (hasLine(series)) {
    const areas = unbroken(thinBand(points, frame.width), isKnown).map((stretch) => outline(frame, stretch));
    return path(areas, `fill="${colour}" opacity="${BAND_OPACITY}"`);
  }
  const bars = thinBand(points.filter(isKnown), frame.width).map(
    (point) => `M${frame.x(point.x)},${frame.y(point.lower!)}V${frame.y(point.upper!)}`,
  );
  return path(bars, `stroke="${colour}"`);
}

export function drawSeries(
  panel: Panel,
  frame: Frame,
  series: Series,
  { colour, dash, symbol }: Pen,
): string {
  const all = drawableIndices(panel, series).map((index) => ({
    x: series.x[index],
    y: orGap(series.y[index]),
  }));
  const points = panel.plane ? all : thinLine(all, frame.width);
  const dense = points.length > frame.width / 4;
  const stretches = unbroken(points, ({ y }) => y !== null).map((stretch) =>
    stretch.map(({ x, y }) => `${frame.x(x)},${frame.y(y!)}`),
  );

  // A round cap shows a value that stands alone between two gaps.
  const dashes = dash.length > 0 ? ` stroke-dasharray="${dash.join(',')}"` : '';
  const line = path(
    stretches.map((places) => `M${places.join('L')}${places.length === 1 ? 'Z' : ''}`),
    `stroke="${colour}" stroke-width="${dense ? 1.2 : 1.8}" stroke-linejoin="round" stroke-linecap="round"${dashes}`,
  );
  const radius = dense ? SYMBOL_RADIUS / 2 : SYMBOL_RADIUS;
  const symbols = (hasPoints(series) ? stretches.flat() : []).map((place) =>
    path([symbol], `fill="${colour}" transform="translate(${place}) scale(${radius})"`),
  );
  return (hasLine(series) ? line : '') + symbols.join('');
}
