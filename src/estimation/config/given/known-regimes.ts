// Regimes that the user knows in some periods. They count as data: the likelihood is that of the observations and of
// those regimes together, so they tell of the transition probabilities too.
import { allowedBy, conditionOnPath } from '../../../analysis/regime-paths/conditioning.js';
import { loadPath, resolvePath, type Held, type ImposedPath } from '../../../analysis/regime-paths/path.js';
import { frameOf } from '../../../analysis/regime-paths/periods.js';
import type { DataTable } from '../../../data/table.js';
import { longestLag } from '../../../models/expressions/lags.js';
import type { ParameterValues } from '../../../models/model.js';
import { InputError, unlessRefused } from '../../../runtime/errors.js';
import { pathFrom } from '../../../runtime/files/files.js';
import type { Monitoring } from '../../../runtime/progress.js';
import type { Config } from '../read.js';
import type { Sample } from '../sample.js';

const KEY = ['known_regimes'];

interface Setting {
  /** This holds all the data, and not only the sample. */
  readonly table: DataTable;
  /** The path must be possible at these values, if the model has a solution there. */
  readonly typical: ParameterValues;
}

export function knownRegimesFile({ settings: { known_regimes: given }, folder }: Config): string | undefined {
  return typeof given === 'string' ? pathFrom(folder, given) : undefined;
}

async function readPath(
  config: Config,
  { model, data }: Sample,
  { table, typical }: Setting,
  { onWarning }: Monitoring,
): Promise<ImposedPath> {
  const start = table.periods.indexOf(data.periods[0]);
  const frame = frameOf(table, {
    start,
    end: start + data.length,
    forecast: 0,
    lagRows: longestLag(model.lags),
  });
  const loaded = await loadPath(knownRegimesFile(config) ?? config.settings.known_regimes!, model.chains);
  const path = resolvePath(loaded, model.chains, frame, { onWarning });
  if (path.earlier.flat().some((regime) => regime !== undefined))
    onWarning?.('known_regimes: those of the rows that only supply lags are not used.');
  const solved = unlessRefused(() => model.solve({ parameters: typical, regressors: data.regressors }));
  if (solved) conditionOnPath(solved.system, { ...path, earlier: [] }, (at) => data.periods[at]);
  return path;
}

export async function withKnownRegimes(
  config: Config,
  sample: Sample,
  setting: Setting,
  monitoring: Monitoring,
): Promise<Sample> {
  if (config.settings.known_regimes === undefined) return sample;
  if (sample.groups) config.refuse(KEY, 'this is for one series, but the data are a panel.');
  const { model, data, dating } = sample;
  if (model.formulas?.transition)
    config.refuse(KEY, "regimes cannot be given where the model's transitions depend on its states.");
  const path = await readPath(config, sample, setting, monitoring).catch((error: unknown) => {
    if (error instanceof InputError && !error.place) config.refuse(KEY, error.reason);
    throw error;
  });

  const byPeriod = new Map(data.periods.map((period, at) => [period, path.regimes[at]]));
  const free: Held = model.chains.map(() => undefined);
  const windows = dating.windows.map((window) => ({
    ...window,
    known: window.rows.periods.map((period) => byPeriod.get(period) ?? free),
  }));
  return {
    ...sample,
    data: { ...data, allowed: allowedBy(model.chains, path.regimes) },
    dating: { ...dating, windows },
  };
}
