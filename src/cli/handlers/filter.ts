import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import { InputError, throwIfCancelled } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { nameOfFile } from '../../data/standard-input.js';
import type { FileFormat } from '../../data/options.js';
import { loadData } from '../../data/sources/source.js';
import { datedFrom } from '../../data/sources/start.js';
import { resultFiles } from '../../analysis/filtering/export.js';
import { loadConditions } from '../../analysis/filtering/conditions.js';
import { checkIndicator } from '../../analysis/filtering/shading.js';
import { columnsOf } from '../../analysis/prepare.js';
import { loadPath, type LoadedPath } from '../../analysis/regime-paths/path.js';
import type { Model } from '../../models/model.js';
import { checkSettings, type FilterSettings } from '../../analysis/filtering/settings.js';
import { forOneSeries } from '../../kernels/selection/choose.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { BAND_FIGURES, BANDS_FILE } from '../../reports/builders/bands/filtering.js';
import { DECOMPOSITION_FIGURES } from '../../reports/builders/decomposition-figures.js';
import { filterGroups, filterOne } from '../filter-outcome.js';
import { note, openCommandDraws, openModel, type DrawArguments, type ModelArguments } from '../model-file.js';
import { warn } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

/** All that the command may write. */
function outputNames(
  settings: FilterSettings & Pick<FilterArguments, 'replay' | 'draws'>,
  isPanel: boolean,
): string[] {
  const figures = [
    ...['regimes', 'states', 'observables'],
    ...(settings.replay ? ['replay'] : []),
    ...(settings.draws ? BAND_FIGURES : []),
    ...(settings.fitted ? ['residuals'] : []),
    ...(isPanel ? ['groups'] : settings.shocks ? DECOMPOSITION_FIGURES : []),
  ];
  return [
    ...reportFiles(figures.map((id) => ({ id }))),
    ...resultFiles(settings, isPanel),
    ...(settings.draws ? [BANDS_FILE] : []),
  ];
}

export interface FilterArguments
  extends
    ModelArguments,
    DrawArguments,
    Omit<FilterSettings, 'quantiles' | 'conditions'>,
    FileFormat,
    EngineOptions {
  readonly data: string;
  readonly quantiles?: string;
  readonly regimes?: string;
  readonly replay?: string;
  readonly conditions?: string;
  readonly start?: string;
  readonly shade?: string;
  readonly json?: boolean;
  readonly out?: string;
}

/** Splits lists at their commas, unless the whole is a state's name. */
function splitStates(lists: readonly string[], known: readonly string[]): string[] {
  return lists.flatMap((list) =>
    known.includes(list) ? [list] : list.split(',').map((name) => name.trim()),
  );
}

/** The options for an ambiguous file are the data's, so another file takes only the order of dates and the group from them. */
async function openPath(
  options: FilterArguments,
  model: Model,
  group?: string,
): Promise<LoadedPath | undefined> {
  const { regimes, data, dates } = options;
  return regimes === undefined
    ? undefined
    : loadPath(regimes, model.chains, regimes === data ? options : { dates, group });
}

/** `--replay` names a file, or gives chains one regime each for all periods, as in `policy=hawkish,volatility=low`. */
async function openReplay(
  options: FilterArguments,
  model: Model,
  isPanel: boolean,
): Promise<LoadedPath | undefined> {
  const { replay } = options;
  if (replay === undefined) return undefined;
  if (isPanel) throw new InputError('--replay takes one series, but the data are a panel.');
  const pairs = replay.split(',').map((pair) => pair.split('=').map((word) => word.trim()));
  if (existsSync(replay) || pairs.some(({ length }) => length !== 2))
    return openPath({ ...options, regimes: replay }, model);
  return loadPath(Object.fromEntries(pairs) as Record<string, string>, model.chains);
}

function parseLevels(text: string): number[] {
  const levels = text === 'none' ? [] : text.split(',').map(Number);
  if (!levels.some(Number.isNaN)) return levels;
  throw new InputError(`--quantiles takes levels such as 0.1,0.5,0.9, or none, not ${quote(text)}.`);
}

function settingsOf(
  { states, quantiles, fitted, ...options }: FilterArguments,
  model: Model,
): FilterSettings {
  return {
    ...options,
    conditions: undefined,
    states: states && splitStates(states, model.states),
    quantiles: quantiles === undefined ? undefined : parseLevels(quantiles),
    fitted: fitted ?? (options.json === true || options.out !== undefined),
  };
}

/** Waits for a slow reader, so that the pieces do not pile up in memory, and stops for one that has gone. */
async function printPieces(pieces: Iterable<string>, { stdout, signal }: Terminal): Promise<void> {
  for (const piece of pieces) {
    throwIfCancelled(signal);
    if (await new Promise((written) => stdout.write(piece, written))) return;
  }
}

export async function handleFilter(options: FilterArguments, terminal: Terminal): Promise<void> {
  const { out, shade } = options;
  const monitoring = { signal: terminal.signal, onWarning: (message: string) => warn(terminal, message) };

  const model = openModel(options, terminal);
  const settings = { ...settingsOf(options, model), ...monitoring };
  checkSettings(model, { ...settings, onWarning: undefined });
  const reading = { ...options, ...monitoring, stdin: terminal.stdin };
  const columns = [...columnsOf(model), ...(shade === undefined ? [] : [shade])];
  const table = datedFrom(
    await loadData(options.data, { ...reading, columns }),
    options.start,
    model.firstPeriod,
  );
  for (const message of table.notes) note(terminal, message);
  const { panel } = table;
  const forSeries = (['draws', 'shade'] as const).find((name) => options[name] !== undefined);
  if (panel && forSeries) throw new InputError(`--${forSeries} takes one series, but the data are a panel.`);
  if (shade !== undefined) checkIndicator(table, shade);
  const format =
    options.conditions === options.data ? options : { dates: options.dates, missing: options.missing };
  const conditions = await loadConditions(options.conditions, model, {
    ...format,
    ...monitoring,
    group: panel?.column,
  });
  const work = {
    model,
    settings: { ...settings, conditions },
    path: await openPath(reading, model, panel?.column),
    other: await openReplay(reading, model, panel !== undefined),
    drawn: await openCommandDraws(model, options, terminal, out),
    shade,
    engine: forOneSeries(options),
  };
  if (out !== undefined)
    checkOutputs(out, {
      names: outputNames(settings, panel !== undefined),
      inputs: [table.file, options.regimes, options.conditions, options.replay],
    });

  const outcome = await (panel ? filterGroups(panel, work, terminal) : filterOne(table, work, terminal));
  const title = `${basename(options.model)} on ${basename(nameOfFile(options.data))}`;
  if (options.json) await printPieces(outcome.json(), terminal);
  else printDocument(outcome.document({ title, figures: false }), terminal);

  if (out === undefined) return;
  const { writeDocument } = await import('../../reports/write.js');
  await outcome.write(out);
  await writeDocument(outcome.document({ title }), out);
  terminal.stderr.write(`Wrote ${join(out, 'report.html')}, with the estimates as CSV beside it.\n`);
}
