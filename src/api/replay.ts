import { throwIfCancelled } from '../runtime/errors.js';
import type { Data } from '../data/arrays.js';
import { usingEngine } from '../kernels/selection/using-engine.js';
import { planReplay, runReplay, type Replay } from '../analysis/filtering/drivers.js';
import { datedTable, type FilterOptions } from '../analysis/filtering/filter.js';
import { loadPath, type RegimePath } from '../analysis/regime-paths/path.js';
import type { Model } from '../models/model.js';
import { checkModel } from './models.js';

/** How the shocks are smoothed. `regimes` is what is known to have happened. */
export type ReplayOptions = Omit<FilterOptions, 'forecast' | 'conditions' | 'shocks' | 'skip'>;

/** Smooths the shocks that the data tell of, and runs the model on them with these regimes in place of its own. */
export async function replayShocks(
  model: Model,
  data: Data,
  regimes: RegimePath,
  options: ReplayOptions = {},
): Promise<Replay> {
  checkModel(model);
  throwIfCancelled(options.signal);
  const other = await loadPath(regimes, model.chains);
  const known = options.regimes === undefined ? undefined : await loadPath(options.regimes, model.chains);
  const { plan, path } = planReplay(model, datedTable(model, data, options), other, options, known);
  return usingEngine(options, (engine) => runReplay(plan, path, engine, options), { oneSeries: true });
}
