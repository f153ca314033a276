// Carries out a plan. The engine's arrays become the rows of a result only when that is asked for, as the results
// of a whole panel would not fit in memory.
import { transpose, type Matrix } from '../../numerics/linear-algebra.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { DataTable } from '../../data/table.js';
import { sliceTimeline } from '../../data/timeline.js';
import { diffuseDoubts, tellsDiffuseness } from '../../kernels/diffuse-doubts.js';
import type { Engine, FilterOutput } from '../../kernels/engine.js';
import { filterName } from '../../kernels/filters/filters.js';
import { areLogs } from '../../system/logs.js';
import { toForecast } from '../forecasts/forecast.js';
import { predictAhead } from '../forecasts/origin.js';
import {
  forecastQuantiles,
  quantilesOfFilter,
  quantilesOver,
  whyNoQuantiles,
} from '../forecasts/quantiles.js';
import { toEstimate, type FilterResult, type Forecast, type RunTask } from '../result.js';
import { explainData } from './drivers.js';
import { fitObservables, testFit, toFitted, type FittedArrays } from './fitted.js';
import { findNowcasts, toNowcasts, type NowcastArrays } from './nowcast.js';
import { checkOrder } from './order-check.js';
import { runPass } from './passes.js';
import type { DataPass, FilterPlan } from './plan.js';
import { wrapAngles } from '../../system/formulas.js';

/** What the engine found of one series. */
export interface Filtered {
  readonly output: FilterOutput;
  readonly fitted?: FittedArrays;
  readonly nowcasts?: NowcastArrays;
  /** The periods that were filtered. */
  readonly table: DataTable;
  /** Whether each reported state is a logarithm. */
  readonly isLog: readonly boolean[];
  /** [period][shock] */
  readonly shocks?: Matrix;
  /** The parts of the result that are ready. */
  readonly ready: Omit<FilterResult, 'contributions' | 'observations' | 'predicted' | 'updated' | 'smoothed'>;
}

const logsIn = ({ task }: DataPass): boolean[] => areLogs(task.systems[0], task.states);

function lackOfQuantiles(
  { settings, filtering, forecasting }: FilterPlan,
  { info }: Engine,
): string | undefined {
  if (!forecasting || settings.quantiles.length === 0) return undefined;
  return whyNoQuantiles(forecasting.task.systems[0], filtering.data.length, settings.forecast, info);
}

async function runForecast(
  plan: FilterPlan,
  pass: DataPass,
  run: RunTask,
  engine: Engine,
): Promise<Forecast> {
  const [{ data, task }, { conditions }] = [pass, plan];
  const { states, covariances, forecast: horizon, quantiles: levels } = plan.settings;
  const { predicted, length } = await predictAhead({ ...task, covariances }, horizon, run, engine.info);
  const future = sliceTimeline(data, plan.filtering.data.length, data.length);
  const means = wrapAngles(task.systems[0], predicted.means, task.states.length);
  const forecast = toForecast(
    future,
    toEstimate({ ...predicted, means }, length, logsIn(pass), horizon),
    states.length,
    conditions,
  );
  if (levels.length === 0 || lackOfQuantiles(plan, engine)) return forecast;
  const [[joint], wish] = [task.systems, { horizon, levels, guide: conditions && forecast.probabilities }];
  const quantiles = joint.formulas
    ? await quantilesOfFilter(task, wish, run)
    : joint.regimes.length === 1
      ? quantilesOver(predicted, [1], task, wish)
      : await forecastQuantiles(task, wish, run);
  // Rounding leaves a condition a trace of variance.
  const observables = quantiles.map((period, step) =>
    period.map((own, at) =>
      Number.isNaN(conditions?.[step][at] ?? NaN) ? own : own.map(() => conditions![step][at]),
    ),
  );
  return { ...forecast, quantiles: { levels, observables } };
}

export async function filterSeries(
  plan: FilterPlan,
  engine: Engine,
  { signal, onProgress, onWarning }: Monitoring,
): Promise<Filtered> {
  const { model, settings, table, filtering, forecasting } = plan;
  const runOver =
    ({ data }: DataPass): RunTask =>
    (task) =>
      runPass(plan, { data, task }, engine, signal);
  const run = runOver(filtering);
  const total = 1 + Number(settings.shocks) + Number(forecasting !== undefined);
  const diffuseness = tellsDiffuseness(engine.info, filtering.task);
  const output = await run({ ...filtering.task, covariances: settings.covariances, diffuseness });
  for (const doubt of diffuseDoubts(output, filtering.task, engine.info)) onWarning?.(doubt);
  const fitted = settings.fitted ? await fitObservables(filtering, run, engine.info) : undefined;
  const nowcasts = await findNowcasts(filtering, run, engine.info, onWarning);
  onProgress?.({ stage: 'Filtering', done: 1, total });
  const explained = settings.shocks ? await explainData(plan, engine, { signal }) : undefined;
  if (explained) onProgress?.({ stage: 'Smoothing the shocks', done: 2, total });
  const forecast = forecasting && (await runForecast(plan, forecasting, runOver(forecasting), engine));
  if (forecast) onProgress?.({ stage: 'Forecasting', done: total, total });

  const { frequency, periods, times } = filtering.data;
  const ready = {
    logLikelihood: output.logLikelihoods[0],
    periods,
    states: settings.states,
    regimes: filtering.task.systems[0].regimes,
    ...(explained && { shocks: explained.names, decomposition: explained.decomposition }),
    ...(plan.imposed && { imposed: plan.imposed }),
    forecast,
    observables: model.observables,
    chains: model.chains,
    frequency,
    times,
    filter: filterName(settings.filter),
    smoother: settings.smoother,
    skip: settings.skip,
    engine: engine.info,
  };
  return { output, fitted, nowcasts, table, isLog: logsIn(filtering), shocks: explained?.shocks, ready };
}

export function toResult({ output, fitted, nowcasts, table, isLog, shocks, ready }: Filtered): FilterResult {
  const { periods, observables, skip } = ready;
  const [predicted, updated, smoothed = null] = output.estimates.map((arrays) =>
    toEstimate(arrays, periods.length, isLog),
  );
  const observations = transpose(observables.map((name) => table.column(name)));
  return {
    ...ready,
    predicted,
    updated,
    smoothed: smoothed && { ...smoothed, ...toNowcasts(observations, nowcasts), ...(shocks && { shocks }) },
    ...(fitted && { fitted: toFitted(fitted), residualTests: testFit(observables, [fitted], skip) }),
    contributions: Array.from(output.contributions),
    observations,
  };
}

/** Warns where the default filter's order matters, or the engine cannot give all that was asked for. */
export async function raiseDoubts(
  plan: FilterPlan,
  engine: Engine,
  { signal, onWarning }: Monitoring,
): Promise<void> {
  if (!onWarning) return;
  const lack = lackOfQuantiles(plan, engine);
  if (lack) onWarning(`The forecast has no quantiles: ${lack}.`);
  if (!plan.usesDefaultFilter) return;
  const warning = await checkOrder({ ...plan.filtering.task, signal }, engine);
  if (warning) return onWarning(warning);
  const ahead = plan.conditions && (await checkOrder({ ...plan.forecasting!.task, signal }, engine));
  if (ahead) onWarning(`The conditional forecast is in doubt. ${ahead}`);
}

/** Carries out a plan on an open engine. */
export async function runFiltering(
  plan: FilterPlan,
  engine: Engine,
  monitoring: Monitoring = {},
): Promise<FilterResult> {
  const filtered = await filterSeries(plan, engine, monitoring);
  await raiseDoubts(plan, engine, monitoring);
  return toResult(filtered);
}
