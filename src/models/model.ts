import type { Matrix, Vector } from '../numerics/linear-algebra.js';
import type { PeriodEquations } from '../system/schedule.js';
import type { Chain, SwitchingSystem } from '../system/system.js';
import type { DeclaredEstimation } from './declared-estimation.js';
import type { RegressionLayout } from './regression-layout.js';

export type ParameterValues = Readonly<Record<string, number>>;

/** What an estimation settles once, so that its likelihood does not jump between methods from draw to draw. */
export interface FixedSolver {
  readonly expansion: 'regimes' | 'ergodic';
  readonly atErgodicMean?: readonly string[];
  /** The model needs the patient solver, even for draws. */
  readonly patient?: boolean;
}

/** A series' value so many periods earlier. */
export interface Lag {
  readonly series: string;
  /** How many periods earlier, from 1. */
  readonly periods: number;
}

/** How a model's equations depend on the data. */
export interface DataDependence {
  /** Whether more than intercepts and transitions do. */
  readonly matrices: boolean;
  /** How lagged observables enter. `linear` means only in the intercepts, each times a coefficient. */
  readonly feedback: 'none' | 'linear' | 'nonlinear';
  /**
   * The places where a regressor or a lag enters the measurement equation, or nothing if the states or the chains
   * use it too.
   */
  measurementUses(name: string): readonly MeasurementUse[] | undefined;
}

/** An entry of c_y, Z or g, which matters only in the periods that have its observables. A covariance has two. */
export interface MeasurementUse {
  readonly observables: readonly number[];
  readonly inMean: boolean;
}

export interface ModelChanges {
  /** New values. Parameters that are defined in terms of these follow them. */
  readonly parameters?: ParameterValues;
  /** Chain → the regime that it never leaves. The chain is gone from the changed model. */
  readonly pin?: Readonly<Record<string, string>>;
  /** @internal */
  readonly solver?: FixedSolver;
}

export interface SolveOptions {
  /** New values, as in `ModelChanges.parameters`. No new model is built, so this is the quick way for an optimiser. */
  readonly parameters?: ParameterValues;
  /** [period][regressor], in the order of `Model.regressors` and then of `Model.lags`. Required if the model has any. */
  readonly regressors?: Matrix;
  /** @internal What messages call the period of a row of `regressors`. */
  readonly describePeriod?: (period: number) => string;
  /** The states that the caller needs. Others are left out where the system is the same without them. */
  readonly keep?: readonly string[];
  /**
   * Default `filtering`. A system for `simulation` needs no stationary start, so it may have a unit root;
   * its `initial` is then only the point where samples start, and no belief to filter from.
   */
  readonly purpose?: 'filtering' | 'simulation';
  /** @internal An estimation sets this, since it would rather lose a rare solution of a draw than wait for it. */
  readonly impatient?: boolean;
}

export interface Solution {
  readonly system: SwitchingSystem;
  /** [regime][state]; absent where a state-space model has none. In levels, but in logs under Dynare's `loglinear`. */
  readonly steadyState?: readonly Vector[];
  /** @internal [regime][state]: what turns a small change in a state into one in levels, where some are logs. */
  readonly levelScales?: Matrix;
  /**
   * @internal Gives the equations, with no state left out, of a period in which the regressors and lags have these
   * values.
   */
  readonly periodGiven?: (period: number, row: Vector) => PeriodEquations;
  /**
   * The spectral radius of the second moments, which is computed when first read. The system is mean-square stable
   * below 1.
   */
  readonly spectralRadius: number;
  /**
   * Whether a DSGE model is expanded around each regime's own steady state, or around that of the parameters'
   * ergodic mean.
   */
  readonly expansion?: 'regimes' | 'ergodic';
  /** The switching parameters of a DSGE model that the ergodic expansion perturbs around their mean. */
  readonly atErgodicMean?: readonly string[];
  /**
   * How many stable solutions of a DSGE model were found, this one included. They are searched for when this is
   * first read.
   */
  readonly stableSolutions?: number;
  /** @internal [regime]: the L of a DSGE model that gives the shocks in their own units, L η. */
  readonly shockFactors?: readonly Matrix[];
  /** Doubts that do not stop the work, such as a failed test of uniqueness. Computed when first read. */
  readonly warnings: readonly string[];
}

/** Everything that a model was built from, as plain data: it rebuilds and fingerprints the model. */
export interface ModelRecipe {
  /** The model file first, then each file that it draws on. */
  readonly files: readonly { readonly path: string; readonly text: string }[];
  readonly changes: ModelChanges;
}

export const isModel = (value: unknown): value is Model =>
  typeof (value as Partial<Model> | null)?.solve === 'function';

/** Whether a recipe's text for this file is its bytes in base 64. */
export const isBinaryFile = (path: string): boolean => /\.mat$/i.test(path);

/** A model that has been read and checked, and can be solved at any parameter values. */
export interface Model {
  readonly kind: 'state-space' | 'dsge';
  readonly file: string;
  /** The declared states or variables. A solved system lists them first, then any auxiliary ones. */
  readonly states: readonly string[];
  readonly observables: readonly string[];
  readonly regressors: readonly string[];
  /** The earlier values of observables and regressors that it uses, such as `y(-1)`. */
  readonly lags: readonly Lag[];
  /** @internal */
  readonly dependence: DataDependence;
  /** @internal Present where it depends on the state. It has `dynamics` if it is nonlinear. */
  readonly formulas?: Readonly<Record<'dynamics' | 'transition', boolean>>;
  /** The variables that are solved in logs. Their data and results are in levels all the same. */
  readonly logVariables: readonly string[];
  readonly chains: readonly Chain[];
  readonly parameters: ParameterValues;
  /** What was skipped in reading, for the user to see once. */
  readonly notes: readonly string[];
  readonly recipe: ModelRecipe;
  /** @internal What the model file asks for. */
  readonly expansion?: 'auto' | 'regimes' | 'ergodic';
  /** @internal What its file of equations says about estimating it. */
  readonly estimation?: DeclaredEstimation;
  /** @internal The period that its file of equations gives to the first row of undated data. */
  readonly firstPeriod?: string;
  /** @internal Variable or shock → the long or TeX name that its file of equations gives it, as plain text. */
  readonly labels?: ReadonlyMap<string, string>;
  /** @internal The layout of an autoregression, which names its own parameters. */
  readonly regression?: RegressionLayout;
  /** @internal The order at which its filters are exact, if that is known. */
  readonly exactOrder?: number;
  /** @internal [chain][from][to], as written. */
  readonly transitions: readonly (readonly (readonly (number | string)[])[])[];
  with(changes: ModelChanges): Model;
  /** Throws a `SolutionError` where these values have no usable solution. */
  solve(options?: SolveOptions): Solution;
}
