// Results over a posterior's draws. Each function is its namesake, with the quantiles of every number that it gives.
import { openDraws, type DrawOptions, type Draws } from '../estimation/bands/draws.js';
import { momentsOverDraws, type MomentBands } from '../estimation/bands/moments.js';
import type { ResponseBands } from '../estimation/bands/responses.js';
import { usingEngine, type EngineChoice } from '../kernels/selection/using-engine.js';
import type { Model } from '../models/model.js';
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
