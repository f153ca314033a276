// Results over a posterior's draws. Each function is its namesake, with the quantiles of every number that it gives.
import { filterData, type FilterOptions } from '../analysis/filtering/filter.js';
import type { Data } from '../data/arrays.js';
import { openDraws, type DrawOptions, type Draws } from '../estimation/bands/draws.js';
import { filterOverDraws, FOR_DRAWS, NO_PANELS, type BandedResult } from '../estimation/bands/filtering.js';
import { momentsOverDraws, type MomentBands } from '../estimation/bands/moments.js';
import type { ResponseBands } from '../estimation/bands/responses.js';
import type { Engine } from '../kernels/engine.js';
import { usingEngine, type EngineChoice } from '../kernels/selection/using-engine.js';
import type { Model } from '../models/model.js';
import { InputError } from '../runtime/errors.js';
import { checkModel, type ImpulseOptions, type MomentOptions } from './models.js';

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
  // It brings the circuits' compiler, which importing the library should not load.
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

export interface FilterBandOptions extends FilterOptions, DrawOptions {}

/** Gives what `filterData` does, with the `bands` of its estimates over the draws, and with one forecast over all of them. */
export async function filterBands(
  model: Model,
  data: Data,
  draws: Draws,
  options: FilterBandOptions = {},
): Promise<BandedResult> {
  checkModel(model);
  if ('group' in options) throw new InputError(NO_PANELS);
  const drawn = openDraws(model, draws, options);
  async function work(engine: Engine): Promise<BandedResult> {
    const result = await filterData(model, data, { ...options, engine });
    return filterOverDraws(result, drawn, (own) => filterData(own, data, { ...options, ...FOR_DRAWS, engine }), options);
  }
  return usingEngine(options, work, { oneSeries: true });
}
