import { InputError } from '../../runtime/errors.js';
import {
  dot,
  transpose,
  zeroMatrix,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { counted, listNames } from '../../runtime/names.js';
import { placeOfTable, sliceTable, type DataTable } from '../../data/table.js';
import { continueTimeline, type Timeline } from '../../data/timeline.js';
import { longestLag } from '../../models/expressions/lags.js';
import type { RegimeMatrices, SwitchingSystem } from '../../system/system.js';
import { readRegressors, type DataNeeds, type PreparedData } from '../prepare.js';
import type { Estimate, Forecast } from '../result.js';

function rowTimesMatrix(row: Vector, matrix: Matrix): number[] {
  return transpose(matrix).map((column) => dot(row, column));
}

/** With so many columns of zeros added on the right. */
function widen(matrix: Matrix, extra: number): number[][] {
  return matrix.map((row) => [...row, ...zeroVector(extra)]);
}

/** The intercepts of (α_t, y_t). */
function jointIntercept({ c_y, c_alpha, Z }: Pick<RegimeMatrices, 'c_y' | 'c_alpha' | 'Z'>): number[] {
  return [...c_alpha, ...Z.map((row, observable) => c_y[observable] + dot(row, c_alpha))];
}

/** y_t = (c_y + Z c_alpha) + Z T α_{t-1} + Z R η_t + g ε_t, as further rows of the state equation. */
function jointMatrices(matrices: RegimeMatrices): RegimeMatrices {
  const { Z, g, T, R } = matrices;
  return {
    ...matrices,
    Z: widen(Z, Z.length),
    c_alpha: jointIntercept(matrices),
    T: widen([...T, ...Z.map((row) => rowTimesMatrix(row, T))], Z.length),
    R: [
      ...widen(R, g[0].length),
      ...Z.map((row, observable) => [...rowTimesMatrix(row, R), ...g[observable]]),
    ],
  };
}

/**
 * The system with a copy of each observable after its states, so that any engine forecasts them as it
 * predicts states. Nothing depends on the copies, which therefore need no start. They draw measurement noise
 * of their own, so they mean something only in periods that are not observed.
 */
export function withObservablesAsStates(system: SwitchingSystem): SwitchingSystem {
  const { states, observables, shocks, matrices, initial, schedule, logs } = system;
  const extra = observables.length;
  const varying = schedule?.c_y ?? schedule?.c_alpha;
  const c_alpha = varying?.map((_, period) =>
    matrices.map(({ c_y, c_alpha, Z }, regime) =>
      jointIntercept({
        c_y: schedule?.c_y?.[period][regime] ?? c_y,
        c_alpha: schedule?.c_alpha?.[period][regime] ?? c_alpha,
        Z,
      }),
    ),
  );
  return {
    ...system,
    states: [...states, ...observables],
    shocks: [...shocks, ...matrices[0].g[0].map((_, index) => `noise ${index + 1}`)],
    matrices: matrices.map(jointMatrices),
    initial: {
      ...initial,
      means: widen(initial.means, extra),
      covariances: initial.covariances.map((covariance) =>
        widen([...covariance, ...zeroMatrix(extra, states.length)], extra),
      ),
    },
    schedule: schedule && { ...schedule, c_alpha },
    logs: logs && { ...logs, states: [...logs.states, ...logs.observables.map((at) => states.length + at)] },
  };
}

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
