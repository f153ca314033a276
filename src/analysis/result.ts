import { toRows, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import type { Timeline } from '../data/timeline.js';
import type { EngineInfo, EstimateArrays, Smoother } from '../kernels/engine.js';
import { marginal } from '../system/chains.js';
import { levelsOf, levelVariances } from '../system/logs.js';
import { chainRegimes, type Chain } from '../system/system.js';

/** What is known of each period, given some of the data. States are in levels. */
export interface Estimate {
  /** [period][state] */
  readonly states: Matrix;
  /** [period][state], with the spread between regimes included. */
  readonly variances: Matrix;
  /** [period][regime] */
  readonly probabilities: Matrix;
}

/** The periods after the last one filtered, given all the data. */
export interface Forecast extends Estimate, Timeline {
  /** [period][observable] */
  readonly observables: Matrix;
  /** [period][observable], with the measurement noise included. */
  readonly observableVariances: Matrix;
}

/** The smoothed path of each variable as a sum of parts. */
export interface Decomposition {
  /** The shocks, `start` and `steady state`; then `regressors`, `measurement error` and `switching`, where there are any. */
  readonly parts: readonly string[];
  /** The variables whose parts sum to their logarithms. */
  readonly logVariables: readonly string[];
  /** [period][state][part] */
  readonly states: readonly Matrix[];
  /** [period][observable][part]: they sum to the data, or to the smoothed value where those are missing. */
  readonly observables: readonly Matrix[];
}

/** The regimes that the user imposed. Every estimate, and the likelihood, is given all of them. */
export interface Imposed {
  /** [period][chain], forecast periods included. Null is free. */
  readonly regimes: readonly (readonly (string | null)[])[];
  /** That the chains keep to them, before any data are seen. */
  readonly logProbability: number;
}

export interface FilterResult extends Timeline {
  /** Of all periods but the skipped ones. */
  readonly logLikelihood: number;
  /** [period]: log f(y_t | Y_{t-1}), skipped periods included. */
  readonly contributions: Vector;
  readonly skip: number;
  readonly states: readonly string[];
  /** Joint regimes, named like `hawkish/high`. */
  readonly regimes: readonly string[];
  readonly chains: readonly Chain[];
  readonly observables: readonly string[];
  /** [period][observable]. NaN is missing. */
  readonly observations: Matrix;
  /** Given the periods before. */
  readonly predicted: Estimate;
  /** Given the periods up to and including this one. */
  readonly updated: Estimate;
  /** Given all periods; null with the smoother `none`. Its `shocks` are [period][shock]. */
  readonly smoothed: (Estimate & { readonly shocks?: Matrix }) | null;
  /** The shocks' names. They, `smoothed.shocks` and `decomposition` are present where they were asked for. */
  readonly shocks?: readonly string[];
  readonly decomposition?: Decomposition;
  readonly imposed?: Imposed;
  /** Present where it was asked for. */
  readonly forecast?: Forecast;
  /** Such as `imm(1)`. */
  readonly filter: string;
  readonly smoother: Smoother | 'none';
  readonly engine: EngineInfo;
}

/** `isLog` marks the states that the engine knows as logarithms. */
export function toEstimate(
  { means, variances, probabilities }: EstimateArrays,
  length: number,
  isLog: readonly boolean[] = [],
): Estimate {
  if (!variances) throw new Error('The engine returned no variances.');
  const [states, spreads] = [toRows(means, length), toRows(variances, length)];
  const hasLogs = isLog.includes(true);
  return {
    states: hasLogs ? levelsOf(states, isLog) : states,
    variances: hasLogs ? levelVariances(states, spreads, isLog) : spreads,
    probabilities: toRows(probabilities, length),
  };
}

/** [period][regime of one chain]: the joint probabilities, summed over the other chains. */
export function chainProbabilities(
  chains: readonly Chain[],
  { probabilities }: Pick<Estimate, 'probabilities'>,
  chainIndex: number,
): number[][] {
  const regimeOf = chainRegimes(chains, chainIndex);
  return probabilities.map((joint) => marginal(joint, regimeOf, chains[chainIndex].regimes.length));
}
