// Bridge sampling with the optimal bridge (Meng and Wong, 1996), and its error (Frühwirth-Schnatter, 2004).
import { sum, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { effectiveSizeOf } from './mixing.js';

const MOST_ITERATIONS = 200;
const TOLERANCE = 1e-9;

export interface Bridge {
  readonly logMass: number;
  /** This is the variance of `logMass`. */
  readonly variance: number;
}

const meanOf = (values: Vector): number => sum(values) / values.length;

function relativeVariance(values: Vector): number {
  const mean = meanOf(values);
  return meanOf(values.map((value) => (value / mean - 1) ** 2));
}

/**
 * Both arguments hold the log of the density over the proposal's: `drawn` at the chains' draws, as [chain][draw], and
 * `proposed` at independent draws from the proposal.
 */
export function bridge(drawn: Matrix, proposed: Vector): Bridge {
  const all = drawn.flat();
  const logOdds = Math.log(Math.min(effectiveSizeOf(drawn), all.length) / proposed.length);
  let logMass = all.toSorted((left, right) => left - right)[all.length >> 1];
  // These are the chances that a draw with such a ratio came from the other sample.
  const fromChains = (logRatio: number): number => 1 / (1 + Math.exp(logMass - logRatio - logOdds));
  const fromProposal = (logRatio: number): number => 1 / (1 + Math.exp(logRatio + logOdds - logMass));
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const change = Math.log(meanOf(proposed.map(fromChains)) / meanOf(all.map(fromProposal))) - logOdds;
    // No proposal has come near the draws, so nothing measures the mass.
    if (!Number.isFinite(change)) return { logMass, variance: 100 };
    logMass += change;
    if (Math.abs(change) < TOLERANCE) break;
  }
  const terms = drawn.map((chain) => chain.map(fromProposal));
  return {
    logMass,
    variance:
      relativeVariance(proposed.map(fromChains)) / proposed.length +
      relativeVariance(terms.flat()) / effectiveSizeOf(terms),
  };
}
