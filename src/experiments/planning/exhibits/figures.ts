import type { KeyPath } from '../../../runtime/config/validation.js';
import { ownFilter } from '../../cell-key.js';
import type { Dimension, FigureSettings } from '../../config/schema.js';
import type { CurvesDesign, FigureDesign, PointDesign } from '../../design.js';
import type { PooledList } from '../pooling.js';
import { byPeriodPanels, fitsByPeriod, impliedByPeriod, isByPeriod } from './by-period.js';
import { pathPanels, trackPanels } from './one-sample.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';
import { parameterPanels, sweepFigures } from './sensitivity.js';
import type { Sweep } from '../sweep.js';

const MAX_PANELS = 60;
/** A figure that does not choose its variables shows this many states. */
const DEFAULT_STATES = 4;

const TITLES = {
  paths: 'True and estimated paths',
  'rmse-by-length': 'RMSE against sample length',
  'rmse-by-period': 'RMSE by period',
  'rmse-by-time': 'RMSE against computing time',
  'rmse-by-parameter': 'RMSE against the swept parameter',
  'nees-by-period': 'NEES by period',
  'nis-by-period': 'NIS by period',
  'probability-by-period': 'Mean probability by period',
  track: 'True and estimated track',
} as const;

/** What else a cell must have, to be in such a figure. */
const NEEDS: Partial<Record<FigureSettings['kind'], string>> = {
  'rmse-by-parameter': ' and has a swept parameter',
  'nees-by-period': ' and has a NEES. It needs "statistics: [nees]"',
  'nis-by-period': ' and has a NIS. It needs "statistics: [nis]"',
  'probability-by-period': ' and is a chain',
  track: ' and is one of the "vectors", with two states',
};

type CurvesSettings = Extract<FigureSettings, { kind: 'rmse-by-length' | 'rmse-by-time' }>;

function pointsOf(figure: CurvesSettings, series: Chosen[]): PointDesign[] {
  if (figure.kind === 'rmse-by-time') return series.map((cell) => ({ measure: cell.measures.rmse }));
  return series
    .map((cell) => ({ x: cell.key.length, measure: cell.measures.rmse }))
    .sort((a, b) => a.x - b.x);
}

function curvePanels(grid: Grid, figure: CurvesSettings, cells: Chosen[]): CurvesDesign['panels'] {
  const xLabels = { 'rmse-by-length': 'length', 'rmse-by-time': 'ms per sample' };
  const timed = figure.kind === 'rmse-by-time';
  const panelsBy: Dimension[] = ['variable', ...(timed ? varying(cells, ['estimate']) : [])];
  const others = except(varying(cells), ...panelsBy);
  const seriesBy = figure.kind === 'rmse-by-length' ? except(others, 'length') : others;
  return groupBy(cells, panelsBy).map((panel) => ({
    title: grid.describe(panel[0].key, panelsBy),
    xLabel: xLabels[figure.kind],
    yLabel: 'RMSE',
    series: groupBy(panel, seriesBy).map((series) => ({
      name: grid.describe(series[0].key, seriesBy.length > 0 ? seriesBy : ['filter']),
      points: pointsOf(figure, series),
    })),
  }));
}

function explain(grid: Grid, figure: FigureSettings, cells: Chosen[]): string {
  switch (figure.kind) {
    case 'paths':
      return `Sample ${figure.sample}. States are in levels; a chain's panel shows the shaded regime's probability.`;
    case 'track':
      return `Sample ${figure.sample}. Both axes have the same scale.`;
    case 'probability-by-period':
      return "The mean over samples of the regime's probability.";
    case 'nis-by-period':
      return 'The mean over samples of the normalised innovation squared. The chi-squared band is exact for a Kalman filter on normal noise.';
    case 'rmse-by-length':
      return grid.describeRmse(cells);
    case 'rmse-by-parameter':
      return `${grid.describeRmse(cells)} All values meet the same draws, so differences along a line are surer than its band suggests.`;
    case 'rmse-by-period':
      return `The root of the mean squared error over all samples${cells.some(({ key }) => key.length > figure.points) ? ', in stretches of periods' : ''}.`;
    case 'nees-by-period':
      return (
        'The mean over samples of the normalised estimation error squared. The chi-squared band is exact for normal ' +
        'errors; switching gives them heavier tails, and it is then too narrow. Neighbouring periods are correlated.'
      );
    case 'rmse-by-time':
      return (
        'Time on the clock for the filter, all its smoothers and scoring, with the engine to itself on one ' +
        'batch of samples. It is measured once, and varies from run to run.'
      );
  }
}

