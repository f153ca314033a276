import { throwIfCancelled } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { Data } from '../../data/arrays.js';
import { toPanel, type PanelData } from '../../data/panel.js';
import { usingEngine, type EngineChoice } from '../../kernels/selection/using-engine.js';
import type { Model } from '../../models/model.js';
import { columnsOf } from '../prepare.js';
import { loadPath, type RegimePath } from '../regime-paths/path.js';
import type { FilterResult, PanelResult } from '../result.js';
import { loadConditions, type Conditions } from './conditions.js';
import { filterPanel, toPanelResult } from './panel.js';
import { planFiltering } from './plan.js';
import { runFiltering } from './run.js';
import type { FilterSettings } from './settings.js';

/** The engine `auto` is `wasm` here, which has filtered one series before another would have started. */
export interface FilterOptions extends Omit<FilterSettings, 'conditions'>, Monitoring, EngineChoice {
  /** Future values of some observables, which the forecast is given. */
  readonly conditions?: Conditions;
  /** Regimes that are known, in some periods or in all. */
  readonly regimes?: RegimePath;
}

export interface PanelOptions extends FilterOptions {
  /** The column that names the group of each row. */
  readonly group: string;
}

/** Filters, smooths and forecasts each group of a panel. */
export function filterData(model: Model, data: PanelData, options: PanelOptions): Promise<PanelResult>;
/** Filters, smooths and forecasts one set of data with a model. */
export function filterData(model: Model, data: Data, options?: FilterOptions): Promise<FilterResult>;
export async function filterData(
  model: Model,
  data: Data | PanelData,
  { group, fitted = true, ...rest }: Partial<PanelOptions> = {},
): Promise<FilterResult | PanelResult> {
  throwIfCancelled(rest.signal);
  const conditions = await loadConditions(rest.conditions, model, { group, onWarning: rest.onWarning });
  const options = { ...rest, fitted, conditions };
  const path =
    options.regimes === undefined ? undefined : await loadPath(options.regimes, model.chains, { group });
  const use = { oneSeries: true };
  if (group === undefined) {
    const plan = planFiltering(model, data as Data, options, path);
    return usingEngine(options, (engine) => runFiltering(plan, engine, options), use);
  }
  const panel = toPanel(data as PanelData, columnsOf(model), group);
  return toPanelResult(
    await usingEngine(options, (engine) => filterPanel(model, panel, engine, options, path), use),
  );
}
