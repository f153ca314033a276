// The part of the data that is estimated on: one series, or the groups of a panel.
import { counted, quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { groupName, mapGroups } from '../../data/panel.js';
import { sliceRange } from '../../data/sources/window.js';
import type { DataTable } from '../../data/table.js';
import { prepareData, withoutShortGroups, type PreparedData } from '../../analysis/prepare.js';
import type { DeclaredEstimation } from '../../models/declared-estimation.js';
import type { Model } from '../../models/model.js';
import type { LikelihoodProblem } from '../posterior/solve-draws.js';
import type { Config } from './read.js';
import { inheritSample } from './inherited-data.js';
import { cutTable, planDating, type DatingPlan } from './regimes.js';

export interface Sample extends Pick<LikelihoodProblem, 'model' | 'data' | 'groups'> {
  readonly dating: DatingPlan;
  readonly notes: readonly string[];
  /** Names the groups that were left out. */
  readonly warning?: string;
}

function checkSkip(config: Config, { length }: PreparedData): void {
  const { skip } = config.settings;
  if (skip >= length) config.refuse(['skip'], `${skip} leaves none of the ${counted(length, 'period')}.`);
}

export function readSample(
  config: Config,
  model: Model,
  table: DataTable,
  declared?: DeclaredEstimation,
): Sample {
  const cut = declared ? inheritSample(config, model, table, declared) : { config, model, table };
  const rows = cutTable(config, [], cut.table, cut.config.settings);
  const data = prepareData(model, rows);
  checkSkip(config, data);
  return { model: cut.model, data, dating: planDating(cut.config, model, cut.table, rows), notes: [] };
}

function joinData(parts: readonly PreparedData[]): PreparedData {
  const periods = parts.flatMap((part) => part.periods);
  const observations = new Float64Array((parts[0].observations.length / parts[0].length) * periods.length);
  parts.reduce(
    (start, part) => (observations.set(part.observations, start), start + part.observations.length),
    0,
  );
  return {
    frequency: parts[0].frequency,
    periods,
    times: parts.flatMap(({ times }) => times),
    length: periods.length,
    observations,
    regressors: parts[0].regressors && parts.flatMap(({ regressors }) => regressors!),
  };
}

/** `table` has a panel. One figure cannot show the regimes of all its groups, so none are dated. */
export function readPanelSample(
  config: Config,
  model: Model,
  table: DataTable,
  declared?: DeclaredEstimation,
): Sample {
  const { firstRow = 1, rows, demean, inLogs } = declared?.data ?? {};
  if (firstRow > 1 || rows !== undefined || demean || (inLogs && model.logVariables.length > 0)) {
    config.refuse(
      ['data'],
      'the model file cuts or transforms one series (first_obs, nobs, prefilter or logdata), but these data are a panel.',
    );
  }
  const { regimes } = config.settings;
  const panel = sliceRange(table, config.settings, (key) => config.placeOf([key])).panel!;
  const { groups: kept, warning } = withoutShortGroups(
    model,
    panel,
    (group) => group.table.periods.length,
    config.settings.skip,
  );
  const groups = mapGroups({ ...panel, groups: kept }, ({ name, table: own }) => {
    const data = prepareData(model, own);
    checkSkip(config, data);
    return { name: groupName(panel.column, name), data };
  });
  const note = `the regimes of a panel are not dated here. Filter it with the estimated model and --group ${panel.column}.`;
  return {
    model,
    data: joinData(groups.map(({ data }) => data)),
    groups,
    dating: { shown: [], withoutUsual: false, smoother: regimes.smoother, windows: [] },
    notes: model.chains.length > 0 ? [note] : [],
    warning,
  };
}

/** Refuses a sample without observations, and warns of an observable that has none. */
export function checkSample(
  config: Config,
  { observables }: Model,
  { data, groups, warning }: Sample,
  { onWarning }: Monitoring,
): void {
  if (warning) onWarning?.(warning);
  const width = observables.length;
  const used = (groups ?? [{ data }]).map((group) =>
    group.data.observations.subarray(config.settings.skip * width),
  );
  const absent = observables.filter((_, at) =>
    used.every((cells) => cells.every((value, cell) => cell % width !== at || Number.isNaN(value))),
  );
  if (absent.length === width) config.refuse(['data'], 'every observation is missing.');
  for (const name of absent) onWarning?.(`${quote(name)} is missing in every period.`);
}