/** The cells that a figure shows. Left to itself, it takes the vectors or a few states, and the chains, on whole samples. */
function chooseCells(grid: Grid, figure: FigureSettings, keyPath: KeyPath): Chosen[] {
  const chooses = (dimension: Dimension): boolean => figure.where?.some((one) => one[dimension]) ?? false;
  const windowed = chooses('scored') && !('sample' in figure) && !isByPeriod(figure);
  const partsOf = ({ key }: Chosen): number => grid.config.settings.vectors?.get(key.variable)?.length ?? 0;
  const fits = (cell: Chosen): boolean => {
    if (isByPeriod(figure)) return fitsByPeriod(figure, cell);
    if (figure.kind === 'rmse-by-parameter') return grid.isSwept(cell.key);
    if (figure.kind === 'rmse-by-time') return ownFilter(cell.key.filter) !== undefined;
    return figure.kind === 'track' ? partsOf(cell) === 2 : figure.kind !== 'paths' || partsOf(cell) === 0;
  };
  const cells = grid
    .select(figure.where, keyPath)
    .filter((cell) => (windowed || cell.key.scored === cell.key.length) && fits(cell));
  if (chooses('variable') || figure.kind === 'nees-by-period' || figure.kind === 'nis-by-period')
    return cells;
  if (cells.some(partsOf)) return cells.filter((cell) => cell.chain || partsOf(cell) > 0);
  const states = [...new Set(cells.filter((cell) => !cell.chain).map((cell) => cell.key.variable))];
  return cells.filter((cell) => cell.chain || states.indexOf(cell.key.variable) < DEFAULT_STATES);
}

function defaultFigures(grid: Grid, { passes }: Sweep): FigureSettings[] {
  const { calibration, filterModel, filter } = passes[0].key;
  const length = passes.reduce((longest, { key }) => Math.max(longest, key.length), 0);
  const first = {
    calibration: [calibration],
    filter_model: [filterModel],
    filter: [filter],
    length: [length],
  };
  const { by_period: byPeriod, true_regimes: schedule, vectors } = grid.config.settings;
  const own = grid.cells.filter(({ pass }) => pass === 0).map(({ key }) => key.variable);
  const plane = own.find((name) => vectors?.get(name)?.length === 2);
  const oneSample = { sample: 1, periods: 300 };
  return [
    ...(byPeriod || schedule ? impliedByPeriod(grid, 'rmse-by-period') : []),
    ...(schedule ? impliedByPeriod(grid, 'probability-by-period') : []),
    ...(plane ? [{ kind: 'track' as const, ...oneSample, where: [{ ...first, variable: [plane] }] }] : []),
    ...(own.some((name) => !vectors?.has(name))
      ? [{ kind: 'paths' as const, ...oneSample, where: [first] }]
      : []),
  ];
}

/** Those that a sweep, the NEES and the NIS bring, unless the config wants no figures or has its own of the kind. */
function withImplied(grid: Grid, sweep: Sweep, figures: readonly FigureSettings[]): FigureSettings[] {
  const implied = [
    ...sweepFigures(grid, sweep),
    ...impliedByPeriod(grid, 'nees-by-period'),
    ...impliedByPeriod(grid, 'nis-by-period'),
  ];
  const lacking = implied.filter(({ kind }) => figures.every((figure) => figure.kind !== kind));
  return figures.length > 0 ? [...figures, ...lacking] : [];
}

export function planFigures(grid: Grid, sweep: Sweep, pooled: PooledList): FigureDesign[] {
  const { chains } = sweep.passes[0].calibration.source.system;
  const declared = grid.config.settings.figures ?? defaultFigures(grid, sweep);
  const figures = withImplied(grid, sweep, declared);

  function designOf(
    figure: FigureSettings,
    head: Pick<FigureDesign, 'id' | 'title' | 'notes'>,
    cells: Chosen[],
    keyPath: KeyPath,
  ): FigureDesign {
    if (isByPeriod(figure))
      return { ...head, kind: figure.kind, panels: byPeriodPanels(grid, figure, cells, sweep, pooled) };
    if (figure.kind === 'rmse-by-parameter')
      return { ...head, kind: figure.kind, panels: parameterPanels(grid, cells, sweep.passes) };
    if (!('sample' in figure))
      return { ...head, kind: figure.kind, panels: curvePanels(grid, figure, cells) };
    if (figure.sample > grid.config.settings.samples && cells.some(({ pass }) => sweep.passes[pass].outside))
      grid.config.refuse(
        [...keyPath, 'sample'],
        'an outside filter has no estimates of a sample beyond "samples".',
      );
    const shown = { ...head, sample: figure.sample - 1, periods: figure.periods };
    if (figure.kind === 'track') return { ...shown, kind: figure.kind, panels: trackPanels(grid, cells) };
    return { ...shown, kind: figure.kind, panels: pathPanels(grid, figure, cells, chains, keyPath) };
  }

  return figures.flatMap((figure, index): FigureDesign[] => {
    const keyPath = ['figures', index];
    const cells = chooseCells(grid, figure, keyPath);
    if (cells.length === 0) {
      grid.onMismatch({ keyPath, reason: `no cell fits "where"${NEEDS[figure.kind] ?? ''}.` });
      return [];
    }
    const earlier = figures.slice(0, index).filter(({ kind }) => kind === figure.kind).length;
    const head = {
      id: earlier === 0 ? figure.kind : `${figure.kind}-${earlier + 1}`,
      title: figure.title ?? TITLES[figure.kind],
      notes: [
        explain(grid, figure, cells),
        ...grid.describeShared(cells, ['variable']),
        ...(figure.note === undefined ? [] : [figure.note]),
      ],
    };
    const design = designOf(figure, head, cells, keyPath);
    if (design.panels.length > MAX_PANELS && index < declared.length) {
      const size = `this figure has ${design.panels.length} panels, and the limit is ${MAX_PANELS}.`;
      grid.config.refuse(keyPath, `${size} Choose fewer cells with "where".`);
    }
    return [design];
  });
}
