// A plot shows no more than its pixels can, so a long series is cut down to what would be seen.

import { runsWhere } from '../../runtime/consecutive.js';

export interface LinePoint {
  readonly x: number;
  /** Null breaks the line. */
  readonly y: number | null;
}

export interface BandPoint {
  readonly x: number;
  readonly lower: number | null;
  readonly upper: number | null;
}

export type Span = readonly [number, number];

function buckets<Point>(points: readonly Point[], count: number): Point[][] {
  const size = Math.ceil(points.length / count);
  return Array.from({ length: Math.ceil(points.length / size) }, (_, index) =>
    points.slice(index * size, (index + 1) * size),
  );
}

/** Keeps both ends, and the lowest and highest point of each pixel column: no spike is lost. */
export function thinLine(points: readonly LinePoint[], pixels: number): readonly LinePoint[] {
  if (points.length <= 2 * pixels) return points;
  const ends = [points[0], points[points.length - 1]];
  return buckets(points, pixels).flatMap((bucket) => {
    const known = bucket.filter((point): point is { x: number; y: number } => point.y !== null);
    if (known.length === 0) return [bucket[0]];
    const lowest = known.reduce((best, point) => (point.y < best.y ? point : best));
    const highest = known.reduce((best, point) => (point.y > best.y ? point : best));
    return bucket.filter((point) => point === lowest || point === highest || ends.includes(point));
  });
}

/** The band's envelope, with one point for each pixel column. */
export function thinBand(points: readonly BandPoint[], pixels: number): readonly BandPoint[] {
  if (points.length <= pixels) return points;
  return buckets(points, pixels).map((bucket) => {
    const lowers = bucket.flatMap((point) => point.lower ?? []);
    const uppers = bucket.flatMap((point) => point.upper ?? []);
    return {
      x: bucket[Math.floor(bucket.length / 2)].x,
      lower: lowers.length > 0 ? Math.min(...lowers) : null,
      upper: uppers.length > 0 ? Math.max(...uppers) : null,
    };
  });
}

/** Where there are more spans than could be told apart, shades the pixel columns that they mostly cover. */
export function thinSpans(spans: readonly Span[], [left, right]: Span, pixels: number): readonly Span[] {
  if (spans.length <= pixels / 2) return spans;
  const step = (right - left) / pixels;
  const cover = new Float64Array(pixels);
  for (const span of spans) {
    const [from, to] = span.map((x) => Math.min(pixels, Math.max(0, (x - left) / step)));
    for (let pixel = Math.floor(from); pixel < to; pixel++) {
      cover[pixel] += Math.min(to, pixel + 1) - Math.max(from, pixel);
    }
  }
  return runsWhere([...cover], (share) => share >= 0.5).map(({ first, last }) => [
    left + first * step,
    left + (last + 1) * step,
  ]);
}
