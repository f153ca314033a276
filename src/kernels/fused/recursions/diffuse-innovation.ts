// The exact diffuse start of Koopman (1997). Each covariance is κ P∞ + P*, and κ goes to infinity.
import { indices } from '../../../numerics/linear-algebra.js';
import { assign, compute, computeSymmetric, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { logOfProduct } from '../../codegen/elementary.js';
import { rectangular, transpose, type Matrix } from '../../codegen/matrices.js';
import { add, equal, less, load, maximum, multiply, select, type Real } from '../../codegen/reals.js';
import { entrywise, negative, product, scaled } from '../../codegen/terms.js';
import { divideByCovariance, factorise, type Factorisation } from './factorisation.js';
import type { View, Workspace } from './workspace.js';

/** A smaller share of the terms that a diffuse variance was summed from is what rounding leaves of zero. */
const ROUNDING_SHARES = { float64: 1e-10, float32: 1e-4 };

/** F⁻¹ = G0 + G1 / κ + G2 / κ², with G0 = J′ (J F* J′)⁻¹ J. */
export interface DiffuseInnovation {
  /** Its rows are the combinations of observables that no diffuse state moves. */
  readonly J: Matrix;
  /** Of J F* J′. */
  readonly F: Factorisation;
  readonly G1: Matrix;
  readonly G2: Matrix;
  /** What the other observables add to log |F|. */
  readonly logDeterminant: Real;
}

function identity(code: Code, size: number): Matrix {
  const matrix = rectangular(code.temporary(size * size), size, size, (row, column) => row === column);
  for (const index of indices(size)) code.store(matrix.pointer(index, index), 1);
  return matrix;
}

export function diagonal(code: Code, matrix: Matrix): Matrix {
  const column = temporaryMatrix(code, matrix.rows, 1);
  for (const k of indices(matrix.rows)) code.store(column.pointer(k, 0), load(matrix.pointer(k, k)));
  return column;
}

/** The diagonal of A P∞ A′ + noise is rounding error below this. */
export function diffuseFloors(code: Code, A: Matrix, P: Matrix, noiseVariances: Matrix): Matrix {
  const squares = compute(
    code,
    entrywise([A], (value) => multiply(value, value)),
  );
  const size = compute(code, noiseVariances, product(squares, diagonal(code, P)));
  return compute(code, scaled(ROUNDING_SHARES[code.precision], size));
}

/** 1 where a variance is above its floor, and 0 elsewhere. */
export function aboveFloors(code: Code, variances: Matrix, floors: Matrix): Matrix {
  return compute(
    code,
    entrywise([variances, floors], (own, floor) => select(less(floor, own), 1, 0)),
  );
}

/** `finite` is F*, `Ay` and `P` are the loadings and the mixture's P∞. */
export function splitInnovation(
  space: Pick<Workspace, 'code' | 'floors'>,
  finite: Matrix,
  { Ay, P, present }: Record<'Ay' | 'P' | 'present', Matrix>,
  noise: Pick<View<'noise'>, 'logScale'> & { diffuse: { yy: Matrix } },
): DiffuseInnovation {
  const { code } = space;
  const I = identity(code, finite.rows);
  const { yy } = noise.diffuse;
  const infinite = computeSymmetric(code, yy, product(compute(code, product(Ay, P)), transpose(Ay)));
  const noShare = temporaryMatrix(code, finite.rows, 1);
  assign(code, noShare);
  const absolute = diffuseFloors(code, Ay, P, diagonal(code, yy));
  const informative = factorise(code, infinite, present, { absolute, share: noShare });

  // H inverts F∞ among the observables that tell of a diffuse state, and is exactly 0 for the rest.
  const H = divideByCovariance(code, informative, I);
  const rest = compute(
    code,
    entrywise([diagonal(code, H), present], (h, is) => select(equal(h, 0), is, 0)),
  );
  const J = compute(code, I, negative(divideByCovariance(code, informative, infinite)));
  const JF = compute(code, product(J, finite));
  const floors = space.floors();
  const floor = (least: Real, share: Real, variance: Real): Real => maximum(least, multiply(share, variance));
  const F = factorise(code, computeSymmetric(code, product(JF, transpose(J))), rest, {
    ...floors,
    absolute: compute(code, entrywise([floors.absolute, floors.share, diagonal(code, finite)], floor)),
  });

  // With M = I − F* G0:  G1 = M′ H M,  G2 = −G1 F* G1
  const M = compute(code, I, negative(product(divideByCovariance(code, F, transpose(JF)), J)));
  const G1 = compute(code, product(compute(code, product(transpose(M), H)), M));
  const G2 = compute(code, negative(product(compute(code, product(G1, finite)), G1)));
  const logDeterminant = code.real(add(logOfProduct(code, informative.pivots), load(noise.logScale)));
  return { J, F, G1, G2, logDeterminant };
}

/** M G0 */
export function timesG0(code: Code, { J, F }: DiffuseInnovation, M: Matrix): Matrix {
  return compute(code, product(divideByCovariance(code, F, compute(code, product(M, transpose(J)))), J));
}
