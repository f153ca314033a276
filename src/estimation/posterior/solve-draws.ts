import type { PreparedData } from '../../analysis/prepare.js';
import type { Filter } from '../../kernels/filters/filters.js';
import type { Model, ParameterValues } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { SolutionError } from '../../runtime/errors.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Rejection } from '../rejections.js';

/** One group of a panel. */
export interface GroupData {
  /** For messages, such as `track "7"`. */
  readonly name: string;
  readonly data: PreparedData;
}

/** All that the likelihood depends on, but for the estimated parameters. */
export interface LikelihoodProblem {
  readonly model: Model;
  /** What the model calls each estimated parameter. */
  readonly modelNames: readonly string[];
  /** In a panel: the rows of all groups, one group after another. */
  readonly data: PreparedData;
  readonly groups?: readonly GroupData[];
  readonly filter: Filter;
  readonly skip: number;
}

/** The estimated parameters' values, and the data on which their likelihood is wanted. */
export interface Draw {
  readonly values: Vector;
  readonly data: PreparedData;
}

/** Plain data, so that it can cross from a worker thread. */
export type Solved = SwitchingSystem | Rejection;

export const isRejection = (solved: Solved): solved is Rejection => 'cause' in solved;

/** What is asked of the model: the least system that gives the likelihood. */
export const FOR_LIKELIHOOD = { keep: [], impatient: true } as const;

export function valuesByName({ modelNames }: LikelihoodProblem, values: Vector): ParameterValues {
  return Object.fromEntries(modelNames.map((name, index) => [name, values[index]]));
}

/** For each draw, its system or why it has none. */
export function solveDraws(problem: LikelihoodProblem, draws: readonly Draw[]): Solved[] {
  return draws.map(({ values, data: { regressors, periods } }) => {
    const describePeriod = (period: number): string => `period ${periods[period]}`;
    try {
      return problem.model.solve({
        ...FOR_LIKELIHOOD,
        parameters: valuesByName(problem, values),
        regressors,
        describePeriod,
      }).system;
    } catch (error) {
      if (error instanceof SolutionError) return { cause: error.failure, reason: error.reason };
      throw error;
    }
  });
}
