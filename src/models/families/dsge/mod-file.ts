import type { Graph, Node } from '../../../numerics/graph/index.js';
import type { Place } from '../../../runtime/errors.js';
import type { DeclaredEstimation } from '../../declared-estimation.js';

/** A named value that the file computes. */
export interface Formula {
  readonly name: string;
  readonly node: Node;
  readonly place: Place;
}

export interface Parameter {
  readonly name: string;
  /** The node from which the equations read the parameter's value. */
  readonly input: Node;
  /** The file's last assignment to it, if any. */
  readonly definition?: Node;
  /** The parameters that the definition reads. */
  readonly uses: readonly string[];
  /** The place of that assignment, or else of the declaration. */
  readonly place: Place;
}

/** A variable or a shock at one date: `shift` periods ahead, or in the steady state. */
export interface Occurrence {
  readonly kind: 'variable' | 'shock';
  readonly index: number;
  readonly shift: number | 'steady';
}

/** A parameter with a lead or lag, which the equations read as `input` + `change`. */
export interface DatedParameter {
  readonly name: string;
  readonly shift: number;
  readonly input: Node;
  /** An input: how far its value at that date is from the present one. */
  readonly change: Node;
  readonly place: Place;
}

export interface Equation {
  /** The left side less the right. */
  readonly residual: Node;
  /** What messages call the equation, such as `equation 3 ("Euler")`. */
  readonly label: string;
  readonly place: Place;
}

export interface SteadyStateModel {
  /** The assignments in the file's order, each in terms of the parameters alone. */
  readonly assignments: readonly Formula[];
  /** The parameters that it sets. */
  readonly calibrated: readonly Formula[];
  /** [variable] */
  readonly values: readonly Formula[];
  /** Values that do not fit are then where a search starts, and no fault. */
  readonly isGuess?: boolean;
}

/** A chain that the file itself declares, in the terms of a model file. */
export interface DeclaredChain {
  readonly name: string;
  readonly place: Place;
  /** Each entry is an expression in the parameters. */
  readonly transition: readonly (readonly string[])[];
  /** Regime → parameter → the parameter that holds its value there. */
  readonly regimes: ReadonlyMap<string, ReadonlyMap<string, string>>;
}

/** One line of a shocks block. A standard deviation has `first` equal to `second`. */
export interface Moment {
  readonly kind: 'deviation' | 'covariance' | 'correlation';
  readonly first: string;
  readonly second: string;
  readonly node: Node;
  /** A correlation's scale is the product of the standard deviations at the end of its own block. */
  readonly scale?: Node;
  readonly place: Place;
}

/** A file of equations, Dynare's or RISE's, that has been read and checked. Its expressions are nodes of `graph`. */
export interface ModFile {
  readonly file: string;
  /** The declared ones, then any that the reader has added. */
  readonly variables: readonly string[];
  readonly declaredCount: number;
  /** Variable or shock → its long or TeX name, as plain text. */
  readonly labels?: ReadonlyMap<string, string>;
  /** The variables that are expanded in their logarithms. */
  readonly logVariables: readonly string[];
  /** Whether the steady state and the impulse responses of these are given in logs too, as Dynare's loglinear asks. */
  readonly reportsLogs?: boolean;
  readonly shocks: readonly string[];
  readonly observables: readonly string[];
  readonly parameters: readonly string[];
  /** The shocks that the data give. */
  readonly regressors?: readonly string[];
  readonly chains?: readonly DeclaredChain[];
  /** This is set where the file asks for one point of expansion. */
  readonly expansion?: 'ergodic';
  /** What was skipped in reading, for the user to see once. */
  readonly notes: readonly string[];

  readonly graph: Graph;
  /** The parameters, in the order in which they are to be computed. */
  readonly calibration: readonly Parameter[];
  /** The graph's inputs other than parameters. */
  readonly occurrences: ReadonlyMap<Node, Occurrence>;
  readonly datedParameters: readonly DatedParameter[];
  readonly modelPlace: Place;
  readonly equations: readonly Equation[];
  /** The same equations, but with those tagged [static] for those tagged [dynamic]. */
  readonly staticEquations: readonly Equation[];
  /** The values of initval, or else zeros. The search for the steady state starts there, and they are the shocks' means. */
  readonly initialValues: Readonly<Record<Occurrence['kind'], readonly Formula[]>>;
  readonly steadyStateModel?: SteadyStateModel;
  /** The variances and covariances of shocks, and of the measurement errors of observables. */
  readonly moments: readonly Moment[];
  /** Observable → the parameter by which it grows in each period, on top of its variable. */
  readonly trends?: ReadonlyMap<string, string>;
  /** The period of the first row of undated data. */
  readonly firstPeriod?: string;
  readonly estimation?: DeclaredEstimation;
}
