import type { Matrix, Rows, Vector } from '../numerics/linear-algebra.js';
import type { Listing } from '../numerics/graph/index.js';

/** An independent Markov chain. Joint regimes run through all chains, the first varying slowest. */
export interface Chain {
  readonly name: string;
  readonly regimes: readonly string[];
}

/**
 * One regime's equations, in levels, with standard normal ε and η:
 *
 *     y_t = c_y + Z α_t + g ε_t
 *     α_t = c_alpha + T α_{t-1} + R η_t
 *
 * An entry that is zero by the model's structure is exactly zero: the kernels skip it.
 */
export interface RegimeMatrices<Value = number> {
  readonly c_y: readonly Value[];
  readonly Z: readonly (readonly Value[])[];
  /** [observable][measurement error]; the rows are empty when there is no measurement noise. */
  readonly g: readonly (readonly Value[])[];
  readonly c_alpha: readonly Value[];
  readonly T: readonly (readonly Value[])[];
  readonly R: readonly (readonly Value[])[];
  /** @internal The values that the system's `formulas` read besides the states, as one row. */
  readonly coefficients?: readonly (readonly Value[])[];
}

/**
 * What depends on the state, with one listing for each regime. A listing's inputs are the declared states, and then
 * the regime's coefficients. A nonlinear system has both `dynamics` and `measurements`, and its c, T and Z are zero:
 *
 *     y_t = measurements(α_t) + g ε_t
 *     α_t = dynamics(α_{t-1}) + R η_t
 */
export interface StateFormulas {
  /** The number of declared states. */
  readonly states: number;
  readonly dynamics?: readonly Listing[];
  readonly measurements?: readonly Listing[];
  /** The observables that live on (−π, π], as indices. */
  readonly angles?: readonly number[];
  /** The probabilities of the next regimes, given α_{t-1}. The system's `transition` holds those at rest. */
  readonly transition?: readonly Listing[];
}

/** What is believed before the first observation: about period 0, or about period 1 itself. */
export interface InitialState<Value = number> {
  readonly period: 0 | 1;
  /** [regime][state] */
  readonly means: Rows<Value>;
  /** [regime][state][state] */
  readonly covariances: readonly Rows<Value>[];
  readonly probabilities: readonly Value[];
  /** States whose variance is infinite. The one in `covariances` stands in for it, and sets the likelihood's constant. */
  readonly diffuse?: readonly number[];
  /** The ergodic probabilities, where a filter is to condition a stationary start on all the regimes that its histories hold. */
  readonly byHistory?: readonly Value[];
  /**
   * @internal [period][regime]: with `byHistory`, whether imposed regimes allow that regime in the periods just
   * before period 0.
   */
  readonly allowedBefore?: readonly (readonly boolean[])[];
}

/** The distribution from which simulated samples start. */
export interface Origin<Value = number> extends Omit<InitialState<Value>, 'covariances' | 'diffuse'> {
  /** The covariances are absent where the start is a known point. */
  readonly covariances?: readonly Rows<Value>[];
  /** Whether a burn-in is to carry the sample from here into the stationary distribution. */
  readonly burnIn: boolean;
}

/** An entry of one regime's matrix that varies with regressors. */
export interface ScheduledEntry {
  readonly regime: number;
  readonly matrix: 'Z' | 'g' | 'T' | 'R' | 'coefficients';
  readonly row: number;
  readonly column: number;
  /** [period] */
  readonly values: Vector;
}

/** Values that vary with regressors. Each list has one entry per row of data, and replaces the constant. */
export interface Schedule {
  /** [period][regime][observable] */
  readonly c_y?: readonly Matrix[];
  /** [period][regime][state] */
  readonly c_alpha?: readonly Matrix[];
  /** [period][from][to], for the move into that period. */
  readonly transition?: readonly Matrix[];
  /** This is absent where no matrix varies. */
  readonly entries?: readonly ScheduledEntry[];
  /** @internal Whether further periods will follow, whose values are not yet known. */
  readonly continues?: boolean;
}

/** What a system's start is worked out from. Its values are numbers, or the nodes of a graph. */
export interface SystemCore<Value> {
  readonly matrices: readonly RegimeMatrices<Value>[];
  readonly transition: Rows<Value>;
  readonly initial: InitialState<Value>;
  readonly schedule?: { readonly transition?: readonly Rows<Value>[] };
}

/** A model at one set of parameter values. Plain data, so that it can cross to a worker thread. */
export interface SwitchingSystem {
  readonly states: readonly string[];
  readonly observables: readonly string[];
  readonly shocks: readonly string[];
  readonly chains: readonly Chain[];
  /** Joint regimes, named like `hawkish/high`. A model without chains has one. */
  readonly regimes: readonly string[];
  /** [regime]. With a schedule, those of the first period. */
  readonly matrices: readonly RegimeMatrices[];
  /** [from][to] */
  readonly transition: Matrix;
  readonly initial: InitialState;
  /** Default: drawn from `initial`, with a burn-in. */
  readonly origin?: Origin;
  readonly schedule?: Schedule;
  /** Present where the model depends on the state. Only regimelab looks inside. */
  readonly formulas?: StateFormulas;
  /** The states and observables, as indices, that are the logarithms of their variables. Absent where none is. */
  readonly logs?: { readonly states: readonly number[]; readonly observables: readonly number[] };
}

/** The number of joint regimes. */
export function countRegimes(chains: readonly Chain[]): number {
  return chains.reduce((count, chain) => count * chain.regimes.length, 1);
}

/** For each joint regime, the regime that the given chain is in. */
export function chainRegimes(chains: readonly Chain[], chainIndex: number): number[] {
  const stride = countRegimes(chains.slice(chainIndex + 1));
  const size = chains[chainIndex].regimes.length;
  return Array.from({ length: countRegimes(chains) }, (_, joint) => Math.floor(joint / stride) % size);
}
