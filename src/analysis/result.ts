import { tabulate, toRows, type Matrix, type Vector } from '../numerics/linear-algebra.js';
import type { Timeline } from '../data/timeline.js';
import type { EngineInfo, EstimateArrays, FilterOutput, FilterTask, Smoother } from '../kernels/engine.js';
import { unpackSymmetric } from '../kernels/moments.js';
import { mapArrays } from '../kernels/outputs.js';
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
  /** [period][state][state], where they were asked for. */
  readonly covariances?: readonly Matrix[];
}

/** The observables given all periods. Both are [period][observable], and NaN where the model cannot tell. */
export interface Nowcasts {
  /** The data where they are present, and the smoothed mean where they are missing. */
  readonly observables: Matrix;
  /** They are 0 where the data are present, and include the measurement noise elsewhere. */
  readonly observableVariances: Matrix;
}

/** What the periods before predict of the observables. All are [period][observable]. */
export interface Fitted {
  readonly observables: Matrix;
  /** The variances include the measurement noise and the spread between regimes. */
  readonly variances: Matrix;
  /** Standardised: over the prediction's deviation. NaN where the value is missing or its prediction is diffuse. */
  readonly residuals: Matrix;
  /** Φ⁻¹ of the predicted probability of a lower value: standard normal, even where regimes switch. */
  readonly quantileResiduals: Matrix;
}

interface Test {
  readonly statistic: number;
  readonly pValue: number;
}

/** The tests of one observable's residuals. A test is null where the residuals are too few. */
export interface ResidualTests {
  readonly observable: string;
  /** The number of standardised residuals. Their mean should be 0, and their variance 1. */
  readonly count: number;
  readonly mean: number;
  readonly variance: number;
  /** Ljung and Box's test, on the standardised residuals. */
  readonly autocorrelation: (Test & { readonly lags: number }) | null;
  /** Jarque and Bera's test, on the quantile residuals. */
  readonly normality: (Test & { readonly skewness: number; readonly kurtosis: number }) | null;
}

/** The periods after the last one filtered, given all the data and any conditions. */
export interface Forecast extends Estimate, Timeline {
  /** [period][observable] */
  readonly observables: Matrix;
  /** [period][observable], with the measurement noise included. */
  readonly observableVariances: Matrix;
  /** [period][observable]: the values that a conditional forecast was given. NaN is free. */
  readonly conditions?: Matrix;
  /** The quantiles of the mixture over the regimes' paths. `observables` is [period][observable][level]. */
  readonly quantiles?: { readonly levels: Vector; readonly observables: readonly Matrix[] };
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

/** The states and observables of a history, as it was or as it might have been. */
export interface Paths {
  /** [period][state] */
  readonly states: Matrix;
  /** [period][observable] */
  readonly observables: Matrix;
  /** [period][regime] */
  readonly probabilities: Matrix;
}

/** The regimes that the user imposed. Every estimate, and the likelihood, is given all of them. */
export interface Imposed {
  /** [period][chain], forecast periods included. Null is free. */
  readonly regimes: readonly (readonly (string | null)[])[];
  /** The log probability that the chains keep to these regimes, before any data are seen. */
  readonly logProbability: number;
}

export interface FilterResult extends Timeline {
  /** The log-likelihood of all periods but the skipped ones. */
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
  /** The estimate of each period, given the periods before. */
  readonly predicted: Estimate;
  /** The estimate of each period, given the periods up to and including it. */
  readonly updated: Estimate;
  /** The estimate given all periods, or null with the smoother `none`. Its `shocks` are [period][shock]. */
  readonly smoothed: (Estimate & Nowcasts & { readonly shocks?: Matrix }) | null;
  /** The shocks' names. They, `smoothed.shocks` and `decomposition` are present where they were asked for. */
  readonly shocks?: readonly string[];
  readonly decomposition?: Decomposition;
  readonly imposed?: Imposed;
  /** The command's `--replay` adds the history as it was, and as it would have been under other regimes. */
  readonly replay?: { readonly smoothed: Paths; readonly replayed: Paths };
  /** The fitted values and the tests of their residuals are absent with `fitted: false`. */
  readonly fitted?: Fitted;
  readonly residualTests?: readonly ResidualTests[];
  /** The forecast, if one was asked for. */
  readonly forecast?: Forecast;
  /** The filter's name, such as `imm(1)`. */
  readonly filter: string;
  readonly smoother: Smoother | 'none';
  readonly engine: EngineInfo;
}

export interface GroupResult extends FilterResult {
  readonly name: string;
}

export interface PanelResult {
  /** The sum of the groups' own. */
  readonly logLikelihood: number;
  /** The column that names the groups. */
  readonly group: string;
  /** The tests of all the groups' residuals together. */
  readonly residualTests?: readonly ResidualTests[];
  /** The groups, in the order in which they first appear. */
  readonly groups: readonly GroupResult[];
}

/** Runs a task, and throws where a sample fails. */
export type RunTask = (task: FilterTask) => Promise<FilterOutput>;

/** [period][state][state], in levels by the delta method. `states` are in levels already. */
function toCovariances(packed: Float64Array, states: Matrix, isLog: readonly boolean[]): Matrix[] {
  return tabulate(states.length, (period) => {
    const covariance = unpackSymmetric(packed, (period * packed.length) / states.length, states[0].length);
    if (!isLog.includes(true)) return covariance;
    const slopes = states[period].map((level, state) => (isLog[state] ? level : 1));
    return covariance.map((row, i) => row.map((value, j) => value * (slopes[i] * slopes[j])));
  });
}

/** The last `kept` periods of so many. `isLog` marks the states that the engine knows as logarithms. */
export function toEstimate(
  arrays: EstimateArrays,
  length: number,
  isLog: readonly boolean[] = [],
  kept: number = length,
): Estimate {
  const { means, variances, probabilities, covariances } =
    kept === length
      ? arrays
      : mapArrays(arrays, (array) => array.subarray((array.length / length) * (length - kept)));
  if (!variances) throw new Error('The engine returned no variances.');
  const [own, spreads] = [toRows(means, kept), toRows(variances, kept)];
  const hasLogs = isLog.includes(true);
  const states = hasLogs ? levelsOf(own, isLog) : own;
  return {
    states,
    variances: hasLogs ? levelVariances(own, spreads, isLog) : spreads,
    probabilities: toRows(probabilities, kept),
    ...(covariances && { covariances: toCovariances(covariances, states, isLog) }),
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
