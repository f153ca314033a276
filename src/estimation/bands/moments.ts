import { momentsOfSystem, type ErgodicMoments } from '../../analysis/decompositions/moments.js';
import { solveHeld } from '../../analysis/feedback.js';
import type { Model } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { SolutionError } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { overDraws, type Bands } from './bands.js';
import type { ModelDraws } from './draws.js';

export type MomentBands = Bands<ErgodicMoments>;

/** Gives the bands of the ergodic moments and of the variance decomposition. */
export function momentsOverDraws(
  drawn: ModelDraws,
  options: Monitoring & { readonly regressors?: Vector },
): Promise<MomentBands> {
  function momentsOf(model: Model): ErgodicMoments {
    const moments = momentsOfSystem(solveHeld(model, options.regressors).system, model.states.length);
    if (moments) return moments;
    throw new SolutionError('no-stable-solution', 'the model has no ergodic moments.', { file: model.file });
  }
  return overDraws(drawn, momentsOf, options);
}
