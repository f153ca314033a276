import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import { InputError, throwIfCancelled } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { nameOfFile } from '../../data/standard-input.js';
import type { DataTable, Panel } from '../../data/table.js';
import type { FileFormat } from '../../data/options.js';
import { loadData } from '../../data/sources/source.js';
import {
  jsonPieces,
  panelJsonPieces,
  resultFiles,
  writeFilterResult,
  writePanelResult,
} from '../../analysis/filtering/export.js';
import { loadConditions } from '../../analysis/filtering/conditions.js';
import { planReplay, runReplay } from '../../analysis/filtering/drivers.js';
import { filterPanel } from '../../analysis/filtering/panel.js';
import { runFiltering } from '../../analysis/filtering/run.js';
import { planFiltering } from '../../analysis/filtering/plan.js';
import { columnsOf } from '../../analysis/prepare.js';
import { loadPath, type LoadedPath } from '../../analysis/regime-paths/path.js';
import type { Model } from '../../models/model.js';
import { checkSettings, type FilterSettings } from '../../analysis/filtering/settings.js';
import { forOneSeries } from '../../kernels/selection/choose.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { DECOMPOSITION_FIGURES } from '../../reports/builders/decomposition-figures.js';
import { filterDocument } from '../../reports/builders/filter-report.js';
import { panelDocument } from '../../reports/builders/panel-report.js';
import type { Document } from '../../reports/document/document.js';
import { note, openModel, type ModelArguments } from '../model-file.js';
import { warn, withEngine, withProgress } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

/** All that the command may write. */
function outputNames(settings: FilterSettings & Pick<FilterArguments, 'replay'>, isPanel: boolean): string[] {
  const figures = [
    ...['regimes', 'states', 'observables'],
    ...(settings.replay ? ['replay'] : []),
    ...(settings.fitted ? ['residuals'] : []),
    ...(isPanel ? ['groups'] : settings.shocks ? DECOMPOSITION_FIGURES : []),
  ];
  return [...reportFiles(figures.map((id) => ({ id }))), ...resultFiles(settings, isPanel)];
}

export interface FilterArguments
  extends ModelArguments, Omit<FilterSettings, 'quantiles' | 'conditions'>, FileFormat, EngineOptions {
  readonly data: string;
  readonly quantiles?: string;
  readonly regimes?: string;
  readonly replay?: string;
  readonly conditions?: string;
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

/** The forms that the result of a series, or of a panel, can take. */
interface Outcome {
  json(): Iterable<string>;
  document(options: { title: string; figures?: boolean }): Document;
  write(folder: string): Promise<void>;
}

interface Work {
  readonly model: Model;
  readonly settings: FilterSettings & Monitoring;
  readonly path?: LoadedPath;
  /** The regimes to replay the shocks under. */
  readonly other?: LoadedPath;
  readonly engine: EngineOptions;
}

async function filterOne(
  table: DataTable,
  { model, settings, path, other, engine }: Work,
  terminal: Terminal,
): Promise<Outcome> {
  // The two plans have most of their warnings in common.
  const warned = new Set<string>();
  const onWarning = (message: string): void => {
    if (!warned.has(message)) settings.onWarning?.(message);
    warned.add(message);
  };
  const plan = planFiltering(model, table, { ...settings, onWarning }, path);
  const to =
    settings.to ??
    (plan.frame.end - plan.frame.forecast < table.periods.length ? plan.table.periods.at(-1) : undefined);
  const replaying = other && planReplay(model, table, other, { ...settings, to, onWarning }, path);
  const result = await withEngine(engine, terminal, async (opened) => {
    const filtered = await runFiltering(plan, opened, settings);
    if (!replaying) return filtered;
    const { smoothed, replayed } = await runReplay(replaying.plan, replaying.path, opened, settings);
    return { ...filtered, replay: { smoothed, replayed } };
  });
  return {
    json: () => jsonPieces(result),
    document: (options) => filterDocument(result, options),
    write: (folder) => writeFilterResult(result, folder),
  };
}

async function filterGroups(
  panel: Panel,
  { model, settings, path, engine }: Work,
  terminal: Terminal,
): Promise<Outcome> {
  const result = await withEngine(engine, terminal, (opened) =>
    withProgress(terminal, (monitoring) =>
      filterPanel(model, panel, opened, { ...settings, ...monitoring }, path),
    ),
  );
  return {
    json: () => panelJsonPieces(result),
    document: (options) => panelDocument(result, options),
    write: (folder) => writePanelResult(result, folder),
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
  const { out } = options;
  const monitoring = { signal: terminal.signal, onWarning: (message: string) => warn(terminal, message) };

  const model = openModel(options, terminal);
  const settings = { ...settingsOf(options, model), ...monitoring };
  checkSettings(model, { ...settings, onWarning: undefined });
  const reading = { ...options, ...monitoring, stdin: terminal.stdin };
  const table = await loadData(options.data, { ...reading, columns: columnsOf(model) });
  for (const message of table.notes) note(terminal, message);
  const { panel } = table;
  const format = options.conditions === options.data ? options : { dates: options.dates };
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
