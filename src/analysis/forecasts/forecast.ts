// A forecast runs the filter on through periods that have no data. `quantiles.ts` finds its fan from the mixture over
// the regimes' future paths.
import { InputError } from '../../runtime/errors.js';
import { indices, minimum, tabulate, type Matrix } from '../../numerics/linear-algebra.js';
import { counted, listNames, quote } from '../../runtime/names.js';
import { placeOfTable, sliceTable, type DataTable } from '../../data/table.js';
import { continueTimeline, type Timeline } from '../../data/timeline.js';
import { longestLag } from '../../models/expressions/lags.js';
import type { Model } from '../../models/model.js';
import type { SwitchingSystem } from '../../system/system.js';
import { lagEffects, nonlinearLags, observableLags, rowCompleter } from '../feedback.js';
import { withFeedback } from '../joint-system.js';
import { carryingLags, unknownLagsIn } from '../missing-lags.js';
import { readRegressors, type DataNeeds, type PreparedData } from '../prepare.js';
import type { Estimate, Forecast } from '../result.js';

/** The number of periods up to the last one in which anything is observed, and at least one. */
export function observedLength(model: DataNeeds, table: DataTable): number {
  const lasts = model.observables.map((name) =>
    table.column(name).findLastIndex((value) => !Number.isNaN(value)),
  );
  return Math.max(0, ...lasts) + 1;
}

/** [period][regressor, then lag of a regressor], from the rows that follow period `end` of the table. */
function futureRegressors(model: DataNeeds, table: DataTable, end: number, count: number): Matrix {
  if (model.regressors.length === 0) return tabulate(count, () => []);
  const need = `A forecast of ${counted(count, 'period')} needs ${listNames(model.regressors)} for each of them`;
  const left = table.periods.length - end;
  if (left < count) {
    throw new InputError(
      `the data have ${counted(left, 'row')} after period ${table.periods[end - 1]}. ${need}: ` +
        'add rows with the regressors filled in and the observables blank, or end earlier with --to.',
      placeOfTable(table),
    );
  }
  const lags = model.lags?.slice(observableLags(model).length);
  return readRegressors(
    { ...model, lags },
    sliceTable(table, end - longestLag(lags), end + count),
    `${need}.`,
  );
}

/** The regressors and lags of the periods to forecast, with 0 for an observable that is forecast or missing. */
function futureRows(model: DataNeeds, table: DataTable, start: number, end: number, count: number): Matrix {
  const complete = rowCompleter(model);
  const columns = model.observables.map((name) => table.column(name));
  return futureRegressors(model, table, end, count).map((given, step) =>
    complete(given, (observable, periods) => {
      const row = end + step - periods;
      const value = row < end ? columns[observable][row] : 0;
      if (!Number.isNaN(value)) return value;
      if (row >= start && model.dependence?.feedback === 'linear') return 0;
      const missing = `${quote(model.observables[observable])} is missing in period ${table.periods[row]}`;
      throw new InputError(
        `${missing}, but the forecast needs it as a lag. End earlier with --to.`,
        table.placeOf(row),
      );
    }),
  );
}

/** Refuses a forecast that needs a forecast of a lagged observable, where the model is not linear in that lag. */
export function checkHorizon(model: Model, count: number): void {
  if (model.dependence?.feedback !== 'nonlinear') return;
  const shortest = minimum(observableLags(model).map(({ periods }) => periods));
  if (count <= shortest) return;
  const reason = `${nonlinearLags(model)}, so it can be forecast for ${counted(shortest, 'period')} only, not ${count}.`;
  throw new InputError(reason, { file: model.file });
}

/**
 * The joint system of states and observables over the `observed` periods and those after them, which `data` cover.
 * Its copies of the observables hold the data where a missing lag or a condition needs them to.
 */
export function forecastSystem(
  model: Model,
  system: SwitchingSystem,
  data: PreparedData,
  observed: number,
  isConditional: boolean,
): SwitchingSystem {
  const isUnknown = unknownLagsIn(model, data);
  const lacksLags = observableLags(model).some((lag) =>
    indices(Math.min(data.length, observed + lag.periods)).some((period) => isUnknown(period, lag)),
  );
  if (isConditional || lacksLags) return carryingLags(model, system, data);
  return withFeedback(system, lagEffects(model, system, data.regressors ?? [], isUnknown));
}

/** The data with the conditions as observations of their last periods. The lags of a condition stay unknown. */
export function withConditions(model: DataNeeds, data: PreparedData, conditions: Matrix): PreparedData {
  const isLog = model.observables.map((name) => model.logVariables?.includes(name));
  const values = conditions.flatMap((row) => row.map((value, at) => (isLog[at] ? Math.log(value) : value)));
  const observations = data.observations.slice();
  observations.set(values, observations.length - values.length);
  return { ...data, observations };
}

/** The data, followed by `count` periods in which nothing is observed. They end before index `end` of the table. */
export function extendData(
  model: DataNeeds,
  data: PreparedData,
  table: DataTable,
  end: number,
  count: number,
): PreparedData {
  const future =
    end + count <= table.periods.length
      ? sliceTable(table, end, end + count)
      : continueTimeline(sliceTable(table, 0, end), count);
  const observations = new Float64Array((data.length + count) * model.observables.length).fill(NaN);
  observations.set(data.observations);
  return {
    frequency: data.frequency,
    periods: [...data.periods, ...future.periods],
    times: [...data.times, ...future.times],
    length: data.length + count,
    observations,
    regressors: data.regressors && [
      ...data.regressors,
      ...futureRows(model, table, end - data.length, end, count),
    ],
  };
}

/** Takes the forecast from the joint system's predictions of the future, whose first `states` are the model's own. */
export function toForecast(
  future: Timeline,
  predicted: Estimate,
  states: number,
  conditions?: Matrix,
): Forecast {
  const { states: means, variances, probabilities, covariances } = predicted;
  const own = (rows: Matrix): Matrix => rows.map((row) => row.slice(0, states));
  const ofObservables = (rows: Matrix, exactly: (condition: number) => number): Matrix =>
    rows.map((row, step) =>
      row.slice(states).map((value, at) => {
        const condition = conditions?.[step][at] ?? NaN;
        return Number.isNaN(condition) ? value : exactly(condition);
      }),
    );
  return {
    ...future,
    states: own(means),
    variances: own(variances),
    probabilities,
    ...(covariances && { covariances: covariances.map((matrix) => own(matrix.slice(0, states))) }),
    observables: ofObservables(means, Number),
    observableVariances: ofObservables(variances, () => 0),
    ...(conditions && { conditions }),
  };
}
