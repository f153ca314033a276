import type { Statistic } from '../results.js';

/** The running mean and spread of a series, by Welford's method. NaN is passed over. */
export class Moments {
  count = 0;
  mean = 0;
  /** The sum of squared deviations from the mean. */
  squares = 0;

  add(value: number): void {
    if (Number.isNaN(value)) return;
    const deviation = value - this.mean;
    this.count++;
    this.mean += deviation / this.count;
    this.squares += deviation * (value - this.mean);
  }

  statistic(): Statistic | undefined {
    const { count, mean, squares } = this;
    if (count === 0) return undefined;
    return { value: mean, standardError: count > 1 ? Math.sqrt(squares / (count - 1) / count) : null };
  }
}

/** Two series on the same samples. A sample that either lacks is passed over. */
export class PairedMoments {
  readonly numerator = new Moments();
  readonly denominator = new Moments();
  private products = 0;

  add(numerator: number, denominator: number): void {
    if (Number.isNaN(numerator + denominator)) return;
    const deviation = numerator - this.numerator.mean;
    this.numerator.add(numerator);
    this.denominator.add(denominator);
    this.products += deviation * (denominator - this.denominator.mean);
  }

  /** The ratio r of the means. By the delta method its variance is Var(a − r b) / (n · mean(b)²). */
  ratio(): Statistic {
    const { numerator, denominator, products } = this;
    const { count } = numerator;
    const value = numerator.mean / denominator.mean;
    const squares = Math.max(0, numerator.squares - 2 * value * products + value ** 2 * denominator.squares);
    const standardError = count > 1 ? Math.sqrt(squares / (count - 1) / count) / denominator.mean : null;
    return { value, standardError };
  }
}

/** The square root of a figure, with its standard error by the delta method. */
export function squareRoot({ value, standardError }: Statistic): Statistic {
  const root = Math.sqrt(value);
  return { value: root, standardError: standardError && standardError / (2 * root) };
}
