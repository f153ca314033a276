// The posterior as the sampler sees it: a density over positions, which no bound confines.
import type { Vector } from '../../numerics/linear-algebra.js';
import { isOrdered, type ParameterSpace } from '../parameters.js';
import type { Evaluation } from '../posterior/posterior.js';
import { marginalPrior, type MarginalPrior } from './marginal-prior.js';

/** A position that was not rejected. */
export interface Particle {
  readonly position: Vector;
  /** Of the position: the Jacobian is in it. */
  readonly logPrior: number;
  readonly logLikelihood: number;
}

export interface Target {
  readonly priors: readonly MarginalPrior[];
  valuesAt(position: Vector): Vector;
  logJacobian(position: Vector): number;
  /** Whether the position keeps the orderings, which costs no evaluation to tell. */
  isOrdered(position: Vector): boolean;
  /** Nothing where a position is rejected. */
  evaluate(positions: readonly Vector[]): Promise<(Particle | undefined)[]>;
}

/** Every parameter must have a prior. */
export function createTarget(
  space: ParameterSpace,
  posteriorAt: (draws: readonly Vector[]) => Promise<Pick<Evaluation, 'logPrior' | 'logLikelihood'>[]>,
): Target {
  const priors = space.parameters.map(({ name, prior, lower, upper }) => {
    if (!prior) throw new Error(`${name} has no prior.`);
    return marginalPrior(prior, lower, upper);
  });
  const valuesAt = (position: Vector): Vector => position.map((at, axis) => priors[axis].toValue(at));
  const logJacobian = (position: Vector): number =>
    position.reduce((total, at, axis) => total + priors[axis].logJacobian(at), 0);

  async function evaluate(positions: readonly Vector[]): Promise<(Particle | undefined)[]> {
    const evaluations = await posteriorAt(positions.map(valuesAt));
    return positions.map((position, index) => {
      const { logLikelihood } = evaluations[index];
      const logPrior = evaluations[index].logPrior + logJacobian(position);
      return Number.isFinite(logPrior + logLikelihood) ? { position, logPrior, logLikelihood } : undefined;
    });
  }

  return {
    priors,
    valuesAt,
    logJacobian,
    isOrdered: (position) => space.orderings.length === 0 || isOrdered(space, valuesAt(position)),
    evaluate,
  };
}
