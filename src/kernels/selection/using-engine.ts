import { forOneSeries, openEngine } from './choose.js';
import type { Engine, EngineOptions } from '../engine.js';

export interface EngineChoice extends Omit<EngineOptions, 'engine'> {
  /** An open engine, which is left open, or the name of one to open. Default: `auto`. */
  readonly engine?: Engine | EngineOptions['engine'];
}

/** Does the work on the engine that was given, or on one that is opened for it and then closed. */
export async function usingEngine<Result>(
  { engine: given, threads }: EngineChoice,
  work: (engine: Engine) => Promise<Result>,
  { oneSeries = false }: { readonly oneSeries?: boolean } = {},
): Promise<Result> {
  if (typeof given === 'object') return work(given);
  const options = { engine: given, threads };
  const engine = await openEngine(oneSeries ? forOneSeries(options) : options);
  try {
    return await work(engine);
  } finally {
    await engine.close();
  }
}
