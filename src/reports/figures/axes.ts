import { maximum, minimum } from '../../numerics/linear-algebra.js';
import type { Panel, Series } from '../document/document.js';
import { hasPoints } from './pens.js';
import { barEdges, isBars, stackBars } from './stacking.js';
import type { Span } from './thinning.js';

/** The share of an axis left free at each end, so that no point sits on the frame. */
const MARGIN = 0.05;

export const isDrawableX = (panel: Panel, x: number): boolean =>
  Number.isFinite(x) && (panel.xScale !== 'log' || x > 0);

function extent(values: readonly number[]): Span | undefined {
  if (values.length === 0) return undefined;
  return [minimum(values), maximum(values)];
}

export function widen([least, most]: Span, share: number): Span {
  // A constant, or one that varies by rounding error alone, is drawn as a flat line.
  const size = Math.max(Math.abs(least), Math.abs(most));
  const margin = most - least > 1e-9 * size ? share * (most - least) : 0.1 * size || 1;
  return [least - margin, most + margin];
}

export function xDomain(panel: Panel): Span {
  const values = panel.series
    .flatMap((series) => (isBars(series) ? barEdges(series.x) : series.x))
    .filter((x) => isDrawableX(panel, x));
  const span = extent(values) ?? [1, 10];
  const share = panel.plane || panel.series.some(hasPoints) ? MARGIN : 0;
  if (panel.xScale !== 'log') return widen(span, share);
  const [least, most] = widen([Math.log(span[0]), Math.log(span[1])], share);
  return [Math.exp(least), Math.exp(most)];
}

export function yDomain(panel: Panel): Span {
  if (panel.yRange) return widen(panel.yRange, 0);
  const valuesOf = ({ y, band }: Series): number[] => [...y, ...(band?.lower ?? []), ...(band?.upper ?? [])];
  const stacked = stackBars(panel.series).flatMap(({ steps }) =>
    steps.flatMap(({ lower, upper }) => [lower, upper]),
  );
  const values = [...panel.series.flatMap(valuesOf), ...stacked].filter(Number.isFinite);
  if (panel.yScale !== 'log') return widen(extent(values) ?? [0, 1], MARGIN);
  const [least, most] = widen(extent(values.filter((y) => y > 0).map(Math.log)) ?? [0, 1], MARGIN);
  return [Math.exp(least), Math.exp(most)];
}

/** About `count` round values within a domain, in steps of 1, 2 or 5 times a power of ten. */
export function linearTicks([least, most]: Span, count: number): number[] {
  const rough = most / count - least / count;
  const power = Math.floor(Math.log10(rough));
  if (!(10 ** power > 0 && power < Infinity)) return [];
  const leading = rough / 10 ** power;
  // The nearest by ratio.
  const factor = leading >= Math.sqrt(50) ? 10 : leading >= Math.sqrt(10) ? 5 : leading >= Math.SQRT2 ? 2 : 1;
  const [first, last] = [least, most].map((end) => Math.round(end / (factor * 10 ** power)));
  // Read from decimals, 3 × 0.1 is 0.3.
  return Array.from({ length: last - first + 1 }, (_, at) =>
    Number(`${(first + at) * factor}e${power}`),
  ).filter((tick) => tick >= least && tick <= most);
}

/** A tick's label has no thousands separator, since x is often a year. */
export function tickLabel(tick: number, [least, most]: Span): string {
  const size = Math.max(Math.abs(least), Math.abs(most));
  const isFar = tick !== 0 && (size >= 1e7 || size < 1e-4);
  return (isFar ? tick.toExponential() : String(tick)).replace(/^-/, '−');
}

/** Round values for a logarithmic axis: the densest of a few ladders that does not crowd it. */
export function logTicks([least, most]: Span, room: number): number[] {
  const first = Math.floor(Math.log10(least));
  const decades = Array.from(
    { length: Math.ceil(Math.log10(most)) - first + 1 },
    (_, index) => first + index,
  );
  const ladders = [
    [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9],
    [1, 1.5, 2, 3, 5, 7],
    [1, 2, 5],
    [1, 3],
    [1],
  ].map((steps) =>
    decades
      .flatMap((decade) => steps.map((step) => Number(`${step}e${decade}`)))
      .filter((tick) => tick >= least && tick <= most),
  );
  const ticks = ladders.find((ladder) => ladder.length <= room) ?? ladders[ladders.length - 1];
  return ticks.length > 0 ? ticks : [Number(Math.sqrt(least * most).toPrecision(3))];
}
