// The equations that stationary moments obey, one for each regime j:
//
//     means          x_j = T_j (Σ_i B_ji x_i)      + w_j
//     covariances    X_j = T_j (Σ_i B_ji X_i) T_j' + W_j
//
// where B_ji = Pr[s_{t-1} = i | s_t = j] is a Kronecker product over the chains.

import { kroneckerProduct } from '../../numerics/algebra.js';
import { indices, pick, tabulate, type Matrix, type Rows } from '../../numerics/linear-algebra.js';
import { Dense, multiply, sandwich } from '../../numerics/dense.js';
import {
  addScaled,
  allocate,
  copyOf,
  innerProduct,
  norm,
  sameValues,
  scale,
} from '../../numerics/vectors.js';
import { solveIteratively, type LinearMap } from '../../numerics/krylov.js';

export interface CoupledEquations {
  /** The degree is 1 for means, which are columns, and 2 for covariances. */
  readonly degree: 1 | 2;
  /** [regime]: T */
  readonly dynamics: readonly Dense[];
  /** The factors of B. */
  readonly weights: readonly Matrix[];
}

/** The residual that is good enough, given the size of the right-hand sides. */
export type Tolerance = (sourceNorm: number) => number;

type Act = (A: Dense, moment: Dense, target: Dense) => Dense;

const MOST_SQUARINGS = 36;
/** The preconditioner leaves out powers whose squared norm is below this: GMRES makes up for them. */
const NEGLIGIBLE_POWER = 0.9;

function actionOf({ degree, dynamics }: CoupledEquations): Act {
  const scratch = dynamics[0].with();
  return degree === 1 ? multiply : (A, covariance, target) => sandwich(A, covariance, target, scratch);
}

function zeroMoment({ degree, dynamics: [{ rows }] }: CoupledEquations): Dense {
  return new Dense(rows, degree === 1 ? 1 : rows);
}

export function stack(parts: readonly Dense[]): Float64Array {
  const stacked = allocate(parts.length * parts[0].values.length);
  parts.forEach(({ values }, index) => stacked.set(values, index * values.length));
  return stacked;
}

/** Splits a vector into so many matrices of the shape of `like`, which share its storage. */
function unstack(stacked: Float64Array, count: number, like: Dense): Dense[] {
  const length = stacked.length / count;
  return tabulate(count, (index) => like.with(stacked.subarray(index * length, (index + 1) * length)));
}

/** One period of the equations without their last term, on the stacked moments of all regimes. */
export function propagation(equations: CoupledEquations): LinearMap {
  const { dynamics } = equations;
  const B = kroneckerProduct(equations.weights);
  const act = actionOf(equations);
  const mixed = zeroMoment(equations);
  return (stacked) => {
    const image = allocate(stacked.length);
    const moments = unstack(stacked, B.length, mixed);
    unstack(image, B.length, mixed).forEach((target, j) =>
      act(dynamics[j], mixed.combine(B[j], moments), target),
    );
    return image;
  };
}

/** A, A², A⁴, … for as long as they matter, or nothing if they do not die out. */
function repeatedSquares(A: Dense): Dense[] | undefined {
  const powers: Dense[] = [];
  let power = A;
  // Written so that NaN counts as large.
  while (!(innerProduct(power.values, power.values) < NEGLIGIBLE_POWER)) {
    if (powers.length === MOST_SQUARINGS) return undefined;
    powers.push(power);
    power = multiply(power, power);
  }
  return powers;
}

/**
 * A rough inverse: one Gauss-Seidel sweep over the regimes, in which each regime's own term is summed by
 * doubling, (1 − L)⁻¹ = (1 + L)(1 + L²)(1 + L⁴)…. This takes the slow roots away from GMRES.
 */
function sweep(equations: CoupledEquations): LinearMap | undefined {
  const { dynamics, degree } = equations;
  const B = kroneckerProduct(equations.weights);
  const powers = dynamics.map((T, j) => repeatedSquares(T.copy().scale(Math.abs(B[j][j]) ** (1 / degree))));
  if (!powers.every((list) => list !== undefined)) return undefined;

  const earlier = B.map((row, j) => row.slice(0, j));
  const act = actionOf(equations);
  const [mixed, term] = tabulate(2, () => zeroMoment(equations));
  return (stacked) => {
    const result = copyOf(stacked);
    const moments = unstack(result, B.length, mixed);
    moments.forEach((moment, j) => {
      if (j > 0) moment.addScaled(act(dynamics[j], mixed.combine(earlier[j], moments), term), 1);
      powers[j].forEach((A, k) => moment.addScaled(act(A, moment, term), k === 0 ? Math.sign(B[j][j]) : 1));
    });
    return result;
  };
}

