// A mode of the density over positions, and Laplace's approximation of its mass.
import { dot, type Matrix } from '../../numerics/linear-algebra.js';
import type { Density, Site } from '../unconstrained/density.js';
import {
  identity,
  logWidth,
  moved,
  products,
  reshape,
  squaredDistanceFrom,
  standardAround,
  type Normal,
} from '../unconstrained/normal.js';

/** The gradients are differenced over this share of a standard deviation. */
const DIFFERENCE = 1e-3;
/** Along a flat direction a mode is taken to be no wider than this many times the prior. */
const WIDEST = 3;
/** Two places on one mode are within this squared distance, and the approximation foretells the height this well. */
const [NEAR, FORETOLD] = [6, 1];

export interface Mode {
  readonly logDensity: number;
  readonly normal: Normal;
  /** This is the gain that a Newton step promises. It stays large where rejected values bar the way. */
  readonly promise: number;
}

export const logMassOf = ({ logDensity, normal }: Mode): number => logDensity + logWidth(normal);

/** Measures the Hessian by differences of gradients, along the axes of a guess at the covariance. */
export async function measureMode(density: Density, site: Site, guess?: Matrix): Promise<Mode> {
  const { position, gradient, logDensity } = site;
  const rough = reshape(standardAround(position), guess ?? identity(position.length), (variance) =>
    Math.min(Math.sqrt(Math.abs(variance) + 1e-20), WIDEST),
  );
  const { directions } = rough;
  const beside = (rows: Matrix, side: number): ReturnType<Density['sitesAt']> =>
    density.sitesAt(rows.map((row) => moved(position, row, side * DIFFERENCE)));
  const ahead = await beside(directions, 1);
  const behind = await beside(
    directions.filter((_, at) => !ahead[at]),
    -1,
  );
  const rows = ahead.map((own, at) => {
    const [other, step] = own ? [own, DIFFERENCE] : [behind.shift(), -DIFFERENCE];
    if (!other) return directions.map((_, column) => Number(column === at));
    return products(directions, moved(gradient, other.gradient, -1)).map((change) => change / step);
  });
  const negativeHessian = rows.map((row, i) => row.map((entry, j) => (entry + rows[j][i]) / 2));
  const normal = reshape(rough, negativeHessian, (curvature, direction) =>
    Math.min(1 / Math.sqrt(Math.abs(curvature)), WIDEST / Math.sqrt(dot(direction, direction))),
  );
  const slopes = products(normal.directions, gradient);
  return { logDensity, normal, promise: dot(slopes, slopes) / 2 };
}

/** Tells whether a climb that has come to this site will end at the mode. */
export function leadsTo(mode: Mode, { position, logDensity }: Site): boolean {
  const distance = squaredDistanceFrom(mode.normal, position);
  return (
    distance < NEAR &&
    logDensity < mode.logDensity + 0.1 &&
    mode.logDensity - distance / 2 - logDensity < FORETOLD
  );
}

/** Climbs stop at many places along the edge of rejected values, so a mode on that edge takes in more. */
export function areOneMode(first: Mode, second: Mode): boolean {
  const distance = Math.min(
    squaredDistanceFrom(first.normal, second.normal.centre),
    squaredDistanceFrom(second.normal, first.normal.centre),
  );
  const isOnEdge = Math.max(first.promise, second.promise) > 0.1;
  return distance < NEAR + (isOnEdge ? 2 * first.normal.centre.length : 0);
}
