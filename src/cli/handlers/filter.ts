import { basename, join } from 'node:path';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import type { FileFormat } from '../../data/options.js';
import { loadData } from '../../data/sources/source.js';
import { jsonPieces, RESULT_FILES, SHOCK_FILES, writeFilterResult } from '../../analysis/filtering/export.js';
import { runFiltering } from '../../analysis/filtering/filter.js';
import { planFiltering } from '../../analysis/filtering/plan.js';
import { columnsOf } from '../../analysis/prepare.js';
import { loadPath, type LoadedPath } from '../../analysis/regime-paths/path.js';
import type { Model } from '../../models/model.js';
import { checkSettings, type FilterSettings } from '../../analysis/filtering/settings.js';
import { forOneSeries } from '../../kernels/selection/choose.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { DECOMPOSITION_FIGURES } from '../../reports/builders/decomposition-figures.js';
import { filterDocument } from '../../reports/builders/filter-report.js';
import { note, openModel } from '../model-file.js';
import { warn, withEngine } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

/** All that the command may write. */
function outputNames({ shocks }: FilterSettings): string[] {
  const figures = ['regimes', 'states', 'observables', ...(shocks ? DECOMPOSITION_FIGURES : [])];
  return [...reportFiles(figures.map((id) => ({ id }))), ...RESULT_FILES, ...(shocks ? SHOCK_FILES : [])];
}

export interface FilterArguments extends FilterSettings, FileFormat, EngineOptions {
  readonly model: string;
  readonly data: string;
  readonly regimes?: string;
  readonly json?: boolean;
  readonly out?: string;
}

/** Splits lists at their commas, unless the whole is a state's name. */
function splitStates(lists: readonly string[], known: readonly string[]): string[] {
  return lists.flatMap((list) =>
    known.includes(list) ? [list] : list.split(',').map((name) => name.trim()),
  );
}

/** The options for an ambiguous file are the data's, so another file takes only the order of dates from them. */
async function openPath(options: FilterArguments, model: Model): Promise<LoadedPath | undefined> {
  const { regimes, data, dates } = options;
  return regimes === undefined
    ? undefined
    : loadPath(regimes, model.chains, regimes === data ? options : { dates });
}

export async function handleFilter(options: FilterArguments, terminal: Terminal): Promise<void> {
  const { out } = options;
  const monitoring = { signal: terminal.signal, onWarning: (message: string) => warn(terminal, message) };

  const model = openModel(options.model, terminal);
  const settings = { ...options, states: options.states && splitStates(options.states, model.states) };
  checkSettings(model, settings);
  const table = await loadData(options.data, { ...options, ...monitoring, columns: columnsOf(model) });
  for (const message of table.notes) note(terminal, message);
  const path = await openPath(options, model);
  if (out !== undefined)
    checkOutputs(out, { names: outputNames(options), inputs: [table.file, options.regimes] });

  const plan = planFiltering(model, table, { ...settings, ...monitoring }, path);
  const result = await withEngine(forOneSeries(options), terminal, (opened) =>
    runFiltering(plan, opened, monitoring),
  );

  const title = `${basename(options.model)} on ${basename(options.data)}`;
  if (options.json) for (const piece of jsonPieces(result)) terminal.stdout.write(piece);
  else printDocument(filterDocument(result, { title, figures: false }), terminal);

  if (out === undefined) return;
  const { writeDocument } = await import('../../reports/write.js');
  await writeFilterResult(result, out);
  await writeDocument(filterDocument(result, { title }), out);
  terminal.stderr.write(`Wrote ${join(out, 'report.html')}, with the estimates as CSV beside it.\n`);
}
