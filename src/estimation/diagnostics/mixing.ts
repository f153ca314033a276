// Whether Markov chains have mixed: the rank-normalised split R-hat and the effective sizes of Vehtari, Gelman,
// Simpson, Carpenter and Bürkner (2021).
import erfcinv from '@stdlib/math-base-special-erfcinv';
import { indices, sum, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import type { Mixing } from '../posterior-result.js';

const meanOf = (values: Vector): number => sum(values) / values.length;

function varianceOf(values: Vector): number {
  const mean = meanOf(values);
  return sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
}

function inHalves(chains: Matrix): Matrix {
  const half = Math.floor(chains[0].length / 2);
  return chains.flatMap((chain) => [chain.slice(0, half), chain.slice(-half)]);
}

/** Replaces each draw by the normal score of its rank among all. Equal draws share their mean rank. */
function normalScores(chains: Matrix): Matrix {
  const all = chains.flat();
  const order = indices(all.length).sort((left, right) => all[left] - all[right]);
  const scores = all.slice();
  for (let first = 0, end = 1; first < all.length; first = end++) {
    while (end < all.length && all[order[end]] === all[order[first]]) end++;
    const score = -Math.SQRT2 * erfcinv((2 * ((first + 1 + end) / 2 - 3 / 8)) / (all.length + 1 / 4));
    for (let rank = first; rank < end; rank++) scores[order[rank]] = score;
  }
  return chains.map(({ length }, chain) => scores.slice(chain * length, (chain + 1) * length));
}

/** Gives the variance within the chains, and the estimate of the whole variance that counts their differences too. */
function variancesOf(chains: Matrix): { within: number; whole: number } {
  const [{ length }] = chains;
  const within = meanOf(chains.map(varianceOf));
  return { within, whole: (within * (length - 1)) / length + varianceOf(chains.map(meanOf)) };
}

function rHatOf(chains: Matrix): number {
  const { within, whole } = variancesOf(chains);
  // Chains that never move have not mixed, and a result must stay finite to be written down.
  return within > 0 ? Math.sqrt(whole / within) : chains[0].length;
}

/** Sums the autocorrelations in pairs while those stay positive and keep falling (Geyer, 1992). */
export function effectiveSizeOf(chains: Matrix): number {
  const [{ length }] = chains;
  const { within, whole } = variancesOf(chains);
  const count = chains.length * length;
  if (!(whole > 0)) return count;
  const centred = chains.map((chain) => {
    const mean = meanOf(chain);
    return Float64Array.from(chain, (value) => value - mean);
  });
  function correlationAt(lag: number): number {
    if (lag === 0) return 1;
    let total = 0;
    for (const chain of centred) for (let at = lag; at < length; at++) total += chain[at] * chain[at - lag];
    return 1 - (within - total / count) / whole;
  }
  let time = -1;
  for (let lag = 0, last = Infinity; lag + 1 < length; lag += 2) {
    const even = correlationAt(lag);
    last = Math.min(even + correlationAt(lag + 1), last);
    if (last <= 0 || lag + 5 >= length) {
      time += Math.max(even, 0);
      break;
    }
    time += 2 * last;
  }
  return count / Math.max(time, 1 / Math.log10(count));
}

/** `chains` is [chain][draw], for one parameter. */
export function mixingOf(chains: Matrix): Mixing {
  const halves = inHalves(chains);
  const sorted = Float64Array.from(halves.flat()).sort();
  const [low, median, high] = [0.05, 0.5, 0.95].map((share) => {
    const place = share * (sorted.length - 1);
    const [below, above] = tabulate(2, (side) => sorted[Math.floor(place) + side]);
    return below + (place - Math.floor(place)) * (above - below);
  });
  const mapped = (change: (value: number) => number): Matrix => halves.map((half) => half.map(change));
  const scores = normalScores(halves);
  return {
    rHat: Math.max(rHatOf(scores), rHatOf(normalScores(mapped((value) => Math.abs(value - median))))),
    bulkEffectiveSize: effectiveSizeOf(scores),
    tailEffectiveSize: Math.min(
      ...[low, high].map((edge) => effectiveSizeOf(mapped((value) => Number(value <= edge)))),
    ),
  };
}

/** Joins the figures of basins that were sampled apart. Each counts as much as its error does in a posterior mean. */
export function overBasins(basins: readonly Mixing[], masses: Vector): Mixing {
  const total = (term: (basin: Mixing, mass: number) => number): number =>
    sum(basins.map((basin, at) => term(basin, masses[at])));
  return {
    rHat: Math.sqrt(total(({ rHat }, mass) => mass * rHat ** 2)),
    bulkEffectiveSize: 1 / total(({ bulkEffectiveSize }, mass) => mass ** 2 / bulkEffectiveSize),
    tailEffectiveSize: 1 / total(({ tailEffectiveSize }, mass) => mass ** 2 / tailEffectiveSize),
  };
}
