// What a config asks to be dated and drawn, checked before any search begins.
import { InputError } from '../../runtime/errors.js';
import { unknownName } from '../../runtime/names.js';
import type { KeyPath } from '../../runtime/config/validation.js';
import { sliceTable, type DataTable } from '../../data/table.js';
import { findRange, type PeriodRange } from '../../data/sources/window.js';
import { prepareData } from '../../analysis/prepare.js';
import type { Held } from '../../analysis/regime-paths/path.js';
import { checkIndicator } from '../../analysis/filtering/shading.js';
import { checkSettings } from '../../analysis/filtering/settings.js';
import { filterName, type Filter } from '../../kernels/filters/filters.js';
import type { Model } from '../../models/model.js';
import type { RegimeDating } from '../result.js';
import type { Config } from './read.js';

export interface WindowPlan {
  /** The first rows may only supply lags, so results take their periods from what was filtered. */
  readonly rows: DataTable;
  readonly filters: readonly Filter[];
  /** [row]: these are the regimes that the config knows. */
  readonly known?: readonly Held[];
  /** The estimation's own, where the window begins with it; else none. */
  readonly skip: number;
}

export interface DatingPlan extends Omit<RegimeDating, 'windows'> {
  /** Whether each chain's usual regime is to be left out later. The config then names none, and `shown` has them all. */
  readonly withoutUsual: boolean;
  readonly shadedSeries?: string;
  readonly windows: readonly WindowPlan[];
}

export function readFilter(config: Config, keyPath: KeyPath, model: Model, filter?: string): Filter {
  return config.at(keyPath, () => checkSettings(model, { filter }).filter);
}

export function cutTable(config: Config, keyPath: KeyPath, table: DataTable, range: PeriodRange): DataTable {
  const { start, end } = findRange(table, range, (key) => config.placeOf([...keyPath, key]));
  return sliceTable(table, start, end);
}

export function readShown(config: Config, { chains }: Model): RegimeDating['shown'] {
  const { show } = config.settings.regimes;
  if (!show) return chains.flatMap(({ name, regimes }) => regimes.map((regime) => ({ chain: name, regime })));
  return [...show].map(([chain, regime]) =>
    config.at(['regimes', 'show', chain], () => {
      const regimes = chains.find(({ name }) => name === chain)?.regimes;
      const known = chains.map(({ name }) => name);
      if (!regimes) throw new InputError(unknownName('chain', chain, known));
      if (!regimes.includes(regime)) throw new InputError(unknownName('regime', regime, regimes));
      return { chain, regime };
    }),
  );
}

/** `sample` is the part of the table that is estimated on. */
export function planDating(config: Config, model: Model, table: DataTable, sample: DataTable): DatingPlan {
  const { from, to, filter, skip, regimes } = config.settings;
  const { shade, smoother } = regimes;
  if (shade) config.at(['regimes', 'shade', 'series'], () => checkIndicator(table, shade.series));

  const windows = regimes.windows.map((window, index): WindowPlan => {
    const keyPath = ['regimes', 'windows', index];
    const part = cutTable(config, keyPath, table, { from, to, ...window });
    const { length } = prepareData(model, part);
    const filters = (window.filters ?? [filter]).map((name, at) =>
      readFilter(config, [...keyPath, 'filters', at], model, name),
    );
    const beginsAlike = part.periods[0] === sample.periods[0] && length > skip;
    const distinct = new Map(filters.map((one) => [filterName(one), one]));
    return { rows: part, filters: [...distinct.values()], skip: beginsAlike ? skip : 0 };
  });
  const shading = shade && (shade.label ?? shade.series);
  const shown = readShown(config, model);
  return { shown, withoutUsual: !regimes.show, smoother, shading, shadedSeries: shade?.series, windows };
}
