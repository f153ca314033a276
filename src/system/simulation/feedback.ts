// Lagged observables are simulated too, so a period's equations can be known only once the periods before it are.
import type { Matrix } from '../../numerics/linear-algebra.js';
import type { PeriodEquations } from '../schedule.js';

/** Gives an observable's value so many periods before the one in hand. */
export type Earlier = (observable: number, periods: number) => number;

export interface Feedback {
  /** [period][observable], oldest first: what precedes the burn-in. The sample keeps as many periods before its own. */
  readonly before: Matrix;
  /** How many periods `equations` has regressors for. Default: any number. */
  readonly periods?: number;
  /** The burn-in's periods are negative. This is absent where no lagged observable enters the equations. */
  readonly equations?: (period: number, earlier: Earlier) => PeriodEquations;
}
