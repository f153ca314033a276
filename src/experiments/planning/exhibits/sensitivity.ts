// RMSE against a parameter that a calibration or a filter model sweeps: its tables and its panels.
import { SWEPT_DIMENSIONS, type SweptDimension, type SweptPoint } from '../../config/ranges.js';
import { DIMENSIONS, type FigureSettings } from '../../config/schema.js';
import type { CurvesDesign, TableDesign } from '../../design.js';
import type { ResultPanel } from '../../results.js';
import { except, groupBy, varying, type Chosen, type Grid } from './grid.js';
import type { Pass, Sweep } from '../sweep.js';

/** The cells of one sweep. */
interface Swept {
  readonly dimension: SweptDimension;
  /** The parameter, and whose it is, in words. */
  readonly axis: string;
  readonly name: string;
  readonly cells: readonly Chosen[];
  pointOf(this: void, cell: Chosen): SweptPoint;
}

function sweepsAmong(grid: Grid, cells: readonly Chosen[]): Swept[] {
  return SWEPT_DIMENSIONS.flatMap((dimension) => {
    const pointOf = (cell: Chosen): SweptPoint => grid.pointOf(cell.key, dimension)!;
    const swept = cells.filter(pointOf);
    return [...new Set(swept.map((cell) => pointOf(cell).sweep))].map((sweep) => {
      const own = swept.filter((cell) => pointOf(cell).sweep === sweep);
      const whose = dimension === 'calibration' ? 'true' : 'believed';
      const axis = `${whose} ${grid.label(pointOf(own[0]).parameter)}`;
      return { dimension, axis, name: grid.label(sweep), cells: own, pointOf };
    });
  }).filter((swept, _, all) => all.length === 1 || valuesIn(swept, swept.cells).length > 1);
}

/** The other side's value of the parameter, if these cells share one: the truth beside beliefs, and the reverse. */
function counterpart(
  { dimension, pointOf }: Swept,
  cells: readonly Chosen[],
  passes: readonly Pass[],
): ResultPanel['mark'] {
  const side = dimension === 'calibration' ? 'believed' : 'true';
  const values = cells
    .filter(({ pass }) => side === 'true' || !believesTruth(passes[pass]))
    .map((cell) => passes[cell.pass].models[side].parameters[pointOf(cell).parameter]);
  const isShared = typeof values[0] === 'number' && values.every((value) => value === values[0]);
  return isShared ? { name: `${side} value`, x: Number(values[0].toPrecision(12)) } : undefined;
}

const believesTruth = ({ system, calibration }: Pass): boolean => system === calibration.source.system;

/** Whether the values lie more evenly on a logarithmic axis. */
function suitsLogs(values: readonly number[]): boolean {
  const widestStep = (along: readonly number[]): number =>
    Math.max(...along.slice(1).map((value, at) => value - along[at])) / (along.at(-1)! - along[0]);
  return values[0] > 0 && widestStep(values.map(Math.log)) < 0.8 * widestStep(values);
}

const valuesIn = ({ pointOf }: Swept, cells: readonly Chosen[]): number[] =>
  [...new Set(cells.map((cell) => pointOf(cell).value))].sort((a, b) => a - b);

/** A panel for each sweep and variable, and for each calibration beside a sweep of beliefs, since its truth is marked. */
export function parameterPanels(
  grid: Grid,
  all: readonly Chosen[],
  passes: readonly Pass[],
): CurvesDesign['panels'] {
  const sweeps = sweepsAmong(grid, all);
  return sweeps.flatMap((swept) => {
    const { dimension, cells, pointOf } = swept;
    const panelsBy = [...except(varying(cells, ['calibration']), dimension), 'variable' as const];
    const seriesBy = except(varying(cells), dimension, ...panelsBy);
    return groupBy(cells, panelsBy).map((panel) => {
      const mark = counterpart(swept, panel, passes);
      return {
        title: `${sweeps.length > 1 ? `${swept.name}: ` : ''}${grid.describe(panel[0].key, panelsBy)}`,
        xLabel: swept.axis,
        yLabel: 'RMSE',
        ...(suitsLogs(valuesIn(swept, panel)) && { xScale: 'log' as const }),
        ...(mark && { mark }),
        series: groupBy(panel, seriesBy).map((series) => ({
          name: grid.describe(series[0].key, seriesBy.length > 0 ? seriesBy : ['filter']),
          points: series
            .map((cell) => ({ x: pointOf(cell).value, measure: cell.measures.rmse }))
            .sort((a, b) => a.x - b.x),
        })),
      };
    });
  });
}

