import { Dense } from '../../numerics/dense.js';
import { eigenpairs } from '../../numerics/eigenvalues.js';
import { covarianceFactor, dot, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { fillNormal, openStream } from '../../numerics/random.js';
import type { Origin } from '../system.js';

/** The states with which one sample starts, given its first regime. */
export type StartDraws = (seed: number | string, sample: number, regime: number) => Vector;

/** Factors a computed covariance that is singular, and that rounding has left slightly indefinite. */
function clippedFactor(covariance: Matrix): Matrix {
  const pairs = eigenpairs(Dense.of(covariance), { assumeSymmetric: true });
  return covariance.map((_, row) =>
    pairs.map(({ real, vector }) => vector[row] * Math.sqrt(Math.max(real, 0))),
  );
}

const factors = new WeakMap<Matrix, Matrix>();

export function startFactor(covariance: Matrix): Matrix {
  if (!factors.has(covariance))
    factors.set(covariance, covarianceFactor(covariance) ?? clippedFactor(covariance));
  return factors.get(covariance)!;
}

export function createStartDraws({ means, covariances }: Origin): StartDraws {
  if (!covariances) return (_seed, _sample, regime) => means[regime];
  return (seed, sample, regime) => {
    const draws = new Float64Array(means[regime].length);
    fillNormal(openStream(seed, sample, 'start'), draws, 0, draws.length);
    const [factor, normals] = [startFactor(covariances[regime]), [...draws]];
    return means[regime].map((mean, state) => mean + dot(factor[state], normals));
  };
}
