// One climb by BFGS (Nocedal and Wright, 2006, sections 3.5 and 6.1). It asks for one gradient at a time, so that many
// climbs can share a batch.
import { dot, maximum, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { clamp } from '../optimisers/coordinates.js';
import type { Site } from '../unconstrained/density.js';
import { identity, moved, products } from '../unconstrained/normal.js';

/** The first step, and the longest, go this far along any axis. */
const [FIRST_RADIUS, LONGEST_RADIUS] = [0.5, 2];
/** A step is taken if it gains this share of what the slope promises. */
const ARMIJO = 1e-4;
/** A climb ends when a step promises a smaller gain. */
const TOLERANCE = 2e-3;
const MOST_GROWTH = 4;

export interface Climb {
  readonly site: Site;
  /** This estimates the inverse of minus the Hessian. It is absent until a step has shown the scale. */
  readonly inverse?: Matrix;
  /** This is the next step to try. */
  readonly step: Vector;
  /** No step goes further along any axis. */
  readonly radius: number;
  readonly ended: boolean;
}

const reachOf = (step: Vector): number => maximum(step.map(Math.abs));
const scaled = (step: Vector, factor: number): Vector => step.map((entry) => factor * entry);

export function startClimb(site: Site, inverse?: Matrix, radius: number = FIRST_RADIUS): Climb {
  const newton = inverse ? products(inverse, site.gradient) : site.gradient;
  const step = scaled(newton, Math.min(1, radius / reachOf(newton)));
  return { site, inverse, step, radius, ended: !(dot(newton, site.gradient) > 2 * TOLERANCE) };
}

export const nextTrial = ({ site, step }: Climb): Vector => moved(site.position, step, 1);

/**
 * H + (1 + y'H y / s'y) s s' / s'y − (H y s' + s y'H) / s'y, for a step s that lowered the gradient by y. The surface
 * flattens as a climb rises, and BFGS is slow to learn that, so H is first scaled up (Al-Baali, 1998).
 */
function update(before: Matrix | undefined, s: Vector, y: Vector): Matrix | undefined {
  const sy = dot(s, y);
  if (!(sy > 0)) return before?.map((row) => scaled(row, 2));
  const H = before ?? identity(s.length).map((row) => scaled(row, dot(s, s) / sy));
  const Hy = products(H, y);
  const growth = clamp(sy / dot(y, Hy), 1, MOST_GROWTH);
  const weight = (1 + (growth * dot(y, Hy)) / sy) / sy;
  return H.map((row, i) => {
    const [byStep, byChange] = [weight * s[i] - (growth * Hy[i]) / sy, (growth * s[i]) / sy];
    const updated = row.slice();
    for (let j = 0; j < row.length; j++) updated[j] = growth * row[j] + byStep * s[j] - byChange * Hy[j];
    return updated;
  });
}

/** Takes the site at the trial, which is absent if the trial was rejected. */
export function afterTrial(climb: Climb, trial: Site | undefined): Climb {
  const { site, inverse, step, radius } = climb;
  const promise = dot(step, site.gradient);
  const gain = trial ? trial.logDensity - site.logDensity : -Infinity;
  if (trial && gain > ARMIJO * promise) {
    const updated = update(inverse, step, moved(site.gradient, trial.gradient, -1));
    return startClimb(trial, updated, Math.min(2 * radius, LONGEST_RADIUS));
  }
  // The next trial is at the top of the parabola through both sites.
  const share = trial ? clamp(promise / (2 * (promise - gain)), 0.1, 0.5) : 0.3;
  const shorter = scaled(step, share);
  const next = { ...climb, step: shorter, radius: Math.max(reachOf(shorter), radius / 4) };
  return { ...next, ended: share * promise < TOLERANCE / 10 };
}
