// Results over a posterior's draws. Each function is its namesake, with the quantiles of every number that it gives.
import { filterData, type FilterOptions } from '../analysis/filtering/filter.js';
import type { RegimePath } from '../analysis/regime-paths/path.js';
import type { FilterResult } from '../analysis/result.js';
import type { Data } from '../data/arrays.js';
import { openDraws, type DrawOptions, type Draws } from '../estimation/bands/draws.js';
import { filterOverDraws, FOR_DRAWS, type BandedResult } from '../estimation/bands/filtering.js';
import { momentsOverDraws, type MomentBands } from '../estimation/bands/moments.js';
import type { ResponseBands } from '../estimation/bands/responses.js';
import type { Engine } from '../kernels/engine.js';
import { usingEngine, type EngineChoice } from '../kernels/selection/using-engine.js';
import type { Model } from '../models/model.js';
import { InputError } from '../runtime/errors.js';
import { checkModel, type ImpulseOptions, type MomentOptions } from './models.js';
import { replayShocks } from './replay.js';

export interface ResponseBandOptions extends ImpulseOptions, DrawOptions, EngineChoice {}
export interface MomentBandOptions extends MomentOptions, DrawOptions {}

/** Gives the quantiles of `impulseResponses` over the draws. */
export async function responseBands(
  model: Model,
  draws: Draws,
  options: ResponseBandOptions = {},
): Promise<ResponseBands> {
  checkModel(model);
  const drawn = openDraws(model, draws, options);
  // This module brings the circuits' compiler, which importing the library should not load.
  const { responsesOverDraws } = await import('../estimation/bands/responses.js');
  return usingEngine(options, (engine) => responsesOverDraws(drawn, engine, options), { oneSeries: true });
}

/** Gives the quantiles of `ergodicMoments`, and so of the variance decomposition, over the draws. */
export async function momentBands(
  model: Model,
  draws: Draws,
  options: MomentBandOptions = {},
): Promise<MomentBands> {
  checkModel(model);
  return momentsOverDraws(openDraws(model, draws, options), options);
}

export interface FilterBandOptions extends FilterOptions, DrawOptions {
  /** Regimes to replay the shocks under, as `replayShocks` does. */
  readonly replay?: RegimePath;
}

/** Gives what `filterData` does, with the `bands` of its estimates over the draws, and with one forecast over all of them. */
export async function filterBands(
  model: Model,
  data: Data,
  draws: Draws,
  options: FilterBandOptions = {},
): Promise<BandedResult> {
  checkModel(model);
  if ((options as { group?: string }).group !== undefined)
    throw new InputError('filterBands takes one series, so it has no option group.');
  const drawn = openDraws(model, draws, options);
  async function filter(own: Model, settings: FilterOptions): Promise<FilterResult> {
    const result = await filterData(own, data, settings);
    if (options.replay === undefined) return result;
    const within = { ...settings, to: result.periods.at(-1), quantiles: undefined, onWarning: undefined };
    const { smoothed, replayed } = await replayShocks(own, data, options.replay, within);
    return { ...result, replay: { smoothed, replayed } };
  }
  async function work(engine: Engine): Promise<BandedResult> {
    const result = await filter(model, { ...options, engine });
    return filterOverDraws(
      result,
      drawn,
      (own) => filter(own, { ...options, ...FOR_DRAWS, engine }),
      options,
    );
  }
  return usingEngine(options, work, { oneSeries: true });
}
