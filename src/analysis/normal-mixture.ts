// One variable whose distribution is a mixture of normals, as a prediction under switching regimes is.
import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import { maximum, minimum } from '../numerics/linear-algebra.js';

const MOST_STEPS = 200;
const PROBABILITY_TOLERANCE = 1e-12;

/** The probabilities of a mixture sum to 1. A deviation may be 0. */
export interface Normal {
  readonly probability: number;
  readonly mean: number;
  readonly deviation: number;
}

export const normalQuantile = (level: number): number => -Math.SQRT2 * erfcinv(2 * level);

/** The probability below the value, for a `side` of 1, or above it, for −1. */
function tail(mixture: readonly Normal[], value: number, side: number): number {
  let total = 0;
  for (const { probability, mean, deviation } of mixture) {
    const score = value === mean ? 0 : (value - mean) / deviation;
    total += (probability * erfc(-side * score * Math.SQRT1_2)) / 2;
  }
  return total;
}

function density(mixture: readonly Normal[], value: number): number {
  let total = 0;
  for (const { probability, mean, deviation } of mixture) {
    if (deviation > 0)
      total += (probability * Math.exp(-0.5 * ((value - mean) / deviation) ** 2)) / deviation;
  }
  return total / Math.sqrt(2 * Math.PI);
}

/** Φ⁻¹(F(value)), which is standard normal where the value was drawn from the mixture. */
export function normalScore(mixture: readonly Normal[], value: number): number {
  // The smaller tail keeps its digits.
  const side =
    mixture.reduce((gap, { probability, mean }) => gap + probability * (value - mean), 0) > 0 ? -1 : 1;
  const score = side * normalQuantile(tail(mixture, value, side));
  if (Number.isFinite(score)) return score;
  // Beyond 38 deviations a tail is too small for a number, and the nearest component is all that counts.
  return -side * minimum(mixture.map(({ mean, deviation }) => Math.abs(value - mean) / deviation));
}

/** Finds a quantile by Newton's method, within a bracket that starts from the components' own quantiles. */
export function mixtureQuantile(mixture: readonly Normal[], level: number): number {
  const score = normalQuantile(level);
  const own = mixture.map(({ mean, deviation }) => mean + score * deviation);
  let [below, above] = [minimum(own), maximum(own)];
  let value = mixture.reduce((total, { probability }, at) => total + probability * own[at], 0);
  for (let step = 0; step < MOST_STEPS && below < above; step++) {
    const excess = tail(mixture, value, 1) - level;
    if (Math.abs(excess) < PROBABILITY_TOLERANCE) break;
    if (excess < 0) below = value;
    else above = value;
    const newton = value - excess / density(mixture, value);
    const next = newton > below && newton < above ? newton : (below + above) / 2;
    if (next === value) break;
    value = next;
  }
  return value;
}