function solveTogether(
  equations: CoupledEquations,
  sources: readonly Dense[],
  tolerance: Tolerance,
): Dense[] | undefined {
  const precondition = sweep(equations);
  if (!precondition) return undefined;
  const propagate = propagation(equations);
  const apply: LinearMap = (moments) => addScaled(scale(propagate(moments), -1), 1, moments);
  const source = stack(sources);
  const solution = solveIteratively(apply, precondition, source, tolerance(norm(source)));
  return solution && unstack(solution, sources.length, sources[0]);
}

/** [regime of this chain]: the joint regimes that have it, in order. */
export function slicesOf(weights: Rows<unknown>, chain: number): number[][] {
  const countFrom = (first: number): number => weights.slice(first).reduce((count, B) => count * B.length, 1);
  const [stride, size] = [countFrom(chain + 1), weights[chain].length];
  return tabulate(size, (own) =>
    indices(countFrom(0)).filter((joint) => Math.floor(joint / stride) % size === own),
  );
}

function sameInEverySlice(values: readonly Dense[], slices: readonly number[][]): boolean {
  return slices
    .slice(1)
    .every((slice) =>
      slice.every((joint, at) => sameValues(values[joint].values, values[slices[0][at]].values)),
    );
}

export function assemble<Value>(
  slices: readonly number[][],
  valueAt: (own: number, at: number) => Value,
): Value[] {
  const values: Value[] = [];
  slices.forEach((slice, own) => slice.forEach((joint, at) => (values[joint] = valueAt(own, at))));
  return values;
}

/**
 * Takes out a two-regime chain that leaves T alone, by the eigenvectors (1, 1) and (p, −q) of its weights:
 * the average over it and the contrast between its regimes each obey equations of half the size.
 */
function solveApart(
  rest: CoupledEquations,
  chainWeights: Matrix,
  slices: readonly number[][],
  sources: readonly Dense[],
  tolerance: Tolerance,
): Dense[] | undefined {
  const [p, q] = [chainWeights[0][1], chainWeights[1][0]];
  const [ofFirst, ofSecond] = [q, p].map((chance) => chance / (p + q));
  const blend = (shares: number[]): Dense[] =>
    slices[0].map((joint, at) => sources[0].with().combine(shares, [sources[joint], sources[slices[1][at]]]));
  const damped = { ...rest, weights: [[[chainWeights[0][0] - q]], ...rest.weights] };
  const average = solveCoupled(rest, blend([ofFirst, ofSecond]), tolerance);
  const contrast = average && solveCoupled(damped, blend([1, -1]), tolerance);
  if (!average || !contrast) return undefined;
  const shares = [ofSecond, 0 - ofFirst];
  return assemble(slices, (own, at) => average[at].copy().addScaled(contrast[at], shares[own]));
}

/** [regime]: the solution for these last terms, or nothing if none was found. It need not be a stable one. */
export function solveCoupled(
  equations: CoupledEquations,
  sources: readonly Dense[],
  tolerance: Tolerance,
): Dense[] | undefined {
  const { dynamics, weights } = equations;
  for (const [chain, B] of weights.entries()) {
    if (B.length === 1) continue;
    const slices = slicesOf(weights, chain);
    if (!sameInEverySlice(dynamics, slices)) continue;

    const rest = { ...equations, dynamics: pick(dynamics, slices[0]), weights: weights.toSpliced(chain, 1) };
    if (sameInEverySlice(sources, slices)) {
      const shared = solveCoupled(rest, pick(sources, slices[0]), tolerance);
      return shared && assemble(slices, (_, at) => shared[at]);
    }
    if (B.length === 2 && 0 < B[0][1] + B[1][0]) return solveApart(rest, B, slices, sources, tolerance);
  }
  return solveTogether(equations, sources, tolerance);
}
