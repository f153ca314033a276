// The exact diffuse start, in the augmented form of de Jong (1991). See docs/kernel.md.
//
// The diffuse states' starting values δ are kept apart: x = a + X δ + noise, whose covariance is P. The ordinary
// recursions give a and P. The phases here follow them, and add X and what the data say of δ. Once δ is well
// determined it is *folded* into a and P, and from then on these phases do nothing.
import { times, type Int } from '../../codegen/integers.js';
import type { ForEach } from '../recursions/succession.js';
import { setting } from '../settings.js';
import type { Shape } from '../shape.js';
import { estimateDiffuse, markUnknown } from './backward.js';
import { chooseFold, foldHistory, startDiffuse, updateDiffuse } from './forward.js';
import { mergeDiffuse } from './merging.js';

/** Each is named after the ordinary phase that it follows. */
export interface DiffusePhases {
  start(forEach: ForEach, isFirst: Int): void;
  update(forEach: ForEach): void;
  weigh(forEach: ForEach): void;
  merge(forEach: ForEach): void;
  estimate(forEach: ForEach): void;
}

export function diffusePhases(shape: Shape): DiffusePhases | undefined {
  if (shape.diffuse === 0) return undefined;
  return {
    start: (forEach, isFirst) => forEach(times(isFirst, setting('mixtures')), 'startDiffuse', startDiffuse),
    update: (forEach) => forEach(setting('jobs'), 'updateDiffuse', updateDiffuse),
    weigh(forEach) {
      forEach(1, 'chooseFold', chooseFold);
      forEach(setting('histories'), 'foldHistory', foldHistory);
    },
    merge(forEach) {
      // A particle is copied whole.
      if (!shape.resamples) forEach(setting('mixtures'), 'mergeDiffuse', mergeDiffuse);
    },
    estimate(forEach) {
      forEach(setting('jobs'), 'estimateDiffuse', estimateDiffuse);
      if (shape.variances) forEach(1, 'markUnknown', markUnknown);
    },
  };
}
