import type { Place } from '../../runtime/errors.js';
import { SLOTS, type Declarations, type Slot, type SolverChoices } from '../file/specification.js';
import type { Trends } from '../../system/trends.js';
import type { DeclaredEstimation } from '../declared-estimation.js';
import type { RegressionLayout } from '../regression-layout.js';
import type { ModParameters } from '../mod-parameters.js';
import type { Scope, TableReader } from './parameters.js';
import type { Matrix, Rows } from '../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../system/system.js';

/** The equations of every regime at one set of parameter values. */
export interface Dynamics<Value = number> {
  /** The declared states, then any auxiliary ones. */
  readonly states: readonly string[];
  readonly shocks: readonly string[];
  /** [regime] */
  readonly matrices: readonly RegimeMatrices<Value>[];
  /** The states that T or Z can read at any parameter values, so that every system of a model has one shape. */
  readonly essential: readonly number[];
  /** [regime][state], where solving has already found it. */
  readonly steadyState?: Rows<Value>;
  /** [state]: whether it is the logarithm of its variable. */
  readonly isLog?: readonly boolean[];
  readonly trends?: Trends<Value>;
  /** [regime][state][regressor]: what each regressor adds to `c_alpha`, where the equations themselves read some. */
  readonly regressorLoadings?: readonly Rows<Value>[];
  /** These four are a DSGE model's: see `Solution`. */
  readonly shockFactors?: readonly Matrix[];
  readonly expansion?: 'regimes' | 'ergodic';
  readonly atErgodicMean?: readonly string[];
  readonly stableSolutions?: () => number;
  warnings(): readonly string[];
}

export interface Switching<Value = number> {
  readonly regimes: readonly string[];
  readonly transition: Rows<Value>;
  readonly probabilities: readonly Value[];
}

/** What differs between a model of matrices and a model of equations. */
export interface Structure {
  readonly kind: 'state-space' | 'dsge';
  readonly declared: Declarations;
  /** This is the same as that of its `Dynamics`. */
  readonly essential: readonly number[];
  readonly modParameters: ModParameters;
  readonly notes: readonly string[];
  /** What to blame when the dynamics are unstable. */
  readonly place: Place;
  /** These three are what a file of equations says itself: see `ModFile`. */
  readonly logVariables?: readonly string[];
  readonly reportsLogs?: boolean;
  readonly estimation?: DeclaredEstimation;
  readonly firstPeriod?: string;
  readonly labels?: ReadonlyMap<string, string>;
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
  /** [regime][state]: where a model of equations would rest in each regime, in levels, before it is solved. */
  restingPoints?(scopes: readonly Scope[]): Matrix;
  /** Gives one matrix of a model of matrices. An intercept is one row. */
  matrix?<Value>(slot: Slot, scope: TableReader<Value>): Rows<Value>;
}

/** Gives one regime's equations, in a model of matrices. */
export function regimeMatrices<Value>(
  { matrix }: Pick<Structure, 'matrix'>,
  scope: TableReader<Value>,
): RegimeMatrices<Value> {
  const [[c_y], Z, g, [c_alpha], T, R] = SLOTS.map((slot) => matrix!(slot, scope));
  return { c_y, Z, g, c_alpha, T, R };
}
