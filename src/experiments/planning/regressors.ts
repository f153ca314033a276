// The inputs that all samples share, and the lags that each sample supplies for itself.
import { observableLags, rowCompleter } from '../../analysis/feedback.js';
import { usesRegressors } from '../../analysis/prepare.js';
import {
  inputsTable,
  loadInputs,
  readInputs,
  solveForSimulation,
  suppliedLags,
  type SimulationInputs,
} from '../../analysis/simulation.js';
import type { DataTable } from '../../data/table.js';
import type { SystemFor } from '../../kernels/sweeps/inputs.js';
import { longestLag } from '../../models/expressions/lags.js';
import type { Model, Solution } from '../../models/model.js';
import { maximum, tabulate, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { SolutionError } from '../../runtime/errors.js';
import { pathFrom } from '../../runtime/files/files.js';
import { fingerprint } from '../../runtime/fingerprint.js';
import { counted, listNames } from '../../runtime/names.js';
import { observedInLogs } from '../../system/logs.js';
import type { Feedback } from '../../system/simulation/feedback.js';
import type { Sample } from '../../system/simulation/simulate.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Config } from '../config/read.js';
import { readModel } from './models.js';

const KEY = ['regressors'];

/** What the samples and the filters of one config take from data. */
export interface SharedInputs {
  readonly table?: DataTable;
  /** The rows of the table that only supply lags. */
  readonly first: number;
  /** [period][true observable]: what precedes each sample, as far back as any model's lags reach. */
  readonly before: Matrix;
  /** [period] of each regressor. */
  readonly columns: ReadonlyMap<string, Vector>;
  /** A fingerprint of the values in the file, however it is laid out. It is absent if there is no file. */
  readonly fingerprint?: string;
}

/** The true model, then the filters' own. */
function namedModels(config: Config): [keyPath: string[], model: Model][] {
  const { model, filter_models: believed = [] } = config.settings;
  const others = [...believed].flatMap(([name, own]) =>
    own?.model ? [[['filter_models', name, 'model'], own.model] as const] : [],
  );
  return [[['model'], model] as const, ...others].map(([keyPath, file]) => [
    [...keyPath],
    readModel(config, keyPath, file),
  ]);
}

/** The table that the config names under `regressors`, if it names one. */
export async function loadRegressors(config: Config, signal?: AbortSignal): Promise<DataTable | undefined> {
  const { regressors } = config.settings;
  if (regressors === undefined) return undefined;
  const models = namedModels(config).map(([, model]) => model);
  if (!models.some(usesRegressors)) config.refuse(KEY, 'no model of this experiment has regressors or lags.');
  const given = config.regressors;
  if (given) return config.at(KEY, () => inputsTable(models, given));
  return loadInputs(models, pathFrom(config.folderOf(KEY), regressors), {
    signal,
    namedAt: config.placeOf(KEY),
  });
}

export function shareInputs(config: Config, truth: Model, table: DataTable | undefined): SharedInputs {
  const own = [...(config.settings.filter_models?.values() ?? [])].some((belief) => belief?.model);
  const named = own ? namedModels(config) : [[['model'], truth] as const];
  for (const [keyPath, { regressors }] of named) {
    if (table || regressors.length === 0) continue;
    config.refuse(
      keyPath,
      `this model takes regressors (${listNames(regressors)}). Name a file of them under "regressors".`,
    );
  }
  const models = named.map(([, model]) => model);
  const first = table ? maximum(models.map((model) => longestLag(suppliedLags(model, table)))) : 0;
  const lagging = { observables: truth.observables, regressors: [], lags: models.flatMap(observableLags) };
  const { before } = readInputs(lagging, table, Infinity, first);
  if (!table) return { first, before, columns: new Map() };

  const names = [...new Set(models.flatMap(({ regressors }) => regressors))];
  const [length, rows] = [maximum(config.settings.lengths), table.periods.length - first];
  if (names.length > 0 && rows < length) {
    const lags = first > 0 ? ` after the ${counted(first, 'row')} that lags take` : '';
    config.refuse(
      KEY,
      `${config.regressors ? 'the data have' : 'the file has'} ${counted(Math.max(rows, 0), 'period')}${lags}, but "lengths" asks for ${length}.`,
    );
  }
  const columns = new Map(names.map((name) => [name, table.column(name).slice(first)]));
  return {
    table,
    first,
    before,
    columns,
    fingerprint: fingerprint([first, before, names.map((name) => table.column(name))]),
  };
}

/** A model at the shared inputs. */
export interface Solved {
  readonly solution: Solution;
  /** How lagged observables feed back when samples are drawn from this model. */
  readonly feedback?: Feedback;
  /** Gives the system to filter each sample with, where lagged observables make it differ by sample. */
  readonly systemFor?: (truth: SwitchingSystem) => SystemFor;
}

export const EXPLODES = 'The sample explodes beyond the range of numbers.';

/** [period][regressor, then lag]: the shared rows, completed with a sample's own lags. */
function rowsBySample(
  model: Model,
  { rows }: SimulationInputs,
  truth: SwitchingSystem,
): (sample: Sample, length: number) => Matrix {
  const complete = rowCompleter(model);
  const positions = model.observables.map((name) => truth.observables.indexOf(name));
  const [width, isLog] = [truth.observables.length, observedInLogs(truth)];
  return ({ observations, presample = [] }, length) => {
    function observed(period: number, column: number): number {
      const value =
        period < 0 ? presample[presample.length + period][column] : observations[period * width + column];
      return isLog[column] ? Math.exp(value) : value;
    }
    return tabulate(length, (period) =>
      complete(rows?.[period] ?? [], (observable, periods) =>
        observed(period - periods, positions[observable]),
      ),
    );
  };
}

/** What the model takes from data in a sample's first periods, if it takes anything. */
export function regressorsBySample(
  model: Model,
  { table, first }: SharedInputs,
  length: number,
  truth: SwitchingSystem,
): (sample: Sample) => Matrix | undefined {
  if (!usesRegressors(model)) return () => undefined;
  const rowsOf = rowsBySample(model, readInputs(model, table, length, first), truth);
  return (sample) => rowsOf(sample, length);
}

/** Each sample's own system, which the passes of several filters share. */
function systemsBySample(
  model: Model,
  inputs: SimulationInputs,
  keep: readonly string[],
  truth: SwitchingSystem,
): SystemFor {
  const rowsOf = rowsBySample(model, inputs, truth);
  const solved = new WeakMap<Sample, { length: number; system: SwitchingSystem | string }>();

  function solve(sample: Sample, length: number): SwitchingSystem | string {
    const regressors = rowsOf(sample, length);
    if (!regressors.every((row) => row.every(Number.isFinite))) return EXPLODES;
    try {
      return model.solve({ regressors, keep }).system;
    } catch (error) {
      if (error instanceof SolutionError)
        return `The filter model fails on this sample's lags: ${error.reason}`;
      throw error;
    }
  }
  return (sample, length) => {
    if (solved.get(sample)?.length !== length) solved.set(sample, { length, system: solve(sample, length) });
    return solved.get(sample)!.system;
  };
}

/** Solves for the variables that are scored, leaving out the states that they do not need. */
export function solveFor(
  config: Config,
  model: Model,
  variables: readonly string[],
  shared: SharedInputs,
): Solved {
  const keep = variables.filter((name) => model.states.includes(name));
  const inputs = readInputs(model, shared.table, maximum(config.settings.lengths), shared.first);
  const { before } = shared;
  if (observableLags(model).length === 0) {
    const { solution } = solveForSimulation(model, inputs, { keep, purpose: 'filtering' });
    return { solution, feedback: before.length > 0 ? { before } : undefined };
  }
  // A step of a simulation is evaluated with every state.
  const { solution, feedback } = solveForSimulation(model, inputs, { purpose: 'filtering' });
  return {
    solution,
    feedback: { ...feedback, before },
    systemFor: (truth) => systemsBySample(model, inputs, solution.system.states, truth),
  };
}