/** A figure for each sweep, of the longest samples. Beside a sweep of beliefs it shows the first calibration. */
export function sweepFigures(grid: Grid, { points, passes }: Sweep): FigureSettings[] {
  const length = [Math.max(...grid.config.settings.lengths)];
  const plain = [...new Set(passes.map(({ key }) => key.filterModel))].filter(
    (name) => !points.filter_model.has(name),
  );
  const others = {
    calibration: { filter_model: plain.length > 0 ? plain : [passes[0].key.filterModel] },
    filter_model: { calibration: [passes[0].key.calibration] },
  };
  return SWEPT_DIMENSIONS.flatMap((dimension) =>
    [...new Set([...points[dimension].values()].map(({ sweep }) => sweep))].map((sweep) => ({
      kind: 'rmse-by-parameter' as const,
      where: [{ ...others[dimension], [dimension]: [sweep], length }],
    })),
  );
}

/** Where the truth is swept, the same cell of a filter that follows it is what a fixed belief is held against. */
function correctCell(grid: Grid, { key, pass }: Chosen, passes: readonly Pass[]): number | undefined {
  if (believesTruth(passes[pass])) return undefined;
  const correct = passes.find((one) => one.key.calibration === key.calibration && believesTruth(one));
  return correct && grid.find({ ...key, filterModel: correct.key.filterModel });
}

function sweepTable(
  grid: Grid,
  swept: Swept,
  cells: readonly Chosen[],
  heading: string,
  passes: readonly Pass[],
): TableDesign {
  const { dimension, axis, pointOf } = swept;
  const [values, columns] = [valuesIn(swept, cells), groupBy(cells, ['variable'])];
  const correct = new Map(
    cells.map((cell) => [cell, dimension === 'calibration' ? correctCell(grid, cell, passes) : undefined]),
  );
  const toCorrect = cells.every((cell) => correct.get(cell) !== undefined);
  const against = toCorrect ? "the correct filter's" : 'its lowest';
  const mark = counterpart(swept, cells, passes);
  return {
    title: `Relative RMSE against the ${axis}: ${heading}`,
    quantity: 'relative',
    sweep: { name: heading, values, against, ...(mark && { mark }) },
    rowHeading: axis,
    columns: columns.map(([{ key }]) => ({ label: grid.describe(key, ['variable']) })),
    rows: values.map((value) => ({
      label: String(value),
      entries: columns.map((column) => {
        const cell = column.find((one) => pointOf(one).value === value);
        if (!cell) return null;
        return {
          cell: cell.index,
          references: toCorrect ? [correct.get(cell)!] : column.map(({ index }) => index),
        };
      }),
    })),
    notes: [
      `Each RMSE over ${toCorrect ? 'that of the filter that believes the true model' : 'the lowest in its column'}.`,
      ...grid.describeShared(cells, [dimension, 'variable']),
    ],
  };
}

/** Makes a table for each sweep and filter, of what each value costs the updated estimates of the longest samples. */
export function sweepTables(grid: Grid, passes: readonly Pass[]): TableDesign[] {
  const longest = Math.max(...grid.config.settings.lengths);
  const all = grid.select([{ estimate: ['updated'], length: [longest], scored: ['all'] }], ['tables']);
  return sweepsAmong(grid, all).flatMap((swept) => {
    // Where truth and belief are both swept, the tables go along the belief.
    const cells = swept.cells.filter(
      ({ key }) => swept.dimension === 'filter_model' || !grid.pointOf(key, 'filter_model'),
    );
    const apart = except(varying(cells, DIMENSIONS), swept.dimension, 'variable');
    return groupBy(cells, apart).map((part) => {
      const heading = [swept.name, grid.describe(part[0].key, apart)].filter(Boolean).join(', ');
      return sweepTable(grid, swept, part, heading, passes);
    });
  });
}
