// What the data say at each of a posterior's draws: the bands of the estimates, and one forecast over all draws.
import { minus } from '../../analysis/expectations.js';
import {
  chainProbabilities,
  type Decomposition,
  type FilterResult,
  type Forecast,
} from '../../analysis/result.js';
import type { Model } from '../../models/model.js';
import type { Matrix } from '../../numerics/linear-algebra.js';
import type { Monitoring } from '../../runtime/progress.js';
import { overDraws, type Bands } from './bands.js';
import type { ModelDraws } from './draws.js';
import { pooledForecast } from './forecast.js';

/** The means that one draw gives. They are [period][variable]. */
export interface MeanPaths {
  readonly states: Matrix;
  readonly observables?: Matrix;
  /** [chain][period][regime] */
  readonly chainProbabilities?: readonly Matrix[];
  readonly shocks?: Matrix;
}

/** The parts of a result that have bands. `updated` stands in for `smoothed` where there is no smoother. */
export interface DrawnEstimates {
  readonly updated?: MeanPaths;
  readonly smoothed?: MeanPaths;
  readonly forecast?: MeanPaths;
  readonly replayed?: MeanPaths;
  /** The replayed paths less the smoothed ones, within each draw. */
  readonly effect?: MeanPaths;
  readonly decomposition?: Pick<Decomposition, 'states' | 'observables'>;
}

/** Its `forecast` is the one over all draws, and the rest is at the model's own values. */
export interface BandedResult extends FilterResult {
  readonly bands: Bands<DrawnEstimates>;
}

/** The draws are filtered with these, since their bands need no more than means and variances. */
export const FOR_DRAWS = {
  fitted: false,
  quantiles: [],
  onWarning: undefined,
  onProgress: undefined,
} as const;

function replayPaths({ smoothed, replayed }: NonNullable<FilterResult['replay']>): DrawnEstimates {
  const effectOn = (kind: 'states' | 'observables'): Matrix =>
    replayed[kind].map((row, period) => minus(row, smoothed[kind][period]));
  return {
    replayed: { states: replayed.states, observables: replayed.observables },
    effect: { states: effectOn('states'), observables: effectOn('observables') },
  };
}

function estimatesOf(
  { chains, updated, smoothed, forecast, decomposition, replay }: FilterResult,
  parts: readonly string[],
): DrawnEstimates {
  const pathsOf = (
    estimate: FilterResult['updated'] & Pick<MeanPaths, 'observables' | 'shocks'>,
  ): MeanPaths => ({
    states: estimate.states,
    chainProbabilities: chains.map((_, chain) => chainProbabilities(chains, estimate, chain)),
    ...(estimate.observables && { observables: estimate.observables }),
    ...(estimate.shocks && { shocks: estimate.shocks }),
  });
  // A part such as `switching` is absent where it is 0 throughout.
  const places = parts.map((part) => decomposition?.parts.indexOf(part) ?? -1);
  const inOrder = (periods: readonly Matrix[]): Matrix[] =>
    periods.map((period) => period.map((row) => places.map((place) => row[place] ?? 0)));
  return {
    ...(smoothed ? { smoothed: pathsOf(smoothed) } : { updated: pathsOf(updated) }),
    ...(forecast && { forecast: pathsOf(forecast) }),
    ...(replay && replayPaths(replay)),
    ...(decomposition && {
      decomposition: {
        states: inOrder(decomposition.states),
        observables: inOrder(decomposition.observables),
      },
    }),
  };
}

/** `filter` gives a result like `result` for the model at any draw. */
export async function filterOverDraws(
  result: FilterResult,
  drawn: ModelDraws,
  filter: (model: Model) => Promise<FilterResult>,
  monitoring: Monitoring,
): Promise<BandedResult> {
  const forecasts: Forecast[] = [];
  async function estimatesAt(model: Model): Promise<DrawnEstimates> {
    const own = await filter(model);
    if (own.forecast) forecasts.push(own.forecast);
    return estimatesOf(own, result.decomposition?.parts ?? []);
  }
  const bands = await overDraws(drawn, estimatesAt, monitoring);
  const isLog = result.observables.map((name) => drawn.model.logVariables.includes(name));
  return { ...result, forecast: result.forecast && pooledForecast(result.forecast, forecasts, isLog), bands };
}
