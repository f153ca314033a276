import type { PreparedData } from '../../analysis/prepare.js';
import { keepingTo } from '../../analysis/regime-paths/conditioning.js';
import type { Filter } from '../../kernels/filters/filters.js';
import type { Model, ParameterValues, Solution } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { SolutionError } from '../../runtime/errors.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Rejection } from '../rejections.js';

/** One group of a panel. */
export interface GroupData {
  /** What messages call the group, such as `track "7"`. */
  readonly name: string;
  readonly data: PreparedData;
}

/** All that the likelihood depends on, but for the estimated parameters. */
export interface LikelihoodProblem {
  readonly model: Model;
  /** What the model calls each estimated parameter. */
  readonly modelNames: readonly string[];
  /** A panel's data are the rows of all its groups, one group after another. */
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

export const isRejection = (solved: Solved | Solution): solved is Rejection => 'cause' in solved;

export function valuesByName({ modelNames }: LikelihoodProblem, values: Vector): ParameterValues {
  return Object.fromEntries(modelNames.map((name, index) => [name, values[index]]));
}

/** Gives the draw's solution, or says why it has none. */
export function solveDraw(
  problem: LikelihoodProblem,
  { values, data: { regressors, periods, allowed } }: Draw,
): Solution | Rejection {
  const describePeriod = (period: number): string => `period ${periods[period]}`;
  try {
    // The least system that gives the likelihood will do.
    const solution = problem.model.solve({
      keep: [],
      impatient: true,
      parameters: valuesByName(problem, values),
      regressors,
      describePeriod,
    });
    // A copy would compute all that the solution leaves until it is first read.
    return allowed
      ? (Object.create(solution, { system: { value: keepingTo(solution.system, allowed) } }) as Solution)
      : solution;
  } catch (error) {
    if (error instanceof SolutionError) return { cause: error.failure, reason: error.reason };
    throw error;
  }
}

export function solveDraws(problem: LikelihoodProblem, draws: readonly Draw[]): Solved[] {
  return draws
    .map((draw) => solveDraw(problem, draw))
    .map((solved) => (isRejection(solved) ? solved : solved.system));
}
