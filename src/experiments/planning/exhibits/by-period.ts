// The figures by period: of the RMSE, of each regime's probability, and of the NEES and the NIS.
import { indices } from '../../../numerics/linear-algebra.js';
import { runsWhere } from '../../../runtime/consecutive.js';
import { listNames } from '../../../runtime/names.js';
import type { SampleSource } from '../../../system/simulation/source.js';
import { NEES_POINTS, type Dimension, type FigureSettings } from '../../config/schema.js';
import type { CurvesDesign, PointDesign, Range } from '../../design.js';
import type { ResultPanel } from '../../results.js';
import type { NamedSeries, PooledList } from '../pooling.js';
import type { Sweep } from '../sweep.js';
import { jointCells } from './consistency.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';

/** A figure that the config does not declare shows at most so many passes. */
const DEFAULT_PASSES = 6;

export type ByPeriodSettings = Extract<FigureSettings, { kind: `${string}-by-period` }>;
type Panels = CurvesDesign['panels'];

export const isByPeriod = (figure: FigureSettings): figure is ByPeriodSettings =>
  figure.kind.endsWith('-by-period');

/** Whether a cell has what such a figure shows. */
export function fitsByPeriod(
  { kind }: ByPeriodSettings,
  { measures, chain }: Pick<Chosen, 'measures' | 'chain'>,
): boolean {
  if (kind === 'nees-by-period') return measures.nees !== undefined;
  if (kind === 'nis-by-period') return measures.nis !== undefined;
  return kind === 'rmse-by-period' || chain;
}

/** The periods in which a schedule holds a chain in one regime. By default, in any but the one that it holds first. */
function shadingOf(
  grid: Grid,
  { held, system }: SampleSource,
  wanted?: { chain: number; regime: number },
): Pick<ResultPanel, 'shading'> {
  const inChain = (chain: number): number[] => [...new Set(held?.flatMap((period) => period[chain] ?? []))];
  const chain = wanted?.chain ?? system.chains.findIndex((_, at) => inChain(at).length > 1);
  const shaded = wanted
    ? inChain(chain).filter((regime) => regime === wanted.regime)
    : inChain(chain).slice(1);
  if (shaded.length === 0) return {};
  const { name, regimes } = system.chains[chain];
  const runs = runsWhere(held!, (period) => shaded.some((regime) => regime === period[chain]));
  return {
    shading: {
      name: `${grid.label(name)}: ${listNames(shaded.map((regime) => grid.label(regimes[regime])))}`,
      spans: runs.map(({ first, last }) => [first + 0.5, last + 1.5]),
    },
  };
}

/** The periods from `first` on, pooled into stretches. */
function stretches(first: number, length: number, most: number): Range[] {
  const count = Math.min(most, length);
  const edge = (index: number): number => Math.floor((index * length) / count);
  return indices(count)
    .map((index) => ({ from: Math.max(first, edge(index)), to: edge(index + 1) }))
    .filter(({ from, to }) => from < to);
}

/** Single periods from `first` on, evenly spread: a mean of NEES over several would not be chi-squared. */
function singlePeriods(first: number, length: number, most: number): Range[] {
  const count = Math.min(most, length - first);
  return indices(count)
    .map((at) => first + Math.round((at * (length - first - 1)) / Math.max(1, count - 1)))
    .map((from) => ({ from, to: from + 1 }));
}

export function byPeriodPanels(
  grid: Grid,
  figure: ByPeriodSettings,
  cells: Chosen[],
  { passes }: Sweep,
  pooled: PooledList,
): Panels {
  const sourceOf = ({ pass }: Chosen): SampleSource => passes[pass].calibration.source;
  function pointsOf(
    { pass, key }: Chosen,
    series: NamedSeries,
    read: 'value' | 'square' | 'rmse',
  ): PointDesign[] {
    const known = pooled.firstKnown(pass, key.estimate, series);
    const first = known < key.length ? known : 0;
    return (read === 'rmse' ? stretches : singlePeriods)(first, key.length, figure.points).map((stretch) => ({
      x: (stretch.from + stretch.to + 1) / 2,
      ...pooled.add(pass, stretch, key.estimate, series),
      read,
    }));
  }

  if (figure.kind === 'nees-by-period' || figure.kind === 'nis-by-period') {
    const series =
      figure.kind === 'nees-by-period'
        ? ({ kind: 'nees', variable: 'NEES' } as const)
        : ({ kind: 'nis', variable: 'NIS' } as const);
    const { joint, apart } = jointCells(cells);
    return joint.map((cell) => ({
      title: grid.describe(cell.key, apart),
      xLabel: 'period',
      yLabel: series.variable,
      ...shadingOf(grid, sourceOf(cell)),
      series: [
        { name: 'degrees of freedom, with the 95% band', points: pointsOf(cell, series, 'square') },
        { name: series.variable, points: pointsOf(cell, series, 'value') },
      ],
    }));
  }

  const apart = except(varying(cells), 'variable');
  const seriesBy: Dimension[] = apart.length > 0 ? apart : ['filter'];
  const linesOf = (panel: Chosen[], series: NamedSeries, read: 'value' | 'rmse'): Panels[number]['series'] =>
    groupBy(panel, seriesBy).map(([cell]) => ({
      name: grid.describe(cell.key, seriesBy),
      points: pointsOf(cell, series, read),
    }));
  return groupBy(cells, ['variable']).flatMap((panel): Panels => {
    const [{ variable }, source] = [panel[0].key, sourceOf(panel[0])];
    const [title, xLabel] = [grid.label(variable), 'period'];
    if (figure.kind === 'rmse-by-period')
      return [
        {
          title,
          xLabel,
          yLabel: 'RMSE',
          ...shadingOf(grid, source),
          series: linesOf(panel, { kind: 'state', variable }, 'rmse'),
        },
      ];
    const chain = source.system.chains.findIndex(({ name }) => name === variable);
    const panels = source.system.chains[chain].regimes.map((name, regime) => ({
      title: `${title}: ${grid.label(name)}`,
      xLabel,
      yLabel: 'mean probability',
      probability: true,
      ...shadingOf(grid, source, { chain, regime }),
      series: linesOf(panel, { kind: 'regime', variable: `${variable}=${name}` }, 'value'),
    }));
    // Of two regimes, the first would only mirror the second.
    return panels.length === 2 ? panels.slice(1) : panels;
  });
}

/** A figure of this kind for the updated estimates of the first few passes over the longest samples, those of a sweep last. */
export function impliedByPeriod(grid: Grid, kind: ByPeriodSettings['kind']): FigureSettings[] {
  const longest = Math.max(...grid.config.settings.lengths);
  const figure = { kind, points: NEES_POINTS };
  const cells = grid.cells.filter((cell) => fitsByPeriod(figure, cell) && cell.key.length === longest);
  const plain = cells.filter(({ key }) => !grid.isSwept(key));
  const keys = [...new Map((plain.length > 0 ? plain : cells).map(({ pass, key }) => [pass, key])).values()];
  const where = keys.slice(0, DEFAULT_PASSES).map(({ calibration, filterModel, filter }) => ({
    calibration: [calibration],
    filter_model: [filterModel],
    filter: [filter],
    length: [longest],
    estimate: ['updated'],
  }));
  return where.length > 0 ? [{ ...figure, where }] : [];
}
