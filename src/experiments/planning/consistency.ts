// The table and the figure of the normalised estimation error squared.
import { indices } from '../../numerics/linear-algebra.js';
import { listNames } from '../../runtime/names.js';
import { NEES_POINTS, type Dimension, type FigureSettings } from '../config/schema.js';
import type { ConsistencyDesign, CurvesDesign, Measure, Range } from '../design.js';
import type { MeasureList } from './cells.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';

/** The number of panels in the figure that is drawn where the config declares none. */
const DEFAULT_PANELS = 6;

export const hasNees = ({ measures }: Pick<Chosen, 'measures'>): boolean => measures.nees !== undefined;

/** One cell for all the states that share a NEES, and the dimensions that tell such cells apart. */
function jointCells(cells: readonly Chosen[]): { joint: Chosen[]; apart: Dimension[] } {
  const differing = except(varying(cells), 'variable');
  const apart: Dimension[] = differing.length > 0 ? differing : ['filter'];
  const estimateFirst = apart.toSorted((a, b) => Number(b === 'estimate') - Number(a === 'estimate'));
  return { joint: groupBy(cells, estimateFirst).map(([first]) => first), apart };
}

function addJoint(
  measures: MeasureList,
  { pass, key }: Chosen,
  window: Range,
  statistic: Measure['statistic'],
): number {
  return measures.add({ pass, ...window, estimate: key.estimate, variable: '', statistic });
}

export function planConsistency(grid: Grid, measures: MeasureList): ConsistencyDesign | undefined {
  if (!grid.config.settings.statistics.includes('nees')) return undefined;
  const cells = grid.select(undefined, ['statistics']).filter(hasNees);
  if (cells.length === 0) grid.config.refuse(['statistics'], 'nees is of states, but "variables" has none.');
  const { joint, apart } = jointCells(cells);
  const states = [...new Set(cells.map(({ key }) => grid.label(key.variable)))];
  return {
    rowHeading: apart.join(', ').replaceAll('_', ' '),
    rows: joint.map((cell) => ({
      label: grid.describe(cell.key, apart),
      cell: cell.index,
      excess: addJoint(measures, cell, { from: 0, to: cell.key.scored }, 'excess-nees'),
      unexplained: addJoint(measures, cell, { from: 0, to: cell.key.scored }, 'unexplained'),
      swept: grid.isSwept(cell.key),
    })),
    notes: [`States: ${listNames(states)}.`, ...grid.describeShared(cells, ['variable', ...apart])],
  };
}

/** The periods are single ones, evenly spread: a mean over several would not be chi-squared. */
export function neesPanels(
  grid: Grid,
  cells: readonly Chosen[],
  points: number,
  measures: MeasureList,
): CurvesDesign['panels'] {
  const { joint, apart } = jointCells(cells);
  return joint.map((cell) => {
    const { length } = cell.key;
    const known = measures.diffuse.firstKnown({ pass: cell.pass, estimate: cell.key.estimate, variable: '' });
    const first = known < length ? known : 0;
    const count = Math.min(points, length - first);
    const periods = indices(count).map(
      (at) => first + Math.round((at * (length - first - 1)) / Math.max(1, count - 1)),
    );
    const seriesOf = (
      name: string,
      statistic: Measure['statistic'],
    ): CurvesDesign['panels'][number]['series'][number] => ({
      name,
      points: periods.map((from) => ({
        x: from + 1,
        measure: addJoint(measures, cell, { from, to: from + 1 }, statistic),
      })),
    });
    return {
      title: grid.describe(cell.key, apart),
      xLabel: 'period',
      yLabel: 'NEES',
      series: [seriesOf('degrees of freedom, with the 95% band', 'rank'), seriesOf('NEES', 'nees')],
    };
  });
}

/** The updated estimates of the first few passes over the longest samples, those of a sweep last. */
export function neesFigures(grid: Grid): FigureSettings[] {
  const longest = Math.max(...grid.config.settings.lengths);
  const cells = grid.cells.filter((cell) => hasNees(cell) && cell.key.length === longest);
  const plain = cells.filter(({ key }) => !grid.isSwept(key));
  const keys = [...new Map((plain.length > 0 ? plain : cells).map(({ pass, key }) => [pass, key])).values()];
  const where = keys.slice(0, DEFAULT_PANELS).map(({ calibration, filterModel, filter }) => ({
    calibration: [calibration],
    filter_model: [filterModel],
    filter: [filter],
    length: [longest],
    estimate: ['updated'],
  }));
  return where.length > 0 ? [{ kind: 'nees-by-period', points: NEES_POINTS, where }] : [];
}
