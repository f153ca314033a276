// Several estimations' marginal likelihoods, side by side.
import { fingerprint } from '../../runtime/fingerprint.js';
import { maximum, tabulate } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import type { PosteriorSummary, RunsEstimate } from '../posterior-result.js';
import type { Problem } from '../posterior/posterior.js';
import type { EstimationResult } from '../result.js';

type Evidence = Pick<
  PosteriorSummary,
  'logMarginalLikelihood' | 'logMarginalLikelihoodRenormalised' | 'converged'
>;

export interface SampledEstimation extends Pick<EstimationResult, 'model' | 'filter' | 'sample'> {
  readonly name: string;
  readonly posterior: Evidence & Pick<PosteriorSummary, 'dataFingerprint'>;
}

export interface ComparedEstimation extends Omit<SampledEstimation, 'posterior'>, Evidence {
  /** Estimations of the same observations have the same number, from 1. */
  readonly dataSet: number;
  /**
   * The factor against the best estimation on the same data, by the renormalised figures. It is absent where there
   * is no rival.
   */
  readonly logBayesFactor?: RunsEstimate;
  /** The model's probability among those on the same data, if all were equally likely beforehand. */
  readonly probability?: number;
}

/** This stands for the observations and the known regimes that the likelihood counts. The names and the order of the series play no part. */
export function dataFingerprint({ model, data, groups = [{ name: '', data }], skip }: Problem): string {
  const width = model.observables.length;
  const counted = groups.flatMap((group) => Array.from(group.data.observations.subarray(skip * width)));
  const series = tabulate(width, (column) =>
    counted
      .filter((value, at) => at % width === column && !Number.isNaN(value))
      .map((value) => value.toPrecision(12)),
  );
  const prints = series.flatMap((values) => (values.length > 0 ? [fingerprint(values)] : [])).sort();
  return fingerprint(data.allowed ? [prints, data.allowed.slice(skip)] : prints);
}

export function compareEvidence(estimations: readonly SampledEstimation[]): ComparedEstimation[] {
  const dataSets = [...new Set(estimations.map(({ posterior }) => posterior.dataFingerprint))];
  return estimations.map(({ name, model, filter, sample, posterior }) => {
    const { logMarginalLikelihood, logMarginalLikelihoodRenormalised: own, converged } = posterior;
    const dataSet = dataSets.indexOf(posterior.dataFingerprint) + 1;
    const row = { name, model, filter, sample, dataSet, converged };
    const figures = { logMarginalLikelihood, logMarginalLikelihoodRenormalised: own };
    const rivals = estimations
      .filter((other) => other.posterior.dataFingerprint === posterior.dataFingerprint)
      .map((other) => other.posterior.logMarginalLikelihoodRenormalised);
    if (rivals.length === 1) return { ...row, ...figures };

    const values = rivals.map(({ value }) => value);
    const best = rivals[values.indexOf(maximum(values))];
    const standardError = own === best ? 0 : Math.hypot(own.standardError, best.standardError);
    return {
      ...row,
      ...figures,
      logBayesFactor: { value: own.value - best.value, standardError },
      probability: Math.exp(own.value - normaliseLogWeights(values).logSum),
    };
  });
}
