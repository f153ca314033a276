// The function sinc x = sin(x) / x and its derivatives, whose closed forms lose all their digits near 0.

/** The power series serves where |x| is below this, and the closed forms serve elsewhere. */
export const SINC_SERIES_LIMIT = 2;
const TERMS = 13;

/** Gives the series of a derivative in powers of x². The series of an odd derivative must be multiplied by x. */
export function sincSeries(order: number): number[] {
  const series: number[] = [];
  for (let power = order % 2, factorial = 1; series.length < TERMS; power += 2) {
    series.push((-1) ** ((power + order) / 2) / (factorial * (power + order + 1)));
    factorial *= (power + 1) * (power + 2);
  }
  return series;
}

const knownSeries: number[][] = [];

/** Computes the derivative of this order, where order 0 is sinc itself. */
export function sincDerivative(x: number, order: number): number {
  if (Math.abs(x) < SINC_SERIES_LIMIT) {
    const series = (knownSeries[order] ??= sincSeries(order));
    return (order % 2 === 0 ? 1 : x) * series.reduceRight((sum, term) => term + x * x * sum, 0);
  }
  // Differentiating x f = sin x, n times, gives x f⁽ⁿ⁾ + n f⁽ⁿ⁻¹⁾ = sin⁽ⁿ⁾ x.
  let [wave, nextWave, value] = [Math.sin(x), Math.cos(x), 0];
  for (let n = 0; n <= order; n++) [wave, nextWave, value] = [nextWave, -wave, (wave - n * value) / x];
  return value;
}
