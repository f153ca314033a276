import { throwIfCancelled } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { toTable, type Data } from '../../data/arrays.js';
import { joinGroups, toPanel, type PanelData } from '../../data/panel.js';
import { datedFrom } from '../../data/sources/start.js';
import type { PeriodName } from '../../data/sources/window.js';
import type { DataTable } from '../../data/table.js';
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
  /** The first period of data that name none, such as `1959Q2`. */
  readonly start?: PeriodName;
  /** Regimes that are known, in some periods or in all. */
  readonly regimes?: RegimePath;
}

export interface PanelOptions extends FilterOptions {
  /** The column that names the group of each row. */
  readonly group: string;
}

export function datedTable(model: Model, data: Data, { start }: Pick<FilterOptions, 'start'>): DataTable {
  return datedFrom(toTable(data, columnsOf(model)), start, model.firstPeriod);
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
    const plan = planFiltering(model, datedTable(model, data as Data, options), options, path);
    return usingEngine(options, (engine) => runFiltering(plan, engine, options), use);
  }
  const { column, groups } = toPanel(data as PanelData, columnsOf(model), group);
  const panel = datedFrom(joinGroups(column, groups, []), options.start, model.firstPeriod).panel!;
  return toPanelResult(
    await usingEngine(options, (engine) => filterPanel(model, panel, engine, options, path), use),
  );
}
