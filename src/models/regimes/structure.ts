import type { Place } from '../../runtime/errors.js';
import type { Declarations, Slot, SolverChoices } from '../file/specification.js';
import type { Trends } from '../../system/trends.js';
import type { DeclaredEstimation } from '../declared-estimation.js';
import type { RegressionLayout } from '../regression-layout.js';
import type { ModParameters } from '../mod-parameters.js';
import type { Scope } from './parameters.js';
import type { Matrix, Vector } from '../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../system/system.js';

/** The equations of every regime at one set of parameter values. */
export interface Dynamics {
  /** The declared states, then any auxiliary ones. */
  readonly states: readonly string[];
  readonly shocks: readonly string[];
  /** [regime] */
  readonly matrices: readonly RegimeMatrices[];
  /** The states that T or Z can read at any parameter values, so that every system of a model has one shape. */
  readonly essential: readonly number[];
  /** [regime][state], where solving has already found it. */
  readonly steadyState?: readonly Vector[];
  /** [state]: whether it is the logarithm of its variable. */
  readonly isLog?: readonly boolean[];
  readonly trends?: Trends;
  /** [regime][state][regressor]: what each regressor adds to `c_alpha`, where the equations themselves read some. */
  readonly regressorLoadings?: readonly Matrix[];
  /** These four are a DSGE model's: see `Solution`. */
  readonly shockFactors?: readonly Matrix[];
  readonly expansion?: 'regimes' | 'ergodic';
  readonly atErgodicMean?: readonly string[];
  readonly stableSolutions?: () => number;
  warnings(): readonly string[];
}

export interface Switching {
  readonly regimes: readonly string[];
  readonly transition: Matrix;
  readonly probabilities: Vector;
}

/** What differs between a model of matrices and a model of equations. */
export interface Structure {
  readonly kind: 'state-space' | 'dsge';
  readonly declared: Declarations;
  readonly modParameters: ModParameters;
  readonly notes: readonly string[];
  /** What to blame when the dynamics are unstable. */
  readonly place: Place;
  /** These three are what a file of equations says itself: see `ModFile`. */
  readonly logVariables?: readonly string[];
  readonly reportsLogs?: boolean;
  readonly estimation?: DeclaredEstimation;
  /** These two are an autoregression's: see `Model`. */
  readonly regression?: RegressionLayout;
  readonly exactOrder?: number;
  /** `scopes` holds each joint regime's parameters. A `patient` solver does not give up early. */
  dynamics(
    scopes: readonly Scope[],
    switching: Switching,
    options: SolverChoices & {
      readonly isAutomatic?: boolean;
      readonly patient: boolean;
      readonly logVariables: readonly string[];
    },
  ): Dynamics;
  /** One matrix alone, where regressors can change it. An intercept is one row. */
  matrix?(slot: Slot, scope: Scope): Matrix;
}
