import { drawSample } from '../analysis/draw-sample.js';
import { InputError } from '../runtime/errors.js';
import { toRows, type Matrix } from '../numerics/linear-algebra.js';
import { listNames } from '../runtime/names.js';
import type { Monitoring } from '../runtime/progress.js';
import type { Data } from '../data/arrays.js';
import { tableOfColumns, type DataTable } from '../data/table.js';
import { numberedTimeline, sliceTimeline } from '../data/timeline.js';
import { columnsOf, usesRegressors } from '../analysis/prepare.js';
import { inputsTable, readInputs } from '../analysis/simulation.js';
import type { Model } from '../models/model.js';
import { checkModel } from './models.js';

export interface SimulateOptions extends Pick<Monitoring, 'onWarning'> {
  /** Default 200, or the periods of `regressors`. */
  readonly length?: number;
  /** A whole number or a word. Default 1. */
  readonly seed?: number | string;
  /**
   * The sample's number, from 1, which is the default. Samples of one seed are independent, and are those of an
   * experiment.
   */
  readonly sample?: number;
  /** Periods dropped after a stationary start. Default 1,000. */
  readonly burnIn?: number;
  /** Required if the model has any. The sample takes their periods, after the rows that only supply lags. */
  readonly regressors?: Data;
}

/** A table of the observables and regressors, which `filterData` takes, and the truth behind it. */
export interface Simulation extends DataTable {
  readonly states: readonly string[];
  /** Joint regimes, named like `hawkish/high`. */
  readonly regimes: readonly string[];
  readonly observables: readonly string[];
  /** [period][observable] */
  readonly observations: Matrix;
  readonly truth: {
    /** [period][state], in levels. */
    readonly states: Matrix;
    /** [period]: an index into `regimes`. */
    readonly regimes: readonly number[];
  };
}

function checkDraws(seed: number | string, sample: number): void {
  if (typeof seed !== 'string' && !Number.isSafeInteger(seed)) {
    throw new InputError(`seed: expected a whole number or a word, got ${String(seed)}.`);
  }
  if (!Number.isSafeInteger(sample) || sample < 1) {
    throw new InputError(`sample: expected a whole number from 1 up, got ${String(sample)}.`);
  }
}

function givenTable(model: Model, { regressors }: SimulateOptions): DataTable | undefined {
  const place = { file: model.file };
  if (regressors === undefined) {
    if (model.regressors.length === 0) return undefined;
    throw new InputError(
      `the model needs data for ${listNames(model.regressors)}: give "regressors".`,
      place,
    );
  }
  if (!usesRegressors(model)) throw new InputError('regressors are given, but the model has none.', place);
  return inputsTable([model], regressors);
}

/** Draws one sample from a model. The draws depend on `seed` and `sample` alone. */
export function simulate(model: Model, options: SimulateOptions = {}): Simulation {
  const { seed = 1, sample = 1, burnIn, onWarning } = options;
  checkModel(model);
  checkDraws(seed, sample);
  // A length that is no count is left for the simulator to refuse.
  const wanted = Number.isInteger(options.length) && options.length! >= 1 ? options.length : undefined;
  const inputs = readInputs(model, givenTable(model, options), wanted);
  const { table: given, rows: regressors } = inputs;
  const drawn = drawSample(
    model,
    inputs,
    { seed, sample: sample - 1, length: options.length, burnIn },
    onWarning,
  );
  const { length } = drawn.regimes;
  const [states, observations] = [toRows(drawn.states, length), toRows(drawn.observations, length)];

  const rows = observations.map((row, period) => row.concat(regressors?.[period] ?? []));
  const columns = new Map(columnsOf(model).map((name, column) => [name, rows.map((row) => row[column])]));
  return {
    ...tableOfColumns(given ? sliceTimeline(given, 0, length) : numberedTimeline(length), columns),
    states: model.states,
    regimes: drawn.system.regimes,
    observables: model.observables,
    observations,
    truth: { states, regimes: Array.from(drawn.regimes) },
  };
}
