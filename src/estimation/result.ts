// A finished estimation, as plain data: all that its report needs, and none of the data.
import type { EngineInfo, Smoother } from '../kernels/engine.js';
import type { SampledPosterior } from './posterior-result.js';
import type { Prior, PriorFamily } from './priors/priors.js';
import type { Tally } from './rejections.js';

export const RESULT_FILE = 'estimation.json';
export const DRAWS_FILE = 'draws.csv';
export const SEARCH_METHODS = ['gradient', 'bee-colony'] as const;
export type SearchMethod = (typeof SEARCH_METHODS)[number];

/**
 * Why an estimate has no standard error: it is at a bound, tied to another by an ordering, at the edge of
 * values that are rejected, or in a direction along which the posterior does not fall.
 */
export type Doubt = 'lower-bound' | 'upper-bound' | 'ordering' | 'edge' | 'not-identified';

export interface ParameterEstimate {
  readonly value: number;
  readonly standardError: number | null;
  readonly doubt?: Doubt;
}

export interface Fit {
  /** The sum of the other two. */
  readonly logPosterior: number;
  readonly logLikelihood: number;
  /** 0 where there are no priors. */
  readonly logPrior: number;
}

/** The point at which a search ended. */
export interface Peak extends Fit {
  /** [estimated parameter] */
  readonly estimates: readonly ParameterEstimate[];
  /** This is false where the polish ran out of steps. */
  readonly converged: boolean;
  /** After gradient searches with priors, this is the mode's share of the mass, by Laplace's approximation. */
  readonly mass?: number;
  /** After gradient searches, this counts the climbs that ended there, and the searches that they belong to. */
  readonly reached?: { readonly climbs: number; readonly searches: number };
}

export interface ParameterSummary extends ParameterEstimate {
  readonly name: string;
  /** An `sd` of null is infinite. A prior that was given by an interval has that too, and may have no finite mean. */
  readonly prior:
    | ({ readonly family: PriorFamily; readonly mean: number; readonly sd: number | null } & Partial<
        Prior['stated']
      >)
    | null;
  /** A bound is null where nothing bounds the value. */
  readonly lower: number | null;
  readonly upper: number | null;
}

export interface SearchSummary extends Tally {
  /** This is the best log posterior of the colony, or of the draws that a gradient search starts from. */
  readonly colonyLogPosterior: number;
  readonly logPosterior: number;
  readonly converged: boolean;
  /** An index into `EstimationResult.modes`. */
  readonly mode: number;
  /** A gradient search made this many hops, and found this many modes. */
  readonly hops?: number;
  readonly modesFound?: number;
}

/** Other values of the estimated parameters, such as published ones. */
export interface Comparison {
  readonly name: string;
  readonly values: readonly number[];
  /** The fit is null where the values are rejected, and `rejected` then says why. */
  readonly fit: Fit | null;
  readonly rejected?: string;
}

/** One filter at one set of parameter values. */
export interface RegimeLine {
  readonly filter: string;
  /** The comparison whose values it has, in place of the estimates. */
  readonly comparison?: string;
  readonly logLikelihood: number;
  /** [shown regime][period], smoothed. */
  readonly probabilities: readonly (readonly number[])[];
}

export interface RegimeWindow {
  readonly periods: readonly string[];
  readonly axis: { readonly label: string; readonly x: readonly number[] };
  /** Stretches of the axis. */
  readonly shaded: readonly (readonly [number, number])[];
  readonly lines: readonly RegimeLine[];
}

export interface RegimeDating {
  readonly shown: readonly { readonly chain: string; readonly regime: string }[];
  readonly smoother: Smoother;
  readonly shading?: string;
  readonly windows: readonly RegimeWindow[];
}

/** Lower is better. */
export interface InformationCriteria {
  readonly aic: number;
  readonly bic: number;
  /** The number of periods that the likelihood counts and that have an observation. */
  readonly periods: number;
}

export interface EstimationResult extends Fit {
  readonly formatVersion: number;
  readonly version: string;
  readonly title: string;
  readonly description?: string;
  /** `none` where the config estimates nothing, and the model is taken as it stands. */
  readonly method: 'posterior-mode' | 'maximum-likelihood' | 'none';
  /** The name of the model file, without its folder. */
  readonly model: string;
  readonly filter: string;
  readonly sample: {
    readonly from: string;
    readonly to: string;
    readonly length: number;
    readonly skip: number;
    /** The number of groups in a panel. `length` then counts the periods of all together, and `skip` those of each. */
    readonly groups?: number;
  };
  readonly seed: number | string;
  readonly engine: EngineInfo;
  /** These are at the highest mode, as are the log posterior and its parts. */
  readonly parameters: readonly ParameterSummary[];
  /** A maximum of the likelihood has these. */
  readonly informationCriteria?: InformationCriteria;
  /** This is the estimates' covariance, from the Hessian. It is null for a parameter that has no standard error. */
  readonly covariance: readonly (readonly (number | null)[])[];
  /** With priors, this is Laplace's approximation of the log marginal likelihood, at the highest mode. */
  readonly laplace?: number;
  /** It is taken in the parameters themselves, as in Dynare, unless one of them has no standard error. */
  readonly laplaceIn?: 'parameters' | 'logits';
  readonly orderings: readonly string[];
  /** This tells how the modes were searched for. `climbs` and `hops` are a gradient search's settings. */
  readonly search: {
    readonly method: SearchMethod;
    readonly gradient: 'exact' | 'differences';
    readonly climbs?: number;
    readonly hops?: number;
  };
  /** Both are 0 after gradient searches. */
  readonly colony: { readonly sources: number; readonly cycles: number };
  readonly searches: readonly SearchSummary[];
  /** The distinct places where searches ended, highest first. */
  readonly modes: readonly Peak[];
  readonly comparisons: readonly Comparison[];
  readonly regimes: RegimeDating;
  /** The posterior, if it was sampled. */
  readonly posterior?: SampledPosterior;
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}
