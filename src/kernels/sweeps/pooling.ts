// Pools scores on the host. Each stretch is scored as a window, and each regime as a chain of itself and the rest.
import { addPartialSum, type PartialSum } from '../../numerics/pairwise.js';
import type { Chain } from '../../system/system.js';
import type { ChainTruth, PassOutput, ScoreOutput, SweepPass, Truth } from '../engine.js';
import { JOINT_SCORES } from '../nees.js';
import { listSeries, POOLED_SUMS, pooledSize, type PooledSeries } from '../pooling.js';

/** The truth against which a pass's stretches are scored. */
export function truthForPooling(truth: Truth, { pooling }: SweepPass): Truth {
  const regimes = truth.chains.flatMap(({ size, regimeOf, paths }) =>
    Array.from({ length: size }, (_, regime): ChainTruth => ({
      size: 2,
      regimeOf: regimeOf.map((own) => Number(own !== regime)),
      paths: paths.map((own) => Number(own !== regime)),
    })),
  );
  return { ...truth, chains: [...truth.chains, ...regimes], windows: pooling!.stretches, delays: false };
}

/** Sums the `scores` against such a `truth` over the samples that have neither failed nor lost their precision. */
export function poolScores(
  scores: ScoreOutput,
  truth: Truth,
  pass: SweepPass,
  { chains, losses }: { readonly chains: readonly Chain[]; readonly losses: PassOutput['losses'] },
): PartialSum[] {
  const { squaredErrors, errors, hits, joint, nis, logLikelihoods } = scores;
  const { stretches, vectors } = pass.pooling!;
  const series = listSeries(pass, chains);
  const regimes = series.filter(({ kind }) => kind === 'regime');
  const [states, estimates] = [pass.states.length, pass.estimates.length];
  const width = states + truth.chains.length;

  /** `window` counts through [sample][stretch]. */
  function read(
    own: PooledSeries,
    sample: number,
    window: number,
    estimate: number,
  ): [value: number, square: number] {
    const row = window * estimates + estimate;
    const start = row * width;
    switch (own.kind) {
      case 'state':
        return [errors[start + own.index], squaredErrors[start + own.index]];
      case 'vector': {
        const square = vectors[own.index].reduce(
          (sum, { state, weight }) => sum + weight * squaredErrors[start + state],
          0,
        );
        return [Math.sqrt(square), square];
      }
      case 'chain':
        return [hits[start + states + own.index], squaredErrors[start + states + own.index]];
      case 'regime': {
        const chain = pass.chains.length + regimes.indexOf(own);
        const { from, to } = stretches[window % stretches.length];
        let elsewhere = 0;
        for (let period = from; period < to; period++)
          elsewhere += truth.chains[chain].paths[sample * pass.length + period];
        const error = errors[start + states + chain];
        return [error + 1 - elsewhere / (to - from), squaredErrors[start + states + chain]];
      }
      case 'nees':
        return [joint![row * JOINT_SCORES.length], joint![row * JOINT_SCORES.length + 1]];
      case 'nis':
        return [nis![window], pass.observables.length];
    }
  }

  const parts: PartialSum[] = [];
  const values = new Float64Array(pooledSize(pass, series.length));
  logLikelihoods.forEach((logLikelihood, sample) => {
    values.fill(0);
    const counts = !Number.isNaN(logLikelihood) && !losses.has(sample);
    values[0] = Number(counts);
    for (let stretch = 0, at = 1; counts && stretch < stretches.length; stretch++) {
      for (let estimate = 0; estimate < estimates; estimate++) {
        for (const own of series) {
          const [value, square] = read(own, sample, sample * stretches.length + stretch, estimate);
          [values[at], values[at + 1], values[at + 2], values[at + 3]] = [
            value,
            value * value,
            square,
            square * square,
          ];
          at += POOLED_SUMS;
        }
      }
    }
    addPartialSum(parts, { from: sample, size: 1, values });
  });
  return parts;
}
