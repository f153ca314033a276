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
    for (let at = 0; at <= last; at++) {
      const value = draws[order[at]];
      if (Number.isNaN(value)) return [NaN, NaN, NaN, NaN, NaN];
      values[at] = value;
    }
    // Each quantile leaves the values parted at its rank, so the next is sought in one part alone.
    const middle = this.quantile(2, 0, last);
    const low = this.quantile(1, 0, this.rankOf(2) - 1);
    const outerLow = this.quantile(0, 0, this.rankOf(1) - 1);
    const high = this.quantile(3, this.rankOf(2) + 1, last);
    return [outerLow, low, middle, high, this.quantile(4, this.rankOf(3) + 1, last)];
  }

  private rankOf(band: number): number {
    return Math.floor(BAND_LEVELS[band] * (this.values.length - 1));
  }

  private quantile(band: number, from: number, to: number): number {
    const { values } = this;
    const rank = this.rankOf(band);
    const end = this.select(rank, from, to);
    let next = values[end];
    for (let at = rank + 1; at < end; at++) if (values[at] < next) next = values[at];
    const share = BAND_LEVELS[band] * (values.length - 1) - rank;
    return share === 0 || next === values[rank] ? values[rank] : values[rank] + share * (next - values[rank]);
  }

  /**
   * Puts the value of this rank in its place, with none larger before it and none smaller after it. Gives a place up
   * to which the next larger value lies.
   */
  private select(rank: number, from: number, to: number): number {
    const { order, values } = this;
    let end = values.length - 1;
    while (from < to && from <= rank && rank <= to) {
      if (to > rank) end = to;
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
    return end;
  }
}
