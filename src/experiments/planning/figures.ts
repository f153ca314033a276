import { unknownName } from '../../runtime/names.js';
import type { KeyPath } from '../../runtime/config/validation.js';
import type { Chain } from '../../system/system.js';
import type { Dimension, FigureSettings } from '../config/schema.js';
import type { CurvesDesign, FigureDesign, PathsDesign, Range } from '../design.js';
import type { MeasureList } from './cells.js';
import { hasNees, neesFigures, neesPanels } from './consistency.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';
import { parameterPanels, sweepFigures } from './sensitivity.js';
import type { Sweep } from './sweep.js';

const MAX_PANELS = 60;
/** The number of states in a figure that does not choose its variables. */
const DEFAULT_STATES = 4;

const TITLES = {
  paths: 'True and estimated paths',
  'rmse-by-length': 'RMSE against sample length',
  'rmse-by-period': 'RMSE by period',
  'rmse-by-time': 'RMSE against computing time',
  'rmse-by-parameter': 'RMSE against the swept parameter',
  'nees-by-period': 'NEES by period',
} as const;

/** What else a cell must have, to be in such a figure. */
const NEEDS: Partial<Record<FigureSettings['kind'], string>> = {
  'rmse-by-parameter': ' and has a swept parameter',
  'nees-by-period': ' and has a NEES. It needs "statistics: [nees]"',
};

type PathsSettings = Extract<FigureSettings, { kind: 'paths' }>;
type CurvesSettings = Extract<FigureSettings, { kind: 'rmse-by-length' | 'rmse-by-period' | 'rmse-by-time' }>;
type Points = CurvesDesign['panels'][number]['series'][number]['points'];

function chooseShade(
  grid: Grid,
  { shade }: PathsSettings,
  chains: readonly Chain[],
  variable: string,
  keyPath: KeyPath,
): PathsDesign['panels'][number]['shade'] {
  if (shade && shade.size > 1) grid.config.refuse(keyPath, 'name one chain.');
  const [name, regime] = shade?.entries().next().value ?? [chains[0]?.name, chains[0]?.regimes[0]];
  if (name === undefined) return undefined;
  const names = chains.map((chain) => chain.name);
  const named = chains[names.indexOf(name)] ?? grid.config.refuse(keyPath, unknownName('chain', name, names));
  if (!named.regimes.includes(regime)) {
    grid.config.refuse(keyPath, unknownName('regime', regime, named.regimes));
  }

  // A chain's own panel shows the regime whose probability it draws.
  const chain = chains[names.indexOf(variable)] ?? named;
  const shaded = chain === named ? regime : chain.regimes[0];
  const label = `${grid.label(chain.name)}: ${grid.label(shaded)}`;
  return { chain: chain.name, regime: chain.regimes.indexOf(shaded), label };
}

function pathPanels(
  grid: Grid,
  figure: PathsSettings,
  cells: Chosen[],
  chains: readonly Chain[],
  keyPath: KeyPath,
): PathsDesign['panels'] {
  const panelsBy: Dimension[] = [...except(varying(cells), 'estimate', 'variable'), 'variable'];
  return groupBy(cells, panelsBy).map((panel) => {
    const [{ key, pass }] = panel;
    return {
      title: grid.describe(key, panelsBy),
      pass,
      variable: key.variable,
      estimates: groupBy(panel, ['estimate']).map(([{ key: own }]) => ({
        name: own.estimate,
        label: grid.label(own.estimate),
      })),
      shade: chooseShade(grid, figure, chains, key.variable, [...keyPath, 'shade']),
    };
  });
}

function stretches(length: number, most: number): Range[] {
  const count = Math.min(most, length);
  const edge = (index: number): number => Math.floor((index * length) / count);
  return Array.from({ length: count }, (_, index) => ({ from: edge(index), to: edge(index + 1) }));
}

function pointsOf(figure: CurvesSettings, series: Chosen[], measures: MeasureList): Points {
  if (figure.kind === 'rmse-by-time') return series.map((cell) => ({ measure: cell.measures.rmse }));
  if (figure.kind === 'rmse-by-length') {
    return series
      .map((cell) => ({ x: cell.key.length, measure: cell.measures.rmse }))
      .sort((a, b) => a.x - b.x);
  }
  const [{ key, pass }] = series;
  const first = measures.diffuse.firstKnown({ pass, ...key });
  const known = stretches(key.length, figure.points).filter(({ to }) => to > first || first === key.length);
  return known.map((stretch) => ({
    x: (stretch.from + stretch.to + 1) / 2,
    measure: measures.add({ ...key, ...stretch, pass, statistic: 'squared-error' }),
  }));
}

