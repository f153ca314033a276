import { InputError } from '../../runtime/errors.js';
import type { Engine, EngineName, EngineOptions } from '../engine.js';
import { EngineFailedError } from '../failures.js';
import { givingWay, type Circumstances } from './auto.js';
import { forOneSeries, openEngineFor } from './choose.js';

export interface EngineChoice extends Omit<EngineOptions, 'engine'> {
  /** An open engine, which is left open, or the name of one to open. Default: `auto`. */
  readonly engine?: Engine | EngineOptions['engine'];
}

export interface Use extends Omit<Circumstances, 'failed'> {
  readonly oneSeries?: boolean;
}

/** The open engine that was given, if one was. */
export function givenEngine({ engine, precision }: EngineChoice): Engine | undefined {
  if (typeof engine !== 'object') return undefined;
  if (precision === undefined || precision === engine.info.precision) return engine;
  throw new InputError(
    `precision: ${precision} was asked for, but the engine was opened in ${engine.info.precision}.`,
  );
}

/**
 * Does the work on the engine that was given, or on one that is opened for it and then closed. Where one that
 * `auto` chose fails, the work begins again on the next best.
 */
export async function usingEngine<Result>(
  choice: EngineChoice,
  work: (engine: Engine) => Promise<Result>,
  { oneSeries = false, ...circumstances }: Use = {},
): Promise<Result> {
  const given = givenEngine(choice);
  if (given) return work(given);
  const options = oneSeries ? forOneSeries(choice as EngineOptions) : (choice as EngineOptions);
  const isAuto = (options.engine ?? 'auto') === 'auto';

  for (const failed: EngineName[] = []; ;) {
    const engine = await openEngineFor(options, { ...circumstances, failed });
    let result: Result;
    try {
      result = await work(engine);
    } catch (error) {
      // A device that has failed may fail to close as well. The first error is the one to report.
      await engine.close().catch(() => {});
      if (!isAuto || !(error instanceof EngineFailedError) || failed.includes(engine.info.name)) throw error;
      circumstances.onWarning?.(givingWay(engine.info.name, error.fault));
      failed.push(engine.info.name);
      continue;
    }
    await engine.close();
    return result;
  }
}
