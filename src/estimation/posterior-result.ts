// A sampled posterior, as plain data.
import type { Tally } from './rejections.js';

export const SAMPLER_METHODS = ['hmc', 'smc'] as const;
export type SamplerMethod = (typeof SAMPLER_METHODS)[number];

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

/** These tell how well Markov chains have mixed in one parameter. */
export interface Mixing {
  readonly rHat: number;
  readonly bulkEffectiveSize: number;
  readonly tailEffectiveSize: number;
}

/** Only `hmc` gives the figures of mixing. */
export interface PosteriorParameter extends Marginal, Partial<Mixing> {
  readonly name: string;
  /** This is the mean's Monte-Carlo standard error. */
  readonly mcse: number;
  /** These are the quantiles of its own prior within its bounds, before orderings and rejections. */
  readonly prior: Pick<Marginal, 'q05' | 'q50' | 'q95'>;
}

export interface PosteriorMode {
  readonly mass: RunsEstimate;
  /** This is that of its highest draw. */
  readonly logPosterior: number;
  /** The marginals of this mode's own draws. */
  readonly parameters: readonly (Marginal & { readonly name: string })[];
  /** The chains that sampled this mode. Only the method `hmc` has any. */
  readonly chains?: ModeChains;
}

/** The figures of mixing are those of the worst parameter. */
export interface ModeChains extends Mixing {
  /** The number of independent searches that found the mode. */
  readonly searches: number;
  /** The runs together had so many chains, each of which kept `draws`. */
  readonly count: number;
  readonly draws: number;
  /** These two are means over the runs. */
  readonly leapfrogSteps: number;
  readonly acceptance: number;
  /** The number of kept transitions that diverged. */
  readonly divergent: number;
}

export interface RunSummary {
  readonly logMarginalLikelihood: number;
  /** This is the same by the tempering's own product of ratios. `hmc` has no stages, and repeats the first. */
  readonly temperedLogMarginalLikelihood: number;
  readonly stages: number;
  /** This is that of the last importance step, or with `hmc` the least bulk effective size. */
  readonly effectiveSampleSize: number;
  /** [mode] */
  readonly masses: readonly number[];
  /** [parameter] */
  readonly means: readonly number[];
}

/** What the draws alone tell. */
export interface PosteriorFigures {
  readonly method: SamplerMethod;
  /** With `hmc`, these are each run's draws, and the leapfrog steps in the heaviest mode. */
  readonly particles: number;
  readonly steps: number;
  /** This integrates the likelihood times the priors as they are written, with 0 where a draw is rejected. */
  readonly logMarginalLikelihood: RunsEstimate;
  /** This has the prior divided by `admissiblePriorMass`, so that it integrates to 1. */
  readonly logMarginalLikelihoodRenormalised: RunsEstimate;
  readonly admissiblePriorMass: RunsEstimate;
  readonly parameters: readonly PosteriorParameter[];
  /** Heaviest first. */
  readonly modes: readonly PosteriorMode[];
  /** With `hmc`, the modes that were found but not sampled have this share of the mass, by Laplace's approximation. */
  readonly unsampledMass?: number;
  /** `smc` takes its figures from the last importance step or, if its weights were too uneven, from the last stage. */
  readonly source: 'importance' | 'tempering' | 'bridge';
  readonly runs: readonly RunSummary[];
}

/** `estimation.json`'s `posterior`. */
export interface PosteriorSummary extends PosteriorFigures, Tally {
  readonly converged: boolean;
  /** The reasons why the posterior has not converged. */
  readonly disagreements: readonly string[];
  /** The same for two estimations whose likelihoods count the same observations. */
  readonly dataFingerprint: string;
}

export interface Curve {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

/** A value for each period, averaged over the draws. */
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
