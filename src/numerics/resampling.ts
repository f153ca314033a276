// Weighted samples, as in Chopin and Papaspiliopoulos (2020), An Introduction to Sequential Monte Carlo.
import { dot, sum, type Vector } from './linear-algebra.js';

/** Weights that sum to 1, and the log of what they summed to before. One at least must be above 0. */
export function normaliseLogWeights(logWeights: Vector): { weights: number[]; logSum: number } {
  // Loops, since a sampler calls this several times for every draw.
  let [largest, total] = [-Infinity, 0];
  for (let at = 0; at < logWeights.length; at++) largest = Math.max(largest, logWeights[at]);
  const weights = logWeights.slice();
  for (let at = 0; at < weights.length; at++) total += weights[at] = Math.exp(weights[at] - largest);
  for (let at = 0; at < weights.length; at++) weights[at] /= total;
  return { weights, logSum: largest + Math.log(total) };
}

/** How many equally weighted draws the weights are worth. */
export function effectiveSampleSize(weights: Vector): number {
  return sum(weights) ** 2 / dot(weights, weights);
}

/** Draws `count` indices in rising order, each within one of its expected number of times. `offset` is uniform on (0, 1). */
export function resampleSystematically(weights: Vector, count: number, offset: number): number[] {
  const spacing = sum(weights) / count;
  const last = weights.findLastIndex((weight) => weight > 0);
  const chosen: number[] = [];
  for (let index = 0, cumulative = weights[0]; chosen.length < count;) {
    if (cumulative > (chosen.length + offset) * spacing || index >= last) chosen.push(index);
    else cumulative += weights[++index];
  }
  return chosen;
}
