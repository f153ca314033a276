// Does the work of the `filter` command, on one series or on a panel.
import { planReplay, runReplay } from '../analysis/filtering/drivers.js';
import {
  jsonPieces,
  panelJsonPieces,
  writeFilterResult,
  writePanelResult,
} from '../analysis/filtering/export.js';
import { filterPanel } from '../analysis/filtering/panel.js';
import { planFiltering } from '../analysis/filtering/plan.js';
import { runFiltering } from '../analysis/filtering/run.js';
import type { FilterSettings } from '../analysis/filtering/settings.js';
import { shadedSpans } from '../analysis/filtering/shading.js';
import type { LoadedPath } from '../analysis/regime-paths/path.js';
import type { FilterResult } from '../analysis/result.js';
import type { DataTable, Panel } from '../data/table.js';
import { timeAxis } from '../data/timeline.js';
import type { ModelDraws } from '../estimation/bands/draws.js';
import type { BandedResult } from '../estimation/bands/filtering.js';
import type { Engine, EngineOptions } from '../kernels/engine.js';
import type { Model } from '../models/model.js';
import { BANDS_FILE, bandsCsv, withBands } from '../reports/builders/bands/filtering.js';
import { filterDocument } from '../reports/builders/filter-report.js';
import { finished, type Shading } from '../reports/builders/finishing.js';
import { panelDocument } from '../reports/builders/panel-report.js';
import type { Document } from '../reports/document/document.js';
import { removeOutputs, writeOutputs } from '../runtime/files/outputs.js';
import type { Monitoring } from '../runtime/progress.js';
import { withEngine, withProgress } from './monitor.js';
import type { Terminal } from './terminal.js';

/** The forms that the result of a series, or of a panel, can take. */
export interface Outcome {
  json(): Iterable<string>;
  document(options: { title: string; figures?: boolean }): Document;
  write(folder: string): Promise<void>;
}

export interface Work {
  readonly model: Model;
  readonly settings: FilterSettings & Monitoring;
  readonly path?: LoadedPath;
  /** The regimes to replay the shocks under. */
  readonly other?: LoadedPath;
  readonly drawn?: ModelDraws;
  /** The column that tells which periods to shade. */
  readonly shade?: string;
  readonly engine: EngineOptions;
}

/** Checks and solves all that it can, and gives the rest of the work. */
function planSeries(
  table: DataTable,
  { model, settings, path, other }: Work,
): (engine: Engine) => Promise<FilterResult> {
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
  return async (engine) => {
    const filtered = await runFiltering(plan, engine, settings);
    if (!replaying) return filtered;
    const { smoothed, replayed } = await runReplay(replaying.plan, replaying.path, engine, settings);
    return { ...filtered, replay: { smoothed, replayed } };
  };
}

function shadingOf(result: FilterResult, table: DataTable, name: string): Shading {
  const { label, x } = timeAxis(result);
  const first = table.periods.indexOf(result.periods[0]);
  return { name, xLabel: label, spans: shadedSpans(table.column(name).slice(first, first + x.length), x) };
}

export async function filterOne(table: DataTable, work: Work, terminal: Terminal): Promise<Outcome> {
  const { model, settings, drawn, shade } = work;
  const filter = planSeries(table, work);
  const result = await withEngine(
    work.engine,
    terminal,
    async (engine): Promise<FilterResult | BandedResult> => {
      const own = await filter(engine);
      if (!drawn) return own;
      const { filterOverDraws, FOR_DRAWS } = await import('../estimation/bands/filtering.js');
      const filterAt = (draw: Model): Promise<FilterResult> =>
        planSeries(table, { ...work, model: draw, settings: { ...settings, ...FOR_DRAWS } })(engine);
      return withProgress(terminal, (monitoring) => filterOverDraws(own, drawn, filterAt, monitoring));
    },
  );
  const banded = 'bands' in result ? result : undefined;
  return {
    json: () => jsonPieces(result),
    document(options) {
      const plain = filterDocument(result, options);
      const shading = shade === undefined ? undefined : shadingOf(result, table, shade);
      return finished(banded ? withBands(plain, banded, options.figures) : plain, model, {
        shading,
        states: settings.states,
      });
    },
    async write(folder) {
      await writeFilterResult(result, folder);
      await (banded
        ? writeOutputs(folder, [[BANDS_FILE, bandsCsv(banded)]])
        : removeOutputs(folder, [BANDS_FILE]));
    },
  };
}

export async function filterGroups(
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
    document: (options) => finished(panelDocument(result, options), model, settings),
    write: (folder) => writePanelResult(result, folder),
  };
}
