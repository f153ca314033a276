// Conditions are future values of some observables. This reads them, and matches them with the periods to forecast.
import { tabulate, type Matrix } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { listNames, quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { isList, isTable, toTable, type Data } from '../../data/arrays.js';
import { namesIn } from '../../data/cells/header.js';
import { COUNTER_NAME, isPeriodName } from '../../data/cells/period-names.js';
import type { FileFormat } from '../../data/options.js';
import { asPrinted, toPanel, type PanelData } from '../../data/panel.js';
import { foldName, matchingNames, placeOfTable, type DataTable, type Panel } from '../../data/table.js';
import type { Model } from '../../models/model.js';
import { indicesByPeriod, type PathFrame } from '../regime-paths/periods.js';

/** A file, or data whose first row is the first period of the forecast. A missing value is free. */
export type Conditions = string | Data | PanelData;

/** Without `namesPeriods`, the first row is the first period of the forecast. */
export type LoadedConditions = DataTable & { readonly namesPeriods: boolean };

const observablesIn = ({ observables }: Model, names: readonly string[]): string[] =>
  observables.filter((name) => matchingNames(names, name).length > 0);

async function readConditions(path: string, model: Model, format: FileFormat): Promise<LoadedConditions> {
  const { readGridsOfFile, tableOfGrids } = await import('../../data/read.js');
  const grids = await readGridsOfFile(path, { ...format, columns: model.observables });
  const cells = grids.flatMap(({ rows }) => rows.flatMap(namesIn));
  const columns = observablesIn(model, cells);
  const group = format.group && matchingNames(cells, format.group).length > 0 ? format.group : undefined;
  const options = { ...format, columns, group, gaps: 'ignore', emptyRows: 'missing' } as const;
  const table = tableOfGrids(grids, path, options);
  // A column such as `t` may skip too many periods to be known by its values.
  const periodColumn = table.names.find(
    (name) => name && COUNTER_NAME.test(foldName(name)) && matchingNames(columns, name).length === 0,
  );
  return table.namesPeriods || !periodColumn
    ? table
    : tableOfGrids(grids, path, { ...options, periodColumn });
}

function tableOfConditions(given: Data | PanelData, model: Model, group?: string): LoadedConditions {
  if (typeof given !== 'object' || given === null)
    throw new InputError(`conditions: expected a file or series by name, got ${typeof given}.`);
  const data = given as Data;
  if (isTable(data)) return { namesPeriods: true, ...data };
  if (isList(data)) return { ...toTable(data, model.observables), namesPeriods: false };
  const names = Object.keys(given);
  const columns = observablesIn(model, names);
  if (columns.length === 0) refuseColumns(model);
  const hasGroups = group !== undefined && matchingNames(names, group).length > 0;
  const panel = hasGroups ? toPanel(given as PanelData, columns, group) : undefined;
  return { ...toTable(data, columns), names, panel, namesPeriods: false };
}

function refuseColumns({ observables }: Model, table?: DataTable): never {
  const reason = `the conditions name no observable. The model's are ${listNames(observables.map(quote))}.`;
  throw new InputError(reason, table && placeOfTable(table));
}

/** Reads the conditions, and warns of each column that is no observable. The format's `group` may be absent from them. */
export async function loadConditions(
  given: Conditions | undefined,
  model: Model,
  { onWarning, ...format }: FileFormat & Monitoring,
): Promise<LoadedConditions | undefined> {
  if (given === undefined) return undefined;
  const table =
    typeof given === 'string'
      ? await readConditions(given, model, format)
      : tableOfConditions(given, model, format.group);
  const used = observablesIn(model, table.names);
  if (used.length === 0) refuseColumns(model, table);
  const known = table.panel ? [...used, table.panel.column] : used;
  const strays = table.names.filter(
    (name, column) =>
      name &&
      matchingNames(known, name).length === 0 &&
      !(table.namesPeriods && (column === 0 || isPeriodName(name) || COUNTER_NAME.test(foldName(name)))),
  );
  for (const note of table.notes) onWarning?.(note);
  if (strays.length > 0)
    onWarning?.(
      `${table.file ?? 'conditions'}: only observables can be conditions, so this leaves out ${listNames(strays.map(quote))}.`,
    );
  return table;
}

/** Gives each group's conditions by its name: its own where they name groups, or else those for all. */
export function conditionsByGroup(
  conditions: LoadedConditions | undefined,
  { column, groups }: Panel,
): (group: string) => LoadedConditions | undefined {
  if (!conditions?.panel) return () => conditions;
  const known = new Set(groups.map(({ name }) => asPrinted(name)));
  const stray = conditions.panel.groups.find(({ name }) => !known.has(asPrinted(name)));
  if (stray) {
    const reason = `there are conditions for ${column} ${quote(stray.name)}, which the data do not have.`;
    throw new InputError(reason, stray.table.placeOf(0));
  }
  const { namesPeriods, panel } = conditions;
  const own = new Map(panel.groups.map(({ name, table }) => [asPrinted(name), { ...table, namesPeriods }]));
  return (group) => own.get(asPrinted(group));
}

/** [row]: its index in the frame's timeline. Rows that count from 0 or 1, and end before the forecast, are its steps. */
function indicesOfRows(conditions: LoadedConditions, frame: PathFrame): number[] {
  const { namesPeriods, frequency, times } = conditions;
  const first = frame.end - frame.forecast;
  const isCount =
    frequency === 'numbered' && times[0] <= 1 && times.every((time, row) => time === times[0] + row);
  const steps = times.map((_, row) => first + row);
  const lastOfData = frame.timeline.frequency === 'numbered' ? frame.timeline.times[first - 1] : Infinity;
  return !namesPeriods || (isCount && times.at(-1)! <= lastOfData)
    ? steps
    : indicesByPeriod(conditions, frame);
}

/** [period of the forecast][observable], in levels and NaN where free. Earlier rows may repeat the `data`. */
export function resolveConditions(
  conditions: LoadedConditions,
  model: Model,
  data: DataTable,
  frame: PathFrame,
): Matrix {
  if (conditions.panel)
    throw new InputError('the conditions name groups, but the data are no panel.', placeOfTable(conditions));
  const { timeline, end, forecast } = frame;
  const first = end - forecast;
  const values = tabulate(forecast, () => model.observables.map(() => NaN));
  const indices = indicesOfRows(conditions, frame);
  for (const name of observablesIn(model, conditions.names)) {
    const known = data.column(name);
    conditions.column(name).forEach((value, row) => {
      const index = indices[row];
      if (Number.isNaN(value) || (index < first && value === known[index])) return;
      const period = conditions.namesPeriods ? `period ${conditions.periods[row]}` : `step ${row + 1}`;
      const refuse = (fault: string): never => {
        throw new InputError(
          `the condition on ${quote(name)} in ${period} ${fault}`,
          conditions.placeOf(row),
        );
      };
      if (index < first)
        refuse(`is before the forecast, which begins in ${timeline.periods[first]}. Put it in the data.`);
      if (index >= end)
        refuse(`is after the forecast, which ends in ${timeline.periods[end - 1]}. Forecast more periods.`);
      if (model.logVariables.includes(name) && value <= 0)
        refuse(`is ${value}, but that variable is solved in logs, so it must be a level above 0.`);
      values[index - first][model.observables.indexOf(name)] = value;
    });
  }
  return values;
}
