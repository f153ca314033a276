// The data file, the sample and the transformations that a file of equations declares.
import { existsSync } from 'node:fs';
import { InputError, SolutionError } from '../../runtime/errors.js';
import { counted, quote } from '../../runtime/names.js';
import { sum } from '../../numerics/linear-algebra.js';
import type { SourceDefinition } from '../../data/source-schema.js';
import { findRange } from '../../data/sources/window.js';
import type { DataTable } from '../../data/table.js';
import { type DeclaredEstimation, TREND_START } from '../../models/declared-estimation.js';
import type { Model } from '../../models/model.js';
import { configOf } from '../../runtime/config/config.js';
import type { Config } from './read.js';

const ROUNDING = 1e-9;

export function declaredSource({ data: { paths, sheet }, place }: DeclaredEstimation): SourceDefinition {
  if (!paths) {
    throw new InputError(
      'no data file is named here. Give "datafile" in estimation, "data" in a config, or --data.',
      place,
    );
  }
  const file = paths.length === 1 ? paths[0] : paths.find((path) => existsSync(path));
  if (file !== undefined) return { file, sheet };
  throw new InputError(
    `cannot read the data: there is no ${paths[0]}, nor the same with another usual ending.`,
    place,
  );
}

function withSample(config: Config, { periods }: DataTable, { data, place }: DeclaredEstimation): Config {
  const { settings } = config;
  const { firstRow = 1, rows } = data;
  if (settings.from !== undefined && settings.to !== undefined) return config;
  const last = rows === undefined || settings.to !== undefined ? undefined : firstRow + rows - 1;
  if ((last ?? firstRow) > periods.length) {
    const reason = `the sample needs row ${last ?? firstRow}, but the data have ${counted(periods.length, 'row')}.`;
    throw new InputError(reason, place);
  }
  const from = settings.from ?? periods[firstRow - 1];
  return configOf({
    ...config,
    settings: { ...settings, from, to: settings.to ?? (last && periods[last - 1]) },
  });
}

/** Narrows the config to the declared sample, and gives the table in the levels that the model reads. */
export function inheritSample(
  given: Config,
  model: Model,
  table: DataTable,
  declared: DeclaredEstimation,
): { config: Config; model: Model; table: DataTable } {
  const { demean, inLogs } = declared.data;
  const config = withSample(given, table, declared);
  const { start, end } = findRange(table, config.settings, (key) => config.placeOf([key]));

  function column(name: string): readonly number[] {
    const values = table.column(name);
    if (!model.observables.includes(name)) return values;
    const isLog = model.logVariables.includes(name);
    const levels = isLog && inLogs ? values.map(Math.exp) : values;
    const seen = levels.slice(start, end).filter((value) => (isLog ? value > 0 : !Number.isNaN(value)));
    if (!demean || seen.length === 0) return levels;
    const mean = sum(isLog ? seen.map(Math.log) : seen) / seen.length;
    return levels.map((value) => (isLog ? value / Math.exp(mean) : value - mean));
  }

  // A trend counts the rows of the file, and loses its mean when the data do.
  const parameters = { [TREND_START]: demean ? (start - end + 1) / 2 : start + 1 };
  const hasTrends = Object.hasOwn(model.parameters, TREND_START);
  return { config, model: hasTrends ? model.with({ parameters }) : model, table: { ...table, column } };
}

/** Data without their means fit only observables that rest at zero. */
export function checkDemeaned(model: Model, { data, place }: DeclaredEstimation): void {
  if (!data.demean || model.chains.length > 0) return;
  try {
    const [means] = model.solve({ purpose: 'simulation' }).system.initial.means;
    const name = model.observables.find((one) => Math.abs(means[model.states.indexOf(one)]) > ROUNDING);
    if (name === undefined) return;
    throw new InputError(
      `prefilter takes the means out of the data, but the model gives ${quote(name)} one.`,
      place,
    );
  } catch (error) {
    // The search finds other values, or says why there are none.
    if (!(error instanceof SolutionError)) throw error;
  }
}
