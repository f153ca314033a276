import {
  columnOf,
  indices,
  submatrix,
  sum,
  transpose,
  type Matrix,
  type Vector,
} from '../numerics/linear-algebra.js';
import { ON_NUMBERS, zerosIn, type Algebra, type Rows } from '../numerics/algebra.js';
import { components } from '../numerics/reachability.js';
import { chainRegimes, type Chain } from './system.js';

/** The name of the one regime of a model without chains. */
const ONLY_REGIME = 'single';

/** Probabilities that were printed to three decimals are each off by at most this. */
const PRINTED_ROUNDING = 0.0005;
export const ARITHMETIC_ROUNDING = 1e-12;
/** Rows whose sums are this near 1 are not those of a transposed matrix. */
export const PLAINLY_ONE = 1e-5;

export function jointRegimeNames(chains: readonly Chain[]): string[] {
  if (chains.length === 0) return [ONLY_REGIME];
  const regimeOf = chains.map((_, chain) => chainRegimes(chains, chain));
  return regimeOf[0].map((_, joint) =>
    chains.map(({ regimes }, chain) => regimes[regimeOf[chain][joint]]).join('/'),
  );
}

/** The sum of so many probabilities may miss 1 by this much. */
export const allowanceFor = (count: number): number => PRINTED_ROUNDING * count + ARITHMETIC_ROUNDING;

/** Says why these are no probabilities of a complete set of outcomes, if they are not. */
export function faultOfProbabilities(probabilities: Vector): string | undefined {
  const allowance = allowanceFor(probabilities.length);
  const shown = (value: number): number => Number(value.toPrecision(6));
  const stray = probabilities.find((value) => value < -ARITHMETIC_ROUNDING || value > 1 + allowance);
  if (stray !== undefined) return `a probability must lie between 0 and 1, but one is ${shown(stray)}`;
  return sumsToOne(probabilities, allowance)
    ? undefined
    : `the probabilities must sum to 1, not ${shown(sum(probabilities))}`;
}

function sumsToOne(probabilities: Vector, allowance: number): boolean {
  return !(Math.abs(sum(probabilities) - 1) > allowance);
}

function sharesOf<Value>(algebra: Algebra<Value>, weights: readonly Value[]): Value[] {
  const total = algebra.sum(weights);
  return weights.map((value) => (value === algebra.zero ? value : algebra.divide(value, total)));
}

/** Takes rounding out of probabilities that have no fault. */
export function rescaled(probabilities: Vector): Vector {
  return sharesOf(
    ON_NUMBERS,
    probabilities.map((value) => (value < 0 ? 0 : value)),
  );
}

/** Tells whether it is the columns, and not the rows, that sum to 1. */
export function looksTransposed(Q: Matrix): boolean {
  if (Q.every((row) => sumsToOne(row, PLAINLY_ONE))) return false;
  const hasFault = (rows: Matrix): boolean => rows.some((row) => faultOfProbabilities(row));
  const columns = transpose(Q);
  if (hasFault(columns)) return false;
  return hasFault(Q) || columns.every((column) => sumsToOne(column, ARITHMETIC_ROUNDING));
}

/** The method of Grassmann, Taksar and Heyman never subtracts, and so suits very persistent regimes. */
function irreducibleDistribution<Value>(algebra: Algebra<Value>, Q: Value[][]): Value[] {
  for (let last = Q.length - 1; last > 0; last--) {
    const leaving = algebra.sum(Q[last].slice(0, last));
    for (let from = 0; from < last; from++) {
      Q[from][last] = algebra.divide(Q[from][last], leaving);
      for (let to = 0; to < last; to++) {
        Q[from][to] = algebra.add(Q[from][to], algebra.multiply(Q[from][last], Q[last][to]));
      }
    }
  }
  const weights = [algebra.one];
  for (let to = 1; to < Q.length; to++) weights.push(algebra.dot(weights, columnOf(Q, to)));
  return sharesOf(algebra, weights);
}

/** Gives one distribution for each group of regimes that the chain never leaves. */
export function longRunDistributionsIn<Value>(algebra: Algebra<Value>, Q: Rows<Value>): Value[][] {
  const moves = Q.map((row) => row.map((value) => Number(value !== algebra.zero)));
  const closed = moves.every((row) => !row.includes(0))
    ? [indices(Q.length)]
    : components([moves])
        .filter((group) => group.closed)
        .map((group) => group.members);
  return closed.map((members) => {
    const shares = irreducibleDistribution(algebra, submatrix(Q, members, members));
    const distribution = zerosIn(algebra, Q.length);
    for (const [at, member] of members.entries()) distribution[member] = shares[at];
    return distribution;
  });
}

export const longRunDistributions = (Q: Matrix): Vector[] => longRunDistributionsIn(ON_NUMBERS, Q);

/**
 * Gives Pr[s_{t-1} = column | s_t = row] in the long run. A regime that dies out has no such past: if the chain can
 * start in it, it is taken to have always held. Otherwise it carries no weight, and any finite past will do.
 */
export function backwardWeightsIn<Value>(
  algebra: Algebra<Value>,
  Q: Rows<Value>,
  canStartIn: (regime: number) => boolean,
): Rows<Value> {
  const longRun = sharesOf(
    algebra,
    transpose(longRunDistributionsIn(algebra, Q)).map((shares) => algebra.sum(shares)),
  );
  return longRun.map((share, now) => {
    if (share !== algebra.zero)
      return longRun.map((earlier, before) =>
        algebra.divide(algebra.multiply(earlier, Q[before][now]), share),
      );
    return canStartIn(now) ? zerosIn(algebra, Q.length).with(now, algebra.one) : longRun;
  });
}

export const backwardWeights = (Q: Matrix): Matrix => backwardWeightsIn(ON_NUMBERS, Q, () => false);

/** Adds up values of the joint regimes by the regime that one chain is in. */
export function marginalIn<Value>(
  algebra: Algebra<Value>,
  joint: readonly Value[],
  regimeOf: readonly number[],
  size: number,
): Value[] {
  const totals = zerosIn(algebra, size);
  joint.forEach((value, index) => (totals[regimeOf[index]] = algebra.add(totals[regimeOf[index]], value)));
  return totals;
}

export const marginal = (joint: Vector, regimeOf: readonly number[], size: number): number[] =>
  marginalIn(ON_NUMBERS, joint, regimeOf, size);
