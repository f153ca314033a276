// The posterior's density over positions, with the Jacobian in it.
import type { Vector } from '../../numerics/linear-algebra.js';
import type { Evaluation, Posterior } from '../posterior/posterior.js';
import type { Transform } from './transform.js';

/** A position that was not rejected. */
export interface Site {
  readonly position: Vector;
  readonly logDensity: number;
  /** This is the log density's gradient by the position. */
  readonly gradient: Vector;
}

export interface Density {
  readonly transform: Transform;
  /** A rejected position has −∞. */
  logDensities(positions: readonly Vector[]): Promise<number[]>;
  /** A rejected position has no site. */
  sitesAt(positions: readonly Vector[]): Promise<(Site | undefined)[]>;
}

export function createDensity(transform: Transform, evaluate: Posterior['evaluate']): Density {
  async function evaluateAt(
    positions: readonly Vector[],
    gradient: boolean,
  ): Promise<{ logDensity: number; gradient?: Vector }[]> {
    if (positions.length === 0) return [];
    const transformed = positions.map((position) => transform.at(position));
    const draws = transformed.map(({ values }) => values);
    // The transform alone decides whether the orderings hold.
    const evaluations: Evaluation[] = await evaluate(draws, { gradient, unordered: true });
    return evaluations.map((evaluation, index) => {
      const logDensity = evaluation.logPosterior + transformed[index].logJacobian;
      if (!Number.isFinite(logDensity)) return { logDensity: -Infinity };
      return {
        logDensity,
        gradient: evaluation.gradient && transformed[index].pullBack(evaluation.gradient),
      };
    });
  }

  return {
    transform,
    logDensities: async (positions) =>
      (await evaluateAt(positions, false)).map(({ logDensity }) => logDensity),
    sitesAt: async (positions) =>
      (await evaluateAt(positions, true)).map(({ logDensity, gradient }, index) =>
        gradient?.every(Number.isFinite) ? { position: positions[index], logDensity, gradient } : undefined,
      ),
  };
}
