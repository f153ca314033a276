// Bars that are stacked on one another: the positive ones upwards from 0, the negative ones downwards.
import { sum, tabulate, zeroVector } from '../../numerics/linear-algebra.js';
import type { Series } from '../document/document.js';

/** One side of one series, as steps: each value holds from its x to the next. */
export interface Stack {
  readonly series: Series;
  readonly steps: readonly { readonly x: number; readonly lower: number; readonly upper: number }[];
}

export const isBars = (series: Series): boolean => series.style === 'bars';

/** The x at which each bar begins, and at which the last one ends. Edges lie halfway between neighbours. */
export function barEdges(x: readonly number[]): number[] {
  const last = x.length - 1;
  const [before, after] = last > 0 ? [2 * x[0] - x[1], 2 * x[last] - x[last - 1]] : [x[0] - 1, x[0] + 1];
  return tabulate(x.length + 1, (at) => ((x[at - 1] ?? before) + (x[at] ?? after)) / 2);
}

/** Stacks the series that are bars, which share their x. Beyond `most` bars, neighbours are averaged into one. */
export function stackBars(all: readonly Series[], most: number = Infinity): Stack[] {
  const bars = all.filter(isBars);
  if (bars.length === 0) return [];
  const edges = barEdges(bars[0].x);
  const size = Math.max(1, Math.ceil(bars[0].x.length / most));
  const count = Math.ceil(bars[0].x.length / size);
  const means = bars.map(({ y }) =>
    tabulate(count, (bar) => {
      const values = y.slice(bar * size, (bar + 1) * size);
      return sum(values.filter(Number.isFinite)) / values.length;
    }),
  );
  return [Math.max, Math.min].flatMap((side) => {
    const reached = zeroVector(count);
    return bars.flatMap((series, index) => {
      const steps = means[index].map((value, bar) => {
        const lower = reached[bar];
        reached[bar] += side(value, 0);
        return { x: edges[bar * size], lower, upper: reached[bar] };
      });
      if (steps.every(({ lower, upper }) => lower === upper)) return [];
      return [{ series, steps: [...steps, { ...steps[count - 1], x: edges.at(-1)! }] }];
    });
  });
}
