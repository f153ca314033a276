import { InputError } from '../../runtime/errors.js';
import type { Matrix } from '../../numerics/linear-algebra.js';
import { counted, listNames } from '../../runtime/names.js';
import { placeOfTable, sliceTable, type DataTable } from '../../data/table.js';
import { continueTimeline, type Timeline } from '../../data/timeline.js';
import { longestLag } from '../../models/expressions/lags.js';
import { readRegressors, type DataNeeds, type PreparedData } from '../prepare.js';
import type { Estimate, Forecast } from '../result.js';

/** The number of periods up to the last one in which anything is observed, and at least one. */
export function observedLength(model: DataNeeds, table: DataTable): number {
  const lasts = model.observables.map((name) =>
    table.column(name).findLastIndex((value) => !Number.isNaN(value)),
  );
  return Math.max(0, ...lasts) + 1;
}

/** The regressors of the periods to forecast, from the rows that follow period `end` of the table. */
function futureRegressors(model: DataNeeds, table: DataTable, end: number, count: number): Matrix {
  if (model.lags?.some(({ series }) => model.observables.includes(series))) {
    throw new InputError('a model with lags of its observables cannot be forecast.');
  }
  const need = `A forecast of ${counted(count, 'period')} needs ${listNames(model.regressors)} for each of them`;
  const left = table.periods.length - end;
  if (left < count) {
    throw new InputError(
      `the data have ${counted(left, 'row')} after period ${table.periods[end - 1]}. ${need}: ` +
        'add rows with the regressors filled in and the observables blank, or end earlier with --to.',
      placeOfTable(table),
    );
  }
  return readRegressors(model, sliceTable(table, end - longestLag(model.lags), end + count), `${need}.`);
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
    regressors: data.regressors && [...data.regressors, ...futureRegressors(model, table, end, count)],
  };
}

/** Takes the forecast from the last predictions of the joint system, whose first `states` are the model's own. */
export function toForecast(future: Timeline, predicted: Estimate, states: number): Forecast {
  const last = (rows: Matrix): Matrix => rows.slice(-future.periods.length);
  const means = last(predicted.states);
  const variances = last(predicted.variances);
  return {
    ...future,
    states: means.map((row) => row.slice(0, states)),
    variances: variances.map((row) => row.slice(0, states)),
    probabilities: last(predicted.probabilities),
    observables: means.map((row) => row.slice(states)),
    observableVariances: variances.map((row) => row.slice(states)),
  };
}
