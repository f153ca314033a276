// A sampled posterior, as plain data.
import type { Tally } from './rejections.js';

/** A figure from the independent runs together, and its Monte-Carlo standard error. */
export interface RunsEstimate {
  readonly value: number;
  readonly standardError: number;
}

export interface Marginal {
  readonly mean: number;
  readonly sd: number;
  readonly q05: number;
  readonly q50: number;
  readonly q95: number;
}

export interface PosteriorParameter extends Marginal {
  readonly name: string;
  /** Of the mean. */
  readonly mcse: number;
  /** Of its own prior within its bounds, before orderings and rejections. */
  readonly prior: Pick<Marginal, 'q05' | 'q50' | 'q95'>;
}

export interface PosteriorMode {
  readonly mass: RunsEstimate;
  /** Of its highest draw. */
  readonly logPosterior: number;
  /** Among its draws. */
  readonly parameters: readonly (Marginal & { readonly name: string })[];
}

export interface RunSummary {
  readonly logMarginalLikelihood: number;
  /** The same by the tempering's own product of ratios. */
  readonly temperedLogMarginalLikelihood: number;
  readonly stages: number;
  /** Of the last importance step. */
  readonly effectiveSampleSize: number;
  /** [mode] */
  readonly masses: readonly number[];
  /** [parameter] */
  readonly means: readonly number[];
}

/** What the draws alone tell. */
export interface PosteriorFigures {
  /** Of the likelihood times the priors as they are written, with 0 where a draw is rejected. */
  readonly logMarginalLikelihood: RunsEstimate;
  /** With the prior divided by `admissiblePriorMass`, so that it integrates to 1. */
  readonly logMarginalLikelihoodRenormalised: RunsEstimate;
  readonly admissiblePriorMass: RunsEstimate;
  readonly parameters: readonly PosteriorParameter[];
  /** Heaviest first. */
  readonly modes: readonly PosteriorMode[];
  /** Where the figures come from: the last importance step or, if its weights were too uneven, the last stage. */
  readonly source: 'importance' | 'tempering';
  readonly runs: readonly RunSummary[];
}

/** `estimation.json`'s `posterior`. */
export interface PosteriorSummary extends PosteriorFigures, Tally {
  readonly converged: boolean;
  /** In what the runs disagree. Empty where they converged. */
  readonly disagreements: readonly string[];
  readonly particles: number;
  readonly steps: number;
  /** The same for two estimations whose likelihoods count the same observations. */
  readonly dataFingerprint: string;
}

export interface Curve {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

/** Over the draws, for each period. */
export interface AveragedPath {
  readonly mean: readonly number[];
  readonly mcse: readonly number[];
}

/** Smoothed estimates of one stretch of periods, averaged over draws. */
export interface SmoothedAverages {
  readonly periods: readonly string[];
  readonly axis: { readonly label: string; readonly x: readonly number[] };
  /** How many draws could be smoothed. */
  readonly draws: number;
  readonly regimes: readonly (AveragedPath & { readonly chain: string; readonly regime: string })[];
  /** `sd` has the uncertainty of both the state and the parameters in it. */
  readonly states: readonly (AveragedPath & { readonly name: string; readonly sd: readonly number[] })[];
}

export interface SampledPosterior extends PosteriorSummary {
  /** Equally weighted. `run` counts from 1, and `values` is [parameter]. */
  readonly parameterDraws: readonly { readonly run: number; readonly values: readonly number[] }[];
  /** [parameter] */
  readonly densities: readonly { readonly prior: Curve; readonly posterior: Curve }[];
  /** [window of the config's `regimes`] */
  readonly smoothed: readonly SmoothedAverages[];
}
