import {
  indices,
  submatrix,
  sum,
  tabulate,
  transpose,
  zeroVector,
  type Matrix,
  type Vector,
} from '../numerics/linear-algebra.js';
import { components } from '../numerics/graph.js';
import { chainRegimes, type Chain } from './system.js';

/** The name of the one regime of a model without chains. */
const ONLY_REGIME = 'single';

/** Probabilities that were printed to three decimals are each off by at most this. */
const PRINTED_ROUNDING = 0.0005;
const ARITHMETIC_ROUNDING = 1e-12;

export function jointRegimeNames(chains: readonly Chain[]): string[] {
  if (chains.length === 0) return [ONLY_REGIME];
  const regimeOf = chains.map((_, chain) => chainRegimes(chains, chain));
  return regimeOf[0].map((_, joint) =>
    chains.map(({ regimes }, chain) => regimes[regimeOf[chain][joint]]).join('/'),
  );
}

/** Why these are no probabilities of a complete set of outcomes, if they are not. */
export function faultOfProbabilities(probabilities: Vector): string | undefined {
  const allowance = PRINTED_ROUNDING * probabilities.length + ARITHMETIC_ROUNDING;
  const stray = probabilities.find((value) => value < -ARITHMETIC_ROUNDING || value > 1 + allowance);
  if (stray !== undefined) {
    return `a probability must lie between 0 and 1, but one is ${Number(stray.toPrecision(6))}`;
  }
  const total = sum(probabilities);
  return Math.abs(total - 1) > allowance
    ? `the probabilities must sum to 1, not ${Number(total.toPrecision(6))}`
    : undefined;
}

/** Takes rounding out of probabilities that have no fault. */
export function rescaled(probabilities: Vector): Vector {
  const clipped = probabilities.map((value) => Math.max(value, 0));
  const total = sum(clipped);
  return clipped.map((value) => value / total);
}

/** Whether it is the columns, and not the rows, that sum to 1. */
export function looksTransposed(Q: Matrix): boolean {
  const worstSum = (rows: Matrix): number => Math.max(...rows.map((row) => Math.abs(sum(row) - 1)));
  const rowError = worstSum(Q);
  if (rowError < 1e-5) return false;
  const columns = transpose(Q);
  if (columns.some(faultOfProbabilities)) return false;
  return Q.some(faultOfProbabilities) || worstSum(columns) < ARITHMETIC_ROUNDING;
}

/** The method of Grassmann, Taksar and Heyman, which never subtracts and so suits very persistent regimes. */
function irreducibleDistribution(Q: number[][]): Vector {
  for (let last = Q.length - 1; last > 0; last--) {
    const leaving = sum(Q[last].slice(0, last));
    for (let from = 0; from < last; from++) {
      Q[from][last] /= leaving;
      for (let to = 0; to < last; to++) Q[from][to] += Q[from][last] * Q[last][to];
    }
  }
  const weights = [1];
  for (let to = 1; to < Q.length; to++) {
    weights.push(sum(weights.map((weight, from) => weight * Q[from][to])));
  }
  return rescaled(weights);
}

/** One distribution for each group of regimes that the chain never leaves. */
export function longRunDistributions(Q: Matrix): Vector[] {
  const closed = Q.every((row) => row.every((value) => value > 0))
    ? [indices(Q.length)]
    : components([Q])
        .filter((group) => group.closed)
        .map((group) => group.members);
  return closed.map((members) => {
    const shares = irreducibleDistribution(submatrix(Q, members, members));
    const distribution = zeroVector(Q.length);
    for (const [at, member] of members.entries()) distribution[member] = shares[at];
    return distribution;
  });
}

/**
 * Pr[s_{t-1} = column | s_t = row] in the long run. A regime that dies out has no such past: if the chain can
 * start in it, it is taken to have always held. Otherwise it carries no weight, and any finite past will do.
 */
export function backwardWeights(Q: Matrix, canStartIn: (regime: number) => boolean = () => false): Matrix {
  const distributions = longRunDistributions(Q);
  const longRun = rescaled(transpose(distributions).map(sum));
  return longRun.map((share, now) => {
    if (share > 0) return longRun.map((earlier, before) => (earlier * Q[before][now]) / share);
    return canStartIn(now) ? tabulate(Q.length, (before) => Number(before === now)) : longRun;
  });
}

/** Adds up values of the joint regimes by the regime that one chain is in. */
export function marginal(joint: Vector, regimeOf: readonly number[], size: number): number[] {
  const totals = zeroVector(size);
  joint.forEach((value, index) => (totals[regimeOf[index]] += value));
  return totals;
}
