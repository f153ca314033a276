// The equations that stationary moments obey, one for each regime j:
//
//     means          x_j = T_j (Σ_i B_ji x_i)      + w_j
//     covariances    X_j = T_j (Σ_i B_ji X_i) T_j' + W_j
//
// where B_ji = Pr[s_{t-1} = i | s_t = j] is a Kronecker product over the chains.

import { NUMBERS, type Arithmetic } from '../../numerics/arithmetic.js';
import { indices, kroneckerProduct, pick, tabulate, type Matrix } from '../../numerics/linear-algebra.js';
import {
  addScaled,
  allocate,
  combine,
  copyOf,
  innerProduct,
  norm,
  product,
  sameValues,
  sandwich,
  scale,
} from '../../numerics/flat.js';
import { solveIteratively, type LinearMap } from '../../numerics/krylov.js';
import { solveDirectly } from './direct.js';

export interface CoupledEquations {
  /** 1 for means, 2 for covariances. */
  readonly degree: 1 | 2;
  readonly size: number;
  /** [regime]: T */
  readonly dynamics: readonly Float64Array[];
  /** The factors of B. */
  readonly weights: readonly Matrix[];
  readonly arithmetic?: Arithmetic;
}

/** The residual that is good enough, given the size of the right-hand sides. */
export type Tolerance = (sourceNorm: number) => number;

type Act = (target: Float64Array, A: Float64Array, moment: Float64Array) => Float64Array;

/** The residual that rounding may leave: as a share of the solution, and at most as one of the right-hand sides. */
const [ROUNDING, MOST_ROUNDING] = [1e-12, 1e-8];
const MOST_SQUARINGS = 36;
/** The preconditioner leaves out powers whose squared norm is below this: GMRES makes up for them. */
const NEGLIGIBLE_POWER = 0.9;

function actionOf({ degree, size, arithmetic }: CoupledEquations): Act {
  const scratch = allocate(size * size);
  return degree === 1
    ? (target, A, mean) => product(target, A, mean, size, 1, 'plain', arithmetic)
    : (target, A, covariance) => sandwich(target, A, covariance, size, scratch, arithmetic);
}

export function stack(parts: readonly Float64Array[]): Float64Array {
  const stacked = allocate(parts.length * parts[0].length);
  parts.forEach((part, index) => stacked.set(part, index * part.length));
  return stacked;
}

function unstack(stacked: Float64Array, count: number): Float64Array[] {
  const length = stacked.length / count;
  return tabulate(count, (index) => stacked.subarray(index * length, (index + 1) * length));
}

/** One period of the equations without their last term, on the stacked moments of all regimes. */
export function propagation(equations: CoupledEquations): LinearMap {
  const { dynamics, size, degree, arithmetic } = equations;
  const B = kroneckerProduct(equations.weights, arithmetic);
  const act = actionOf(equations);
  const mixed = allocate(size ** degree);
  return (stacked) => {
    const image = allocate(stacked.length);
    const moments = unstack(stacked, B.length);
    unstack(image, B.length).forEach((target, j) =>
      act(target, dynamics[j], combine(mixed, B[j], moments, arithmetic)),
    );
    return image;
  };
}

/** A, A², A⁴, … for as long as they matter, or nothing if they do not die out. */
function repeatedSquares(A: Float64Array, size: number): Float64Array[] | undefined {
  const powers: Float64Array[] = [];
  let power = A;
  // Written so that NaN counts as large.
  while (!(innerProduct(power, power) < NEGLIGIBLE_POWER)) {
    if (powers.length === MOST_SQUARINGS) return undefined;
    powers.push(power);
    power = product(allocate(A.length), power, power, size, size);
  }
  return powers;
}

/**
 * A rough inverse: one Gauss-Seidel sweep over the regimes, in which each regime's own term is summed by
 * doubling, (1 − L)⁻¹ = (1 + L)(1 + L²)(1 + L⁴)…. This takes the slow roots away from GMRES.
 */
function sweep(equations: CoupledEquations): LinearMap | undefined {
  const { dynamics, size, degree } = equations;
  const B = kroneckerProduct(equations.weights);
  const powers = dynamics.map((T, j) =>
    repeatedSquares(scale(copyOf(T), Math.abs(B[j][j]) ** (1 / degree)), size),
  );
  if (!powers.every((list) => list !== undefined)) return undefined;

  const earlier = B.map((row, j) => row.slice(0, j));
  const act = actionOf(equations);
  const [mixed, term] = tabulate(2, () => allocate(size ** degree));
  return (stacked) => {
    const result = copyOf(stacked);
    const moments = unstack(result, B.length);
    moments.forEach((moment, j) => {
      if (j > 0) addScaled(moment, 1, act(term, dynamics[j], combine(mixed, earlier[j], moments)));
      powers[j].forEach((A, k) => addScaled(moment, k === 0 ? Math.sign(B[j][j]) : 1, act(term, A, moment)));
    });
    return result;
  };
}

