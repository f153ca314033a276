// Fits a normal density to sites by their gradients as well as their positions (Seyboldt, Carlson and Carpenter's
// nutpie). The covariance is the geometric mean of the positions' covariance and the inverse of the gradients'. That is
// exact for a normal density once there are more sites than parameters, where the positions alone need many more.
import type { Matrix } from '../../../numerics/linear-algebra.js';
import type { Site } from '../../unconstrained/density.js';
import { combined, moved, products, reshape, scatterOf, type Normal } from '../../unconstrained/normal.js';

/** The earlier fit counts as this many sites. */
const MEMORY = 4;

export function fitNormal(sites: readonly Site[], earlier: Normal): Normal {
  const origin = earlier.centre.map(() => 0);
  const positions = sites.map(({ position }) => position);
  const centre = combined(origin, positions, Array<number>(sites.length).fill(1 / sites.length));
  const withMemory = (own: Matrix, remembered: Matrix): Matrix => [
    ...own.map((row) => moved(origin, row, 1 / Math.sqrt(sites.length + MEMORY))),
    ...remembered.map((row) => moved(origin, row, Math.sqrt(MEMORY / (sites.length + MEMORY)))),
  ];
  const offsets = withMemory(
    positions.map((position) => moved(position, centre, -1)),
    earlier.directions,
  );
  // The gradients keep their mean, which is not 0 where the density rises towards rejected values.
  const gradients = withMemory(
    sites.map(({ gradient }) => gradient),
    earlier.duals,
  );
  const byGradients = reshape(
    { ...earlier, centre },
    scatterOf(gradients.map((gradient) => products(earlier.directions, gradient))),
    (variance) => Math.max(variance, 1e-8) ** -0.5,
  );
  return reshape(
    byGradients,
    scatterOf(offsets.map((offset) => products(byGradients.duals, offset))),
    (variance) => Math.max(variance, 1e-8) ** 0.25,
  );
}
