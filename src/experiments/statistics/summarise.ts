// `tally.ts` adds up the samples' scores, batch by batch. This file turns those sums into the cells, tables and
// figures of the results, each with its Monte-Carlo standard error.
import { counted, quote } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import { describePass } from '../cell-key.js';
import { showsOneSample, type CellDesign, type CurvesDesign, type PointDesign } from '../design.js';
import type {
  Cell,
  ExperimentResults,
  FailedSamples,
  Manifest,
  ResultFigure,
  ResultSeries,
  Statistic,
} from '../results.js';
import { fillPeriods, pooledStatistic } from './by-period.js';
import { fillConsistency, fillInnovations, withChiSquaredBand } from './consistency.js';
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

function fillCell(tally: Tally, { key, measures, ratios }: CellDesign): Cell {
  const { count } = tally.moments[measures.rmse];
  const statistics = [
    ...Object.entries(measures).map(([name, at]) => [name, tally.moments[at].statistic()] as const),
    ...Object.entries(ratios ?? {}).map(([name, pair]) => [name, tally.ratioOf(pair)] as const),
  ];
  return {
    ...key,
    ...Object.fromEntries(statistics.filter(([, statistic]) => statistic)),
    samples: count,
    failed: tally.samples - count,
  };
}

type Pooled = readonly Float64Array[];

/** A point's place, its figure, and the samples in that. */
function readPoint(
  tally: Tally,
  pooled: Pooled,
  point: PointDesign,
): { x?: number; figure?: Statistic; count: number } {
  if ('at' in point) {
    const sums = pooled[point.pass];
    return { x: point.x, figure: pooledStatistic(sums, point.at, point.read), count: sums[0] };
  }
  const [{ pass, statistic }, moments] = [tally.design.measures[point.measure], tally.moments[point.measure]];
  const mean = moments.statistic();
  return {
    x: point.x ?? (tally.seconds && 1000 * tally.seconds[pass]),
    figure: mean && statistic === 'squared-error' ? squareRoot(mean) : mean,
    count: moments.count,
  };
}

function fillSeries(tally: Tally, pooled: Pooled, { name, points }: SeriesDesign): ResultSeries {
  const found = points
    .map((point) => readPoint(tally, pooled, point))
    .flatMap(({ x, figure }) => (figure && x !== undefined ? [{ x, ...figure }] : []));
  const errors = found.map((point) => point.standardError);
  return {
    name,
    x: found.map((point) => point.x),
    y: found.map((point) => point.value),
    ...(errors.every((error) => error !== null) && { standardErrors: errors }),
  };
}

function fillCurves(tally: Tally, pooled: Pooled, figure: CurvesDesign): ResultFigure {
  const panels = figure.panels.flatMap((design) => {
    const series = design.series.map((one) => fillSeries(tally, pooled, one)).filter(({ x }) => x.length > 0);
    const hasBand = figure.kind === 'nees-by-period' || figure.kind === 'nis-by-period';
    if (series.length < (hasBand ? 2 : 1)) return [];
    const panel = { ...design, series };
    return hasBand
      ? withChiSquaredBand(panel, readPoint(tally, pooled, design.series[0].points[0]).count)
      : panel;
  });
  return { ...figure, panels };
}

/** The manifest of a run with a target says where it stopped. A warning says so if the limit came first. */
function withTarget(tally: Tally, manifest: Manifest): { manifest: Manifest; warnings: string[] } {
  const { target: mcse, cells } = tally.design;
  if (mcse === undefined) return { manifest, warnings: [] };
  const [{ samples }, { cell, share }] = [tally, tally.roughest()];
  const target = { mcse, limit: manifest.samples, largest: Number.isFinite(share) ? share : null };
  const timings = { ...manifest.timings, reusedSamples: Math.min(manifest.timings.reusedSamples, samples) };
  const stopped = { ...manifest, samples, target, timings };
  if (share <= mcse) return { manifest: stopped, warnings: [] };

  const { key } = cells[cell!];
  const roughest = `the ${key.estimate} RMSE of ${quote(key.variable)} by ${describePass(key)}`;
  const needed = withCommas(Number((samples * (share / mcse) ** 2).toPrecision(2)));
  const reason = Number.isFinite(share)
    ? `The standard error is still ${Number(share.toPrecision(2))} of ${roughest}. About ${needed} samples would do.`
    : `There is no standard error for ${roughest}.`;
  return {
    manifest: stopped,
    warnings: [
      `target_mcse: ${mcse} was not reached within the limit of ${counted(samples, 'sample')}. ${reason}`,
    ],
  };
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
  const { cells, tables, figures, consistency, innovations, byPeriod } = tally.design;
  const [pooled, stopped] = [tally.pooledSums(), withTarget(tally, manifest)];
  return {
    manifest: stopped.manifest,
    cells: cells.map((cell) => fillCell(tally, cell)),
    tables: tables.map((table) => fillTable(tally, table, manifest.precision)),
    figures: figures
      .flatMap((figure) =>
        showsOneSample(figure)
          ? paths.filter(({ id }) => id === figure.id)
          : fillCurves(tally, pooled, figure),
      )
      .filter((figure) => figure.panels.length > 0),
    ...(consistency && { consistency: fillConsistency(tally, consistency) }),
    ...(innovations && { innovations: fillInnovations(tally, innovations) }),
    ...(byPeriod && { byPeriod: byPeriod.map((series) => fillPeriods(pooled, series)) }),
    ...tally.study?.results(),
    failures: listFailures(tally),
    warnings: [...warnings, ...stopped.warnings, ...(tally.study?.warnings() ?? [])],
  };
}