function curvePanels(
  grid: Grid,
  figure: CurvesSettings,
  cells: Chosen[],
  measures: MeasureList,
): CurvesDesign['panels'] {
  const xLabels = { 'rmse-by-length': 'length', 'rmse-by-period': 'period', 'rmse-by-time': 'ms per sample' };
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
      points: pointsOf(figure, series, measures),
    })),
  }));
}

function panelsOf(
  grid: Grid,
  figure: Exclude<FigureSettings, PathsSettings>,
  cells: Chosen[],
  { passes }: Sweep,
  measures: MeasureList,
): CurvesDesign['panels'] {
  if (figure.kind === 'rmse-by-parameter') return parameterPanels(grid, cells, passes);
  if (figure.kind === 'nees-by-period') return neesPanels(grid, cells, figure.points, measures);
  return curvePanels(grid, figure, cells, measures);
}

function explain(grid: Grid, figure: FigureSettings, cells: Chosen[]): string {
  switch (figure.kind) {
    case 'paths':
      return `Sample ${figure.sample}. States are in levels; a chain's panel shows the shaded regime's probability.`;
    case 'rmse-by-length':
      return grid.describeRmse(cells);
    case 'rmse-by-parameter':
      return `${grid.describeRmse(cells)} All values meet the same draws, so differences along a line are surer than its band suggests.`;
    case 'rmse-by-period':
      return 'The root of the mean squared error over all samples, in stretches of periods.';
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

/** The cells that a figure shows. Left to itself, it takes a few states and the chains, on whole samples. */
function chooseCells(grid: Grid, figure: FigureSettings, keyPath: KeyPath): Chosen[] {
  const chooses = (dimension: Dimension): boolean => figure.where?.some((one) => one[dimension]) ?? false;
  const windowed = chooses('scored') && figure.kind !== 'paths' && !figure.kind.endsWith('-by-period');
  const cells = grid
    .select(figure.where, keyPath)
    .filter(
      ({ key }) =>
        (windowed || key.scored === key.length) && (figure.kind !== 'rmse-by-parameter' || grid.isSwept(key)),
    );
  if (figure.kind === 'nees-by-period') return cells.filter(hasNees);
  if (chooses('variable')) return cells;
  const states = [...new Set(cells.filter((cell) => !cell.chain).map((cell) => cell.key.variable))];
  return cells.filter((cell) => cell.chain || states.indexOf(cell.key.variable) < DEFAULT_STATES);
}

function defaultFigures({ passes }: Sweep): FigureSettings[] {
  const { calibration, filterModel, filter } = passes[0].key;
  const length = passes.reduce((longest, { key }) => Math.max(longest, key.length), 0);
  const first = {
    calibration: [calibration],
    filter_model: [filterModel],
    filter: [filter],
    length: [length],
  };
  return [{ kind: 'paths', sample: 1, periods: 300, where: [first] }];
}

/** Those that a sweep and the NEES bring, unless the config wants no figures or has its own of the kind. */
function withImplied(grid: Grid, sweep: Sweep, figures: readonly FigureSettings[]): FigureSettings[] {
  const implied = [...sweepFigures(grid, sweep), ...neesFigures(grid)];
  const lacking = implied.filter(({ kind }) => figures.every((figure) => figure.kind !== kind));
  return figures.length > 0 ? [...figures, ...lacking] : [];
}

export function planFigures(grid: Grid, sweep: Sweep, measures: MeasureList): FigureDesign[] {
  const { chains } = sweep.passes[0].calibration.source.system;
  const declared = grid.config.settings.figures ?? defaultFigures(sweep);
  const figures = withImplied(grid, sweep, declared);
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
    const design: FigureDesign =
      figure.kind === 'paths'
        ? {
            ...head,
            kind: figure.kind,
            sample: figure.sample - 1,
            periods: figure.periods,
            panels: pathPanels(grid, figure, cells, chains, keyPath),
          }
        : { ...head, kind: figure.kind, panels: panelsOf(grid, figure, cells, sweep, measures) };
    if (design.panels.length > MAX_PANELS && index < declared.length) {
      const size = `this figure has ${design.panels.length} panels, and the limit is ${MAX_PANELS}.`;
      grid.config.refuse(keyPath, `${size} Choose fewer cells with "where".`);
    }
    return [design];
  });
}
