// A normal density over positions. It serves as a mode's Laplace approximation, as the metric of Hamiltonian Monte
// Carlo, and as the proposal of bridge sampling.
import { Dense } from '../../numerics/dense.js';
import { eigenpairs } from '../../numerics/eigenvalues.js';
import { dot, sum, tabulate, transpose, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { fillNormal, type Stream } from '../../numerics/random.js';

/** A draw is the centre plus the directions, each times a standard normal coordinate. */
export interface Normal {
  readonly centre: Vector;
  readonly directions: Matrix;
  /** The product of a dual with an offset from the centre is that offset's coordinate. */
  readonly duals: Matrix;
  /** This is half the log determinant of the covariance. */
  readonly logVolume: number;
}

export const identity = (size: number): Matrix =>
  tabulate(size, (row) => tabulate(size, (column) => Number(row === column)));

export function standardAround(centre: Vector): Normal {
  return { centre, directions: identity(centre.length), duals: identity(centre.length), logVolume: 0 };
}

export function standardDraws(count: number, stream: Stream): number[] {
  const draws = new Float64Array(count);
  fillNormal(stream, draws, 0, count);
  return Array.from(draws);
}

/** Gives `from` plus `factor` times `step`. */
export function moved(from: Vector, step: Vector, factor: number): number[] {
  const result = from.slice();
  for (let axis = 0; axis < result.length; axis++) result[axis] += factor * step[axis];
  return result;
}

/** Gives the product of each row with a vector. */
export const products = (rows: Matrix, vector: Vector): number[] => rows.map((row) => dot(row, vector));

/** Gives `from` plus the rows, each times its weight. */
export function combined(from: Vector, rows: Matrix, weights: Vector): number[] {
  const result = from.slice();
  for (let at = 0; at < rows.length; at++) {
    const [row, weight] = [rows[at], weights[at]];
    for (let axis = 0; axis < result.length; axis++) result[axis] += weight * row[axis];
  }
  return result;
}

/** Gives the sum of the rows' outer products. */
export function scatterOf(rows: Matrix): Matrix {
  const columns = transpose(rows);
  return columns.map((column) => products(columns, column));
}

export function squaredDistanceFrom({ centre, duals }: Normal, position: Vector): number {
  const coordinates = products(duals, moved(position, centre, -1));
  return dot(coordinates, coordinates);
}

/** This is the log of one over the density at the centre. */
export const logWidth = ({ centre, logVolume }: Normal): number =>
  logVolume + (centre.length / 2) * Math.log(2 * Math.PI);

export const logDensityUnder = (normal: Normal, position: Vector): number =>
  -squaredDistanceFrom(normal, position) / 2 - logWidth(normal);

/**
 * Turns the directions to the eigenvectors of a symmetric matrix, which is given in the normal's coordinates.
 * `lengthen` gives the factor for each new direction.
 */
export function reshape(
  normal: Normal,
  symmetric: Matrix,
  lengthen: (eigenvalue: number, direction: Vector) => number,
): Normal {
  const pairs = eigenpairs(Dense.of(symmetric), { assumeSymmetric: true });
  const origin = normal.centre.map(() => 0);
  const turn = (rows: Matrix): Matrix => pairs.map(({ vector }) => combined(origin, rows, vector));
  const directions = turn(normal.directions);
  const factors = pairs.map(({ real }, at) => lengthen(real, directions[at]));
  return {
    centre: normal.centre,
    directions: directions.map((direction, at) => moved(origin, direction, factors[at])),
    duals: turn(normal.duals).map((dual, at) => moved(origin, dual, 1 / factors[at])),
    logVolume: normal.logVolume + sum(factors.map(Math.log)),
  };
}
