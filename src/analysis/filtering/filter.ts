import { throwIfCancelled } from '../../runtime/errors.js';
import { transpose } from '../../numerics/linear-algebra.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { Data } from '../../data/arrays.js';
import { sliceTimeline } from '../../data/timeline.js';
import type { Engine } from '../../kernels/engine.js';
import { filterName } from '../../kernels/filters/filters.js';
import { usingEngine, type EngineChoice } from '../../kernels/selection/using-engine.js';
import type { Model } from '../../models/model.js';
import { areLogs } from '../../system/logs.js';
import { toForecast } from '../forecasts/forecast.js';
import { loadPath, type RegimePath } from '../regime-paths/path.js';
import { explainData } from './drivers.js';
import { checkOrder } from './order-check.js';
import { runPass } from './passes.js';
import { planFiltering, type FilterPlan, type DataPass } from './plan.js';
import { toEstimate, type FilterResult, type Forecast } from '../result.js';
import type { FilterSettings } from './settings.js';

/** The engine `auto` is `wasm` here, which has filtered one series before another would have started. */
export interface FilterOptions extends FilterSettings, Monitoring, EngineChoice {
  /** Regimes that are known, in some periods or in all. */
  readonly regimes?: RegimePath;
}

const logsIn = ({ task }: DataPass): boolean[] => areLogs(task.systems[0], task.states);

async function runForecast(
  plan: FilterPlan,
  pass: DataPass,
  engine: Engine,
  signal?: AbortSignal,
): Promise<Forecast> {
  const { data } = pass;
  const [predicted] = (await runPass(plan, pass, engine, signal)).estimates;
  const future = sliceTimeline(data, plan.filtering.data.length, data.length);
  return toForecast(future, toEstimate(predicted, data.length, logsIn(pass)), plan.settings.states.length);
}

/** Carries out a plan on an open engine. */
export async function runFiltering(
  plan: FilterPlan,
  engine: Engine,
  { signal, onProgress, onWarning }: Monitoring = {},
): Promise<FilterResult> {
  const { model, settings, filtering, forecasting } = plan;
  const { frequency, periods, times, length } = filtering.data;
  const total = 1 + Number(settings.shocks) + Number(forecasting !== undefined);
  const output = await runPass(plan, filtering, engine, signal);
  onProgress?.({ stage: 'Filtering', done: 1, total });
  const explained = settings.shocks ? await explainData(plan, engine, { signal }) : undefined;
  if (explained) onProgress?.({ stage: 'Smoothing the shocks', done: 2, total });
  const forecast = forecasting && (await runForecast(plan, forecasting, engine, signal));
  if (forecast) onProgress?.({ stage: 'Forecasting', done: total, total });

  if (plan.usesDefaultFilter && onWarning) {
    const warning = await checkOrder({ ...filtering.task, signal }, engine);
    if (warning !== undefined) onWarning(warning);
  }

  const [predicted, updated, smoothed = null] = output.estimates.map((arrays) =>
    toEstimate(arrays, length, logsIn(filtering)),
  );
  return {
    logLikelihood: output.logLikelihoods[0],
    periods,
    states: settings.states,
    regimes: filtering.task.systems[0].regimes,
    predicted,
    updated,
    smoothed: smoothed && explained ? { ...smoothed, shocks: explained.shocks } : smoothed,
    ...(explained && { shocks: plan.solution.system.shocks, decomposition: explained.decomposition }),
    ...(plan.imposed && { imposed: plan.imposed }),
    forecast,
    contributions: Array.from(output.contributions),
    observables: model.observables,
    observations: transpose(model.observables.map((name) => plan.table.column(name))),
    chains: model.chains,
    frequency,
    times,
    filter: filterName(settings.filter),
    smoother: settings.smoother,
    skip: settings.skip,
    engine: engine.info,
  };
}

/** Filters, smooths and forecasts one set of data with a model. */
export async function filterData(
  model: Model,
  data: Data,
  options: FilterOptions = {},
): Promise<FilterResult> {
  throwIfCancelled(options.signal);
  const path = options.regimes === undefined ? undefined : await loadPath(options.regimes, model.chains);
  const plan = planFiltering(model, data, options, path);
  return usingEngine(options, (engine) => runFiltering(plan, engine, options), { oneSeries: true });
}
