// The posterior as the sampler sees it: a density over positions, which no bound confines.
import { sum, type Vector } from '../../numerics/linear-algebra.js';
import { uniform, type Stream } from '../../numerics/random.js';
import { isOrdered, type ParameterSpace } from '../parameters.js';
import type { Evaluation } from '../posterior/posterior.js';
import { marginalPrior, type MarginalPrior } from './marginal-prior.js';

/** An ordering costs next to nothing to try, so this many draws may be made for each one that is wanted. */
const MOST_DRAWS = 2000;

/** A position that was not rejected. */
export interface Particle {
  readonly position: Vector;
  /** This is the position's density, so the Jacobian is in it. */
  readonly logPrior: number;
  readonly logLikelihood: number;
}

export interface Target {
  readonly priors: readonly MarginalPrior[];
  valuesAt(position: Vector): Vector;
  logJacobian(position: Vector): number;
  /** Whether the position keeps the orderings, which costs no evaluation to tell. */
  isOrdered(position: Vector): boolean;
  /** Gives nothing for a position that is rejected. */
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

/** These count draws from the prior within its bounds: all, those in order, and those that had a likelihood too. */
export interface PriorCounts {
  readonly drawn: number;
  readonly ordered: number;
  readonly admitted: number;
}

/** Draws from the prior until so many positions keep the orderings, and tells how many draws that took. */
export function drawInOrder(
  target: Target,
  wanted: number,
  stream: Stream,
): { positions: Vector[]; drawn: number } {
  const positions: Vector[] = [];
  let drawn = 0;
  for (; positions.length < wanted && drawn < MOST_DRAWS * wanted; drawn++) {
    const position = target.priors.map((prior) => prior.positionAt(uniform(stream)));
    if (target.isOrdered(position)) positions.push(position);
  }
  return { positions, drawn };
}

/** Gives the log of the prior's mass, as it is written, that lies within the bounds and is not rejected. */
export function logAdmissibleMass({ admitted, drawn }: PriorCounts, { priors }: Target): number {
  return sum(priors.map(({ logMass }) => logMass)) + Math.log(admitted / drawn);
}
