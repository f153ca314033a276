// An open filter's mixtures, as plain values and as the kernel lays them out.
import {
  columnOf,
  indices,
  maximum,
  tabulate,
  toRows,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../../numerics/linear-algebra.js';
import { diffuseLayouts } from '../../fused/diffuse-layouts.js';
import { layoutsFor } from '../../fused/layouts.js';
import type { Shape } from '../../fused/shape.js';
import { unpackSymmetric } from '../../moments.js';

/** A smaller share of a state's infinite variance is what rounding leaves of zero. */
const ROUNDING_SHARE = 1e-10;

/** The fields are those of `fused/diffuse-layouts.ts`. */
export type DiffusePart = Readonly<
  Record<'X' | 'rows', Matrix> & Record<'variances' | 'unknown' | 'cancellation', Vector>
>;

export interface Gaussian {
  readonly mean: Vector;
  readonly covariance: Matrix;
  /** This is absent without a diffuse start, and once that has been folded in. */
  readonly start?: DiffusePart;
}

/** The part in which all `size` values of δ are unknown. */
export function unknownPart(X: Matrix, size: number): DiffusePart {
  const ones = zeroVector(size).map(() => 1);
  const rows = indices(size).map((row) => zeroVector(size + 1).with(row, 1));
  return { X, rows, variances: ones, unknown: ones, cancellation: zeroVector(size) };
}

/** X, with `size` columns, for which X X′ is the infinite part of a covariance. */
export function factorInfinite(infinite: Matrix, size: number): Matrix {
  let rest = infinite;
  const columns = tabulate(size, () => {
    const shares = rest.map((row, at) => row[at] / infinite[at][at] || 0);
    const largest = maximum(shares);
    if (!(largest > ROUNDING_SHARE)) return zeroVector(rest.length);
    const pivot = shares.indexOf(largest);
    const column = rest[pivot].map((value) => value / Math.sqrt(rest[pivot][pivot]));
    rest = rest.map((row, i) => row.map((value, j) => value - column[i] * column[j]));
    return column;
  });
  return infinite.map((_, state) => columnOf(columns, state));
}

/** `places` gives each carried state's place among those of the Gaussians, or −1. */
export function packGaussians(
  shape: Shape,
  places: readonly number[],
  gaussians: readonly Gaussian[],
): Vector {
  const { gaussian } = layoutsFor(shape);
  const packed = new Float64Array(gaussians.length * gaussian.size);
  gaussians.forEach(({ mean, covariance, start }, at) => {
    const { X, ...information } = start ?? unknownPart([], shape.diffuse);
    gaussian.write(packed, at * gaussian.size, {
      mean: places.map((place) => mean[place] ?? 0),
      covariance: places.map((row) => places.map((column) => covariance[row]?.[column] ?? 0)),
      diffuse: {
        X: places.map((place) => X[place] ?? zeroVector(shape.diffuse)),
        information,
        active: start ? 1 : 0,
        rebased: 0,
      },
    });
  });
  return Array.from(packed);
}

export function unpackGaussians(shape: Shape, count: number, packed: Vector): Gaussian[] {
  const { carried, diffuse: width } = shape;
  const { size, offsets } = layoutsFor(shape).gaussian;
  const { part, information } = diffuseLayouts(shape);
  return indices(count).map((at) => {
    const read = (offset: number, length: number): Vector =>
      packed.slice(at * size + offset).slice(0, length);
    const finite = {
      mean: read(offsets.mean, carried),
      covariance: unpackSymmetric(packed, at * size + offsets.covariance, carried),
    };
    const own = (name: keyof typeof part.offsets, length: number): Vector =>
      read(offsets.diffuse + part.offsets[name], length);
    if (width === 0 || own('active', 1)[0] === 0) return finite;
    const known = (name: keyof typeof information.offsets, length: number = width): Vector =>
      read(offsets.diffuse + part.offsets.information + information.offsets[name], length);
    const start = {
      X: toRows(Float64Array.from(own('X', carried * width)), carried),
      rows: toRows(Float64Array.from(known('rows', width * (width + 1))), width),
      variances: known('variances'),
      unknown: known('unknown'),
      cancellation: known('cancellation'),
    };
    return { ...finite, start };
  });
}
