import { SolutionError } from '../../runtime/errors.js';
import type { Model, ParameterValues } from '../../models/model.js';
import type { Matrix } from '../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Rejection } from '../rejections.js';

/** Plain data, so that it can cross from a worker thread. */
export type Solved = SwitchingSystem | Rejection;

export const isRejection = (solved: Solved): solved is Rejection => 'cause' in solved;

/** For each draw, the least system that gives its likelihood, or why it has none. */
export function solveDraws(model: Model, draws: readonly ParameterValues[], regressors?: Matrix): Solved[] {
  return draws.map((parameters) => {
    try {
      return model.solve({ parameters, regressors, keep: [], impatient: true }).system;
    } catch (error) {
      if (error instanceof SolutionError) return { cause: error.failure, reason: error.reason };
      throw error;
    }
  });
}
