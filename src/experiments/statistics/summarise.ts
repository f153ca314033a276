import type { CellDesign, CurvesDesign } from '../design.js';
import type {
  Cell,
  ExperimentResults,
  FailedSamples,
  Manifest,
  ResultFigure,
  ResultSeries,
} from '../results.js';
import { fillConsistency, withChiSquaredBand } from './consistency.js';
import { squareRoot } from './moments.js';
import { fillTable } from './tables.js';
import type { Tally } from './tally.js';

type SeriesDesign = CurvesDesign['panels'][number]['series'][number];

/** What results hold besides the samples' tally. */
export interface RunDetails {
  readonly manifest: Manifest;
  readonly paths: readonly ResultFigure[];
  readonly warnings: readonly string[];
}

function fillCell(tally: Tally, { key, measures }: CellDesign): Cell {
  const { count } = tally.moments[measures.rmse];
  const statistics = Object.entries(measures).map(
    ([name, at]) => [name, tally.moments[at].statistic()] as const,
  );
  return {
    ...key,
    ...(count > 0 && Object.fromEntries(statistics)),
    samples: count,
    failed: tally.samples - count,
  };
}

function fillSeries(tally: Tally, { name, points }: SeriesDesign): ResultSeries {
  const found = points.flatMap(({ x, measure }) => {
    const { pass, statistic } = tally.design.measures[measure];
    const mean = tally.moments[measure].statistic();
    const position = x ?? (tally.seconds && 1000 * tally.seconds[pass]);
    if (!mean || position === undefined) return [];
    return [{ x: position, ...(statistic === 'squared-error' ? squareRoot(mean) : mean) }];
  });
  const errors = found.map((point) => point.standardError);
  return {
    name,
    x: found.map((point) => point.x),
    y: found.map((point) => point.value),
    ...(errors.every((error) => error !== null) && { standardErrors: errors }),
  };
}

function fillCurves(tally: Tally, figure: CurvesDesign): ResultFigure {
  const panels = figure.panels.flatMap((design) => {
    const series = design.series.map((one) => fillSeries(tally, one)).filter(({ x }) => x.length > 0);
    if (series.length === 0) return [];
    const panel = { ...design, series };
    return figure.kind === 'nees-by-period' ? withChiSquaredBand(tally, design, panel) : panel;
  });
  return { ...figure, panels };
}

function listFailures(tally: Tally): FailedSamples[] {
  const { passes, cells } = tally.design;
  const scored =
    tally.study?.fitted() ??
    new Map(cells.map(({ pass, measures }) => [pass, tally.moments[measures.rmse].count]));
  return passes
    .map((key, pass) => ({
      ...key,
      count: tally.samples - scored.get(pass)!,
      examples: tally.failures[pass].map(({ sample, reason }) => ({ sample: sample + 1, reason })),
    }))
    .filter(({ count }) => count > 0);
}

export function summarise(tally: Tally, { manifest, paths, warnings }: RunDetails): ExperimentResults {
  const { cells, tables, figures, consistency } = tally.design;
  return {
    manifest,
    cells: cells.map((cell) => fillCell(tally, cell)),
    tables: tables.map((table) => fillTable(tally, table, manifest.precision)),
    figures: figures
      .flatMap((figure) =>
        figure.kind === 'paths' ? paths.filter(({ id }) => id === figure.id) : fillCurves(tally, figure),
      )
      .filter((figure) => figure.panels.length > 0),
    ...(consistency && { consistency: fillConsistency(tally, consistency) }),
    ...tally.study?.results(),
    failures: listFailures(tally),
    warnings: [...warnings, ...(tally.study?.warnings() ?? [])],
  };
}
