// The noise of a simulated sample: standard normal, or Student t scaled to variance 1.
import { fillNormal, openStream, studentScale } from '../../numerics/random.js';

/** The degrees of freedom of each kind of noise that is Student t. A kind that is absent is normal. */
export interface HeavyTails {
  readonly shocks?: number;
  readonly measurement?: number;
}

/** Fills `target` from `from` up to `to` with independent draws. */
export type Noise = (target: Float64Array, from: number, to: number) => void;

/** A t draw is a normal one times a scale from a stream of its own. So heavy tails leave the normal draws as they are. */
export const scalesPurpose = (purpose: string): string => `scales of ${purpose}`;

export function openNoise(seed: number | string, sample: number, purpose: string, degrees?: number): Noise {
  const normals = openStream(seed, sample, purpose);
  if (degrees === undefined) return (target, from, to) => fillNormal(normals, target, from, to);
  const scales = openStream(seed, sample, scalesPurpose(purpose));
  return (target, from, to) => {
    fillNormal(normals, target, from, to);
    for (let at = from; at < to; at++) target[at] *= studentScale(scales, degrees);
  };
}
