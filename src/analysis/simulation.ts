// A model and the data that it is given → what draws its samples.
import { toTable, type Data } from '../data/arrays.js';
import { ComputationError, InputError, type Place } from '../runtime/errors.js';
import { counted } from '../runtime/names.js';
import { matchingNames, sliceTable, type DataTable } from '../data/table.js';
import { longestLag, type Lag } from '../models/expressions/lags.js';
import type { Model, Solution, SolveOptions } from '../models/model.js';
import { tabulate, type Matrix } from '../numerics/linear-algebra.js';
import type { Earlier, Feedback } from '../system/simulation/feedback.js';
import { observableLags, rowCompleter } from './feedback.js';
import { afterLags, periodDescriber, readRegressors, type DataNeeds } from './prepare.js';

const ADVICE = 'Fill it in.';

/** What a model's samples take from data. */
export interface SimulationInputs {
  /** The periods to simulate. Absent for a model without regressors. */
  readonly table?: DataTable;
  /** [period][regressor, then lag of a regressor] */
  readonly rows?: Matrix;
  /** [period][observable], oldest first: the values that the lagged observables start from. */
  readonly before: Matrix;
}

/** Reads the models' regressors or, where they have none, the observables that their lags start from. */
export async function loadInputs(
  models: readonly DataNeeds[],
  path: string,
  options: { readonly signal?: AbortSignal; readonly namedAt?: Place } = {},
): Promise<DataTable> {
  const { loadData } = await import('../data/sources/source.js');
  const regressors = models.flatMap((model) => model.regressors);
  const needed =
    regressors.length > 0 ? regressors : models.flatMap(observableLags).map(({ series }) => series);
  const table = await loadData(path, { ...options, columns: [...new Set(needed)] });
  for (const name of needed) table.column(name);
  return table;
}

/** The same from data in memory. */
export function inputsTable(models: readonly DataNeeds[], data: Data): DataTable {
  const regressors = models.flatMap((model) => model.regressors);
  const lagged = models.flatMap(observableLags).map(({ series }) => series);
  const named = lagged.filter((name) => regressors.length === 0 || Object.hasOwn(data ?? {}, name));
  const needed = [...new Set([...regressors, ...named])];
  const table = toTable(data, needed);
  for (const name of needed) table.column(name);
  return table;
}

/** The lags of the regressors, and those of the observables that the table has columns for. */
export function suppliedLags({ lags = [] }: DataNeeds, { names }: DataTable): Lag[] {
  return lags.filter(({ series }) => matchingNames(names, series).length > 0);
}

/** [period][observable]: the rows before row `first` of the table where it supplies them, and else 0. */
function valuesBefore(model: DataNeeds, table: DataTable | undefined, first: number): Matrix {
  const depth = longestLag(observableLags(model));
  const before = tabulate(depth, () => model.observables.map(() => 0));
  if (!table) return before;
  model.observables.forEach((name, observable) => {
    const needed = longestLag(suppliedLags(model, table).filter(({ series }) => series === name));
    for (let periods = 1; periods <= needed; periods++) {
      const value = table.column(name)[first - periods];
      before[depth - periods][observable] = value;
      if (Number.isFinite(value)) continue;
      const reason = `the lags of "${name}" start from the first ${counted(first, 'row')}, but a value is missing.`;
      throw new InputError(
        `${reason} ${ADVICE}`,
        table.placeOf(Math.min(first - periods, table.periods.length - 1)),
      );
    }
  });
  return before;
}

/** Reads at most `length` periods, after the `first` rows, which only supply lags. Later rows may be incomplete. */
export function readInputs(
  model: DataNeeds,
  whole: DataTable | undefined,
  length: number = Infinity,
  first: number = whole ? longestLag(suppliedLags(model, whole)) : 0,
): SimulationInputs {
  const before = valuesBefore(model, whole, first);
  if (!whole || model.regressors.length === 0) return { before };
  const own = {
    observables: [],
    regressors: model.regressors,
    lags: model.lags?.slice(observableLags(model).length),
  };
  const used = sliceTable(whole, 0, Math.min(first + length, whole.periods.length));
  const table = afterLags(model, used, first);
  const rows = readRegressors(
    own,
    sliceTable(used, first - longestLag(own.lags), used.periods.length),
    ADVICE,
  );
  return { table, rows, before };
}

/** The solution to draw from, and how its lagged observables feed back. */
export function solveForSimulation(
  model: Model,
  { table, rows, before }: SimulationInputs,
  wishes: Pick<SolveOptions, 'keep' | 'purpose'> = {},
): { solution: Solution; feedback?: Feedback } {
  const named = table ? periodDescriber(table) : (period: number) => `period ${period + 1}`;
  const describePeriod = (period: number): string => (period < 0 ? 'the burn-in' : named(period));
  const options = { purpose: 'simulation', ...wishes, describePeriod } as const;
  if (observableLags(model).length === 0) return { solution: model.solve({ ...options, regressors: rows }) };

  const complete = rowCompleter(model);
  const rowOf = (period: number, earlier: Earlier): readonly number[] =>
    complete(rows?.[Math.max(period, 0)] ?? [], earlier);
  const first = rowOf(0, (observable, periods) => before[before.length - periods][observable]);
  const solution = model.solve({ ...options, regressors: [first] });
  const equations: Feedback['equations'] = (period, earlier) => {
    const row = rowOf(period, earlier);
    if (row.every(Number.isFinite)) return solution.periodGiven!(period, row);
    const reason = `the sample explodes beyond the range of numbers in ${describePeriod(period - 1)}.`;
    throw new ComputationError(reason, { file: model.file });
  };
  // The schedule was of the first period alone.
  const system = { ...solution.system, schedule: undefined };
  return {
    solution: { ...solution, system },
    feedback: { before, equations, periods: rows?.length },
  };
}
