// The tables of the normalised estimation error squared, and of the normalised innovation squared.
import { listNames } from '../../../runtime/names.js';
import type { Dimension } from '../../config/schema.js';
import type { ConsistencyDesign, InnovationsDesign, Measure } from '../../design.js';
import type { MeasureList } from '../cells.js';
import type { Sweep } from '../sweep.js';
import { firstScored } from '../variables.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';

const hasNees = ({ measures }: Pick<Chosen, 'measures'>): boolean => measures.nees !== undefined;

/** One cell for all the states that share a NEES, and the dimensions that tell such cells apart. */
export function jointCells(cells: readonly Chosen[]): { joint: Chosen[]; apart: Dimension[] } {
  const differing = except(varying(cells), 'variable');
  const apart: Dimension[] = differing.length > 0 ? differing : ['filter'];
  const estimateFirst = apart.toSorted((a, b) => Number(b === 'estimate') - Number(a === 'estimate'));
  return { joint: groupBy(cells, estimateFirst).map(([first]) => first), apart };
}

export function planConsistency(
  grid: Grid,
  { passes }: Sweep,
  measures: MeasureList,
): ConsistencyDesign | undefined {
  if (!grid.config.settings.statistics.includes('nees')) return undefined;
  const cells = grid.select(undefined, ['statistics']).filter(hasNees);
  if (cells.length === 0) grid.config.refuse(['statistics'], 'nees is of states, but "variables" has none.');
  const { joint, apart } = jointCells(cells);
  const states = [
    ...new Set(
      joint.flatMap(({ pass }) => passes[pass].alignment.states.map(({ name }) => grid.label(name))),
    ),
  ];
  const add = ({ pass, key }: Chosen, statistic: Measure['statistic']): number =>
    measures.add({
      pass,
      from: firstScored(grid.config),
      to: key.scored,
      estimate: key.estimate,
      variable: '',
      statistic,
    });
  return {
    rowHeading: apart.join(', ').replaceAll('_', ' '),
    rows: joint.map((cell) => ({
      label: grid.describe(cell.key, apart),
      cell: cell.index,
      excess: add(cell, 'excess-nees'),
      unexplained: add(cell, 'unexplained'),
      swept: grid.isSwept(cell.key),
    })),
    notes: [`States: ${listNames(states)}.`, ...grid.describeShared(cells, ['variable', ...apart])],
  };
}

export function planInnovations(grid: Grid, { passes }: Sweep): InnovationsDesign | undefined {
  const cells = grid.select(undefined, ['statistics']).filter(({ measures }) => measures.nis !== undefined);
  if (cells.length === 0) return undefined;
  const { joint, apart } = jointCells(cells);
  return {
    rowHeading: apart.join(', ').replaceAll('_', ' '),
    rows: joint.map(({ key, index, pass }) => ({
      label: grid.describe(key, apart),
      cell: index,
      rank: passes[pass].alignment.observables.length,
      swept: grid.isSwept(key),
    })),
    notes: grid.describeShared(cells, ['variable', 'estimate', ...apart]),
  };
}
