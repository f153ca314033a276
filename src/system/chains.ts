import {
  columnOf,
  indices,
  submatrix,
  tabulate,
  transpose,
  zeroVector,
  type Matrix,
  type Vector,
} from '../numerics/linear-algebra.js';
import { NUMBERS, type Arithmetic, type Real } from '../numerics/arithmetic.js';
import { components } from '../numerics/reachability.js';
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
export function faultOfProbabilities(
  probabilities: Vector,
  arithmetic: Arithmetic = NUMBERS,
): string | undefined {
  const allowance = PRINTED_ROUNDING * probabilities.length + ARITHMETIC_ROUNDING;
  const [least, most] = [-ARITHMETIC_ROUNDING, 1 + allowance].map((bound) => arithmetic.constant(bound));
  const shown = (value: Real): number => Number(arithmetic.valueOf(value).toPrecision(6));
  const stray = probabilities.find((value) => arithmetic.less(value, least) || arithmetic.less(most, value));
  if (stray !== undefined) return `a probability must lie between 0 and 1, but one is ${shown(stray)}`;
  return sumsToOne(probabilities, allowance, arithmetic)
    ? undefined
    : `the probabilities must sum to 1, not ${shown(arithmetic.sum(probabilities))}`;
}

function sumsToOne(probabilities: Vector, allowance: number, arithmetic: Arithmetic): boolean {
  const error = arithmetic.apply(Math.abs, arithmetic.subtract(arithmetic.sum(probabilities), 1));
  return !arithmetic.less(arithmetic.constant(allowance), error);
}

/** Takes rounding out of probabilities that have no fault. */
export function rescaled(probabilities: Vector, arithmetic: Arithmetic = NUMBERS): Vector {
  const clipped = probabilities.map((value) => (arithmetic.less(value, 0) ? 0 : value));
  const total = arithmetic.sum(clipped);
  return clipped.map((value) => value && arithmetic.divide(value, total));
}

/** Whether it is the columns, and not the rows, that sum to 1. */
export function looksTransposed(Q: Matrix, arithmetic: Arithmetic = NUMBERS): boolean {
  if (Q.every((row) => sumsToOne(row, 1e-5, arithmetic))) return false;
  const hasFault = (rows: Matrix): boolean => rows.some((row) => faultOfProbabilities(row, arithmetic));
  const columns = transpose(Q);
  if (hasFault(columns)) return false;
  return hasFault(Q) || columns.every((column) => sumsToOne(column, ARITHMETIC_ROUNDING, arithmetic));
}

/** The method of Grassmann, Taksar and Heyman, which never subtracts and so suits very persistent regimes. */
function irreducibleDistribution(Q: number[][], arithmetic: Arithmetic): Vector {
  for (let last = Q.length - 1; last > 0; last--) {
    const leaving = arithmetic.sum(Q[last].slice(0, last));
    for (let from = 0; from < last; from++) {
      Q[from][last] = arithmetic.divide(Q[from][last], leaving);
      for (let to = 0; to < last; to++) {
        Q[from][to] = arithmetic.add(Q[from][to], arithmetic.multiply(Q[from][last], Q[last][to]));
      }
    }
  }
  const weights = [1];
  for (let to = 1; to < Q.length; to++) weights.push(arithmetic.dot(weights, columnOf(Q, to)));
  return rescaled(weights, arithmetic);
}

/** One distribution for each group of regimes that the chain never leaves. */
export function longRunDistributions(Q: Matrix, arithmetic: Arithmetic = NUMBERS): Vector[] {
  const moves = Q.map((row) => row.map((value) => Number(arithmetic.less(0, value))));
  const closed = moves.every((row) => !row.includes(0))
    ? [indices(Q.length)]
    : components([moves])
        .filter((group) => group.closed)
        .map((group) => group.members);
  return closed.map((members) => {
    const shares = irreducibleDistribution(submatrix(Q, members, members), arithmetic);
    const distribution = zeroVector(Q.length);
    for (const [at, member] of members.entries()) distribution[member] = shares[at];
    return distribution;
  });
}

/**
 * Pr[s_{t-1} = column | s_t = row] in the long run. A regime that dies out has no such past: if the chain can
 * start in it, it is taken to have always held. Otherwise it carries no weight, and any finite past will do.
 */
export function backwardWeights(
  Q: Matrix,
  canStartIn: (regime: number) => boolean = () => false,
  arithmetic: Arithmetic = NUMBERS,
): Matrix {
  const distributions = longRunDistributions(Q, arithmetic);
  const longRun = rescaled(
    transpose(distributions).map((shares) => arithmetic.sum(shares)),
    arithmetic,
  );
  return longRun.map((share, now) => {
    if (arithmetic.less(0, share)) {
      return longRun.map((earlier, before) =>
        arithmetic.divide(arithmetic.multiply(earlier, Q[before][now]), share),
      );
    }
    return canStartIn(now) ? tabulate(Q.length, (before) => Number(before === now)) : longRun;
  });
}

/** Adds up values of the joint regimes by the regime that one chain is in. */
export function marginal(
  joint: Vector,
  regimeOf: readonly number[],
  size: number,
  arithmetic: Arithmetic = NUMBERS,
): number[] {
  const totals = zeroVector(size);
  joint.forEach((value, index) => (totals[regimeOf[index]] = arithmetic.add(totals[regimeOf[index]], value)));
  return totals;
}
