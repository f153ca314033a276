// The sample of an estimation whose data are a panel.
import { counted } from '../../runtime/names.js';
import { groupName, mapGroups } from '../../data/panel.js';
import { sliceRange } from '../../data/sources/window.js';
import type { DataTable } from '../../data/table.js';
import { prepareData, type PreparedData } from '../../analysis/prepare.js';
import type { DeclaredEstimation } from '../../models/declared-estimation.js';
import type { Model } from '../../models/model.js';
import type { GroupData } from '../posterior/solve-draws.js';
import type { Config } from './read.js';
import type { DatingPlan } from './regimes.js';

export interface PanelSample {
  /** The rows of all groups, one group after another. */
  readonly data: PreparedData;
  readonly groups: readonly GroupData[];
  /** One figure cannot show the regimes of all groups, so none are dated. */
  readonly dating: DatingPlan;
  readonly notes: readonly string[];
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

/** `table` has a panel. */
export function readPanelSample(
  config: Config,
  model: Model,
  table: DataTable,
  declared?: DeclaredEstimation,
): PanelSample {
  const { firstRow = 1, rows, demean, inLogs } = declared?.data ?? {};
  if (firstRow > 1 || rows !== undefined || demean || (inLogs && model.logVariables.length > 0)) {
    config.refuse(
      ['data'],
      'the model file cuts or transforms one series (first_obs, nobs, prefilter or logdata), but these data are a panel.',
    );
  }
  const { skip, regimes } = config.settings;
  const panel = sliceRange(table, config.settings, (key) => config.placeOf([key])).panel!;
  const groups = mapGroups(panel, ({ name, table: own }) => {
    const data = prepareData(model, own);
    if (skip >= data.length)
      config.refuse(['skip'], `${skip} leaves none of the ${counted(data.length, 'period')}.`);
    return { name: groupName(panel.column, name), data };
  });
  const note = `the regimes of a panel are not dated here. Filter it with the estimated model and --group ${panel.column}.`;
  return {
    data: joinData(groups.map(({ data }) => data)),
    groups,
    dating: { shown: [], withoutUsual: false, smoother: regimes.smoother, windows: [] },
    notes: model.chains.length > 0 ? [note] : [],
  };
}