function solveTogether(
  equations: CoupledEquations,
  sources: readonly Float64Array[],
  tolerance: Tolerance,
): Float64Array[] | undefined {
  const precondition = sweep(equations);
  if (!precondition) return undefined;
  const propagate = propagation(equations);
  const apply: LinearMap = (moments) => addScaled(scale(propagate(moments), -1), 1, moments);
  const source = stack(sources);
  const solution = solveIteratively(apply, precondition, source, tolerance(norm(source)));
  return solution && unstack(solution, sources.length);
}

/** A trace solves small equations by elimination, and leaves large ones to each draw's numbers. */
function solveInTrace(
  { degree, size, dynamics, weights }: CoupledEquations,
  sources: readonly Float64Array[],
  tolerance: Tolerance,
  arithmetic: Arithmetic,
): Float64Array[] | undefined {
  const direct = solveDirectly(
    { degree, size, dynamics, B: kroneckerProduct(weights, arithmetic) },
    sources,
    arithmetic,
  );
  if (direct === 'too large') {
    return arithmetic.call((own) => solveTogether({ degree, size, ...own }, own.sources, tolerance), {
      dynamics,
      weights,
      sources,
    });
  }
  if (!direct) return undefined;
  const [source, solution] = [stack(sources), stack(direct)];
  const image = addScaled(
    propagation({ degree, size, dynamics, weights, arithmetic })(solution),
    1,
    source,
    arithmetic,
  );
  const normOf = (values: Float64Array): number =>
    arithmetic.apply(Math.sqrt, innerProduct(values, values, arithmetic));
  const residual = normOf(addScaled(image, arithmetic.constant(-1), solution, arithmetic));
  const allowed = (sourceNorm: number, own: number): number =>
    Math.max(tolerance(sourceNorm), Math.min(ROUNDING * own, MOST_ROUNDING * sourceNorm));
  return arithmetic.areWithin([residual], [arithmetic.apply(allowed, normOf(source), normOf(solution))])
    ? direct
    : undefined;
}

/** [regime of this chain]: the joint regimes that have it, in order. */
function slicesOf(weights: readonly Matrix[], chain: number): number[][] {
  const countFrom = (first: number): number => weights.slice(first).reduce((count, B) => count * B.length, 1);
  const [stride, size] = [countFrom(chain + 1), weights[chain].length];
  return tabulate(size, (own) =>
    indices(countFrom(0)).filter((joint) => Math.floor(joint / stride) % size === own),
  );
}

function sameInEverySlice(values: readonly Float64Array[], slices: readonly number[][]): boolean {
  return slices
    .slice(1)
    .every((slice) => slice.every((joint, at) => sameValues(values[joint], values[slices[0][at]])));
}

function assemble(
  slices: readonly number[][],
  valueAt: (own: number, at: number) => Float64Array,
): Float64Array[] {
  const values: Float64Array[] = [];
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
  sources: readonly Float64Array[],
  tolerance: Tolerance,
): Float64Array[] | undefined {
  const { arithmetic = NUMBERS } = rest;
  const [p, q] = [chainWeights[0][1], chainWeights[1][0]];
  const [ofFirst, ofSecond] = [q, p].map((chance) => arithmetic.divide(chance, arithmetic.add(p, q)));
  const blend = (shares: number[]): Float64Array[] =>
    slices[0].map((joint, at) =>
      combine(allocate(sources[0].length), shares, [sources[joint], sources[slices[1][at]]], arithmetic),
    );
  const damped = { ...rest, weights: [[[arithmetic.subtract(chainWeights[0][0], q)]], ...rest.weights] };
  const average = solveCoupled(rest, blend([ofFirst, ofSecond]), tolerance);
  const contrast = average && solveCoupled(damped, blend([1, arithmetic.constant(-1)]), tolerance);
  if (!average || !contrast) return undefined;
  const shares = [ofSecond, arithmetic.subtract(0, ofFirst)];
  return assemble(slices, (own, at) => addScaled(copyOf(average[at]), shares[own], contrast[at], arithmetic));
}

/** [regime]: the solution for these last terms, or nothing if none was found. It need not be a stable one. */
export function solveCoupled(
  equations: CoupledEquations,
  sources: readonly Float64Array[],
  tolerance: Tolerance,
): Float64Array[] | undefined {
  const { dynamics, weights, arithmetic = NUMBERS } = equations;
  for (const [chain, B] of weights.entries()) {
    if (B.length === 1) continue;
    const slices = slicesOf(weights, chain);
    if (!sameInEverySlice(dynamics, slices)) continue;

    const rest = { ...equations, dynamics: pick(dynamics, slices[0]), weights: weights.toSpliced(chain, 1) };
    if (sameInEverySlice(sources, slices)) {
      const shared = solveCoupled(rest, pick(sources, slices[0]), tolerance);
      return shared && assemble(slices, (_, at) => shared[at]);
    }
    if (B.length === 2 && arithmetic.less(0, arithmetic.add(B[0][1], B[1][0])))
      return solveApart(rest, B, slices, sources, tolerance);
  }
  return arithmetic.traces
    ? solveInTrace(equations, sources, tolerance, arithmetic)
    : solveTogether(equations, sources, tolerance);
}
