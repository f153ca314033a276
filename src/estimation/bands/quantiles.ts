// The quantiles of equally weighted draws. They interpolate between order statistics, as R and NumPy do by default.
export const BAND_NAMES = ['q05', 'q16', 'q50', 'q84', 'q95'] as const;
export type BandName = (typeof BAND_NAMES)[number];
export const BAND_LEVELS = [0.05, 0.16, 0.5, 0.84, 0.95] as const;

/**
 * Finds quantiles by Hoare's selection. It keeps the draws in the order that the last call left them in, so a series
 * that ranks them much as the last one did, such as the next period's, needs few exchanges.
 */
export class QuantileFinder {
  private readonly order: Int32Array;
  private readonly values: Float64Array;

  constructor(draws: number) {
    this.order = Int32Array.from({ length: draws }, (_, draw) => draw);
    this.values = new Float64Array(draws);
  }

  /** Gives the quantile at each of the `BAND_LEVELS`. All are NaN if any draw is. */
  quantilesOf(draws: Float64Array): number[] {
    const { order, values } = this;
    const last = values.length - 1;
    let total = 0;
    for (let at = 0; at <= last; at++) total += values[at] = draws[order[at]];
    if (Number.isNaN(total)) return BAND_LEVELS.map(() => NaN);

    const [outerLow, low, middle, high, outerHigh] = BAND_LEVELS.map((level) => Math.floor(level * last));
    this.select(middle, 0, last);
    this.select(low, 0, middle - 1);
    this.select(outerLow, 0, low - 1);
    this.select(high, middle + 1, last);
    this.select(outerHigh, high + 1, last);
    const ranks = [outerLow, low, middle, high, outerHigh];
    return ranks.map((rank, band) => {
      const share = BAND_LEVELS[band] * last - rank;
      if (share === 0) return values[rank];
      // The next order statistic is the least value up to the next rank that is in its place.
      const end = ranks.find((other) => other > rank) ?? last;
      let next = values[end];
      for (let at = rank + 1; at < end; at++) if (values[at] < next) next = values[at];
      return next === values[rank] ? next : values[rank] + share * (next - values[rank]);
    });
  }

  /** Puts the value of this rank in its place, with none larger before it and none smaller after it. */
  private select(rank: number, from: number, to: number): void {
    const { order, values } = this;
    while (from < to && from <= rank && rank <= to) {
      const pivot = values[rank];
      let up = from;
      let down = to;
      while (up <= down) {
        while (values[up] < pivot) up++;
        while (values[down] > pivot) down--;
        if (up > down) break;
        const value = values[up];
        const draw = order[up];
        values[up] = values[down];
        order[up++] = order[down];
        values[down] = value;
        order[down--] = draw;
      }
      if (down < rank) from = up;
      if (rank < up) to = down;
    }
  }
}
