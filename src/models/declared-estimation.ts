// What a file of equations says about its own estimation, whatever its language.
import type { Place } from '../runtime/errors.js';

/** A parameter that is 1 by default: the time by which trends in the observables count the first period. */
export const TREND_START = 'trend start';

export interface DeclaredPrior {
  readonly family: 'normal' | 'beta' | 'gamma' | 'inverse-gamma' | 'inverse-gamma-2' | 'uniform' | 'weibull';
  readonly mean?: number;
  readonly sd?: number;
  /** An interval and the share of the prior in it, which may stand in place of the mean and the standard deviation. */
  readonly interval?: readonly [number, number];
  readonly mass?: number;
  /** The ends of the support, where they are not the family's own. */
  readonly from?: number;
  readonly to?: number;
}

export interface DeclaredParameter {
  /** A parameter of the model. Those for the sizes of shocks and errors are `stderr e` and `corr e, u`. */
  readonly name: string;
  readonly place: Place;
  readonly start?: number;
  readonly lower?: number;
  readonly upper?: number;
  readonly prior?: DeclaredPrior;
  /** A measurement error or a correlation that the file has only because it estimates it. */
  readonly isOnlyEstimated?: boolean;
}

export interface DeclaredData {
  /** The first of these that exists is the file. */
  readonly paths?: readonly string[];
  readonly sheet?: string;
  /** The first row that is used, counted from 1. */
  readonly firstRow?: number;
  readonly rows?: number;
  /** The sample's mean is taken out of each observable. */
  readonly demean?: boolean;
  /** The observables that are solved in logs are logs in the file already. */
  readonly inLogs?: boolean;
}

export interface DeclaredEstimation {
  readonly place: Place;
  readonly parameters: readonly DeclaredParameter[];
  /** Parameters that are computed once, before the estimation moves any → those that each is computed from. */
  readonly computedOnce?: ReadonlyMap<string, readonly string[]>;
  /** The orderings, as a config writes them. */
  readonly orderings?: readonly string[];
  readonly data: DeclaredData;
  /** The file's language cannot name data, so a config that names some inherits all the same. */
  readonly isInheritedWithData?: boolean;
  /** This is the path of a file with a mode that was found earlier. */
  readonly modeFile?: string;
  /** This is set where the file asks for no search. */
  readonly skipsSearch?: boolean;
  /** Periods at the start that the likelihood leaves out. */
  readonly skip?: number;
  /** The variance of every state in period 1, in place of the stationary start. */
  readonly initialVariance?: number;
  /** The variables in logs, where the estimation solves in logs and the model by itself does not. */
  readonly logVariables?: readonly string[];
  /** Why this estimation cannot be run. The model can be used all the same. */
  readonly fault?: { readonly reason: string; readonly place?: Place };
  /** These replace the model's notes, which count the estimation among what was skipped. */
  readonly notes: readonly string[];
}
