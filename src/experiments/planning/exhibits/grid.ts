import { byName, counted, unknownName } from '../../../runtime/names.js';
import { withCommas } from '../../../runtime/sizes.js';
import type { KeyPath } from '../../../runtime/config/validation.js';
import { cellId, keyFields, ownFilter } from '../../cell-key.js';
import { filterLabel, filterName } from '../../../kernels/filters/filters.js';
import { SWEPT_DIMENSIONS, type SweptPoint } from '../../config/ranges.js';
import type { Config } from '../../config/read.js';
import { DIMENSIONS, type Dimension, type Selection } from '../../config/schema.js';
import type { CellDesign } from '../../design.js';
import type { CellKey } from '../../results.js';
import type { Sweep } from '../sweep.js';

type Value = string | number;

/** A cell that a table or figure shows, with the selection that chose it. */
export interface Chosen extends CellDesign {
  readonly index: number;
  readonly selection: number;
  /** The place of each dimension's value in the selection, or else in the sweep. */
  readonly ranks: readonly number[];
}

/** A table or figure names something that the sweep has not got. */
export interface Mismatch {
  readonly keyPath: KeyPath;
  readonly reason: string;
}

const DEFAULT_LABELS = new Map([
  ['smoothed-paper', 'smoothed (paper)'],
  ['smoothed-posterior', 'smoothed (posterior)'],
]);

/** Scoring every period is one value of `scored`, whatever the length. */
export function coordinate(key: CellKey, dimension: Dimension): Value {
  if (dimension === 'scored' && key.scored === key.length) return 'all';
  return keyFields(key)[DIMENSIONS.indexOf(dimension)];
}

export function normalise(dimension: Dimension, value: Value): Value {
  const filter = dimension === 'filter' && ownFilter(String(value));
  return filter ? filterName(filter) : value;
}

function matches(key: CellKey, dimension: Dimension, wanted: Value): boolean {
  return coordinate(key, dimension) === wanted || (dimension === 'scored' && key.scored === wanted);
}

/** The dimensions, of those given, in which these cells differ. */
export function varying(cells: readonly CellDesign[], among: readonly Dimension[] = DIMENSIONS): Dimension[] {
  return among.filter((dimension) =>
    cells.some(({ key }) => coordinate(key, dimension) !== coordinate(cells[0].key, dimension)),
  );
}

export function except(dimensions: readonly Dimension[], ...left: readonly Dimension[]): Dimension[] {
  return dimensions.filter((dimension) => !left.includes(dimension));
}

/** Groups the cells that agree in these dimensions, the first dimension varying slowest. */
export function groupBy(cells: readonly Chosen[], dimensions: readonly Dimension[]): Chosen[][] {
  const positions = dimensions.map((dimension) => DIMENSIONS.indexOf(dimension));
  const compare = (a: Chosen, b: Chosen): number =>
    positions.reduce((order, at) => order || a.ranks[at] - b.ranks[at], a.selection - b.selection);
  const id = ({ key }: Chosen): string => JSON.stringify(dimensions.map((one) => coordinate(key, one)));
  return [...byName(cells.toSorted(compare), id).values()];
}

/** The cells of an experiment, to select from and to name. */
export class Grid {
  private readonly positions: ReadonlyMap<string, number>;
  private readonly values: readonly (readonly Value[])[];
  private readonly points: Partial<Record<Dimension, ReadonlyMap<string, SweptPoint>>>;

  constructor(
    readonly config: Config,
    readonly cells: readonly CellDesign[],
    { variables, points }: Pick<Sweep, 'variables' | 'points'>,
    readonly onMismatch: (mismatch: Mismatch) => void,
  ) {
    this.points = points;
    this.positions = new Map(cells.map((cell, index) => [cellId(cell.key), index]));
    this.values = DIMENSIONS.map((dimension) =>
      dimension === 'variable' ? variables : [...new Set(cells.map(({ key }) => coordinate(key, dimension)))],
    );
  }

  find(key: CellKey): number | undefined {
    return this.positions.get(cellId(key));
  }

  /** The value that a swept parameter has in this dimension of the cell. */
  pointOf(key: CellKey, dimension: Dimension): SweptPoint | undefined {
    return this.points[dimension]?.get(String(coordinate(key, dimension)));
  }

  isSwept(key: CellKey): boolean {
    return SWEPT_DIMENSIONS.some((dimension) => this.pointOf(key, dimension));
  }

  /** The name of a sweep stands for all its values. */
  private expand(dimension: Dimension, value: Value): Value[] {
    const own = [...(this.points[dimension] ?? [])].filter(([, { sweep }]) => sweep === value);
    own.sort(([, a], [, b]) => a.value - b.value);
    return own.length > 0 ? own.map(([name]) => name) : [normalise(dimension, value)];
  }

  /** The cells that any of the selections admits. `keyPath` leads to the table or figure. */
  select(selections: readonly Selection[] | undefined, keyPath: KeyPath): Chosen[] {
    const chosen = new Map<number, Chosen>();
    (selections ?? [{}]).forEach((given, selection, all) => {
      const place = [...keyPath, 'where', ...(all.length > 1 ? [selection] : [])];
      const wanted = DIMENSIONS.map((dimension, at) => {
        const values = given[dimension]?.flatMap((value) => this.expand(dimension, value));
        values?.forEach((value) => this.checkValue([...place, dimension], dimension, value));
        return values ?? this.values[at];
      });
      this.cells.forEach((cell, index) => {
        const ranks = DIMENSIONS.map((dimension, at) =>
          wanted[at].findIndex((value) => matches(cell.key, dimension, value)),
        );
        if (!ranks.includes(-1) && !chosen.has(index)) {
          chosen.set(index, { ...cell, index, selection, ranks });
        }
      });
    });
    return [...chosen.values()];
  }

  checkValue(keyPath: KeyPath, dimension: Dimension, value: Value): void {
    if (this.cells.some(({ key }) => matches(key, dimension, value))) return;
    const known = this.values[DIMENSIONS.indexOf(dimension)].map(String);
    const kind = dimension === 'scored' ? 'scoring window' : dimension.replace('_', ' ');
    this.onMismatch({ keyPath, reason: unknownName(kind, String(value), known) });
  }

  /** A name as tables and figures show it. */
  label(name: string, standard: string = DEFAULT_LABELS.get(name) ?? name): string {
    return this.config.settings.labels?.get(name) ?? standard;
  }

  /** Says in words where the cell stands in these dimensions. */
  describe(key: CellKey, dimensions: readonly Dimension[]): string {
    const words = dimensions.map((dimension) => {
      const value = coordinate(key, dimension);
      const point = this.pointOf(key, dimension);
      if (point) return `${this.label(point.sweep)} (${this.label(point.parameter)} = ${point.value})`;
      if (dimension === 'length') return counted(key.length, 'period');
      if (dimension === 'scored') {
        if (value === 'all') return dimensions.length === 1 ? 'all periods' : '';
        return `first ${withCommas(key.scored)}`;
      }
      const filter = dimension === 'filter' ? ownFilter(key.filter) : undefined;
      return this.label(String(value), filter && filterLabel(filter));
    });
    return words.filter(Boolean).join(', ');
  }

  /** What all these cells share, as a sentence, less what goes without saying. */
  describeShared(cells: readonly CellDesign[], stated: readonly Dimension[] = []): string[] {
    const { key } = cells[0];
    const obvious = (dimension: Dimension): boolean =>
      dimension === 'scored'
        ? key.scored === key.length
        : (dimension === 'calibration' || dimension === 'filter_model') &&
          this.values[DIMENSIONS.indexOf(dimension)].length === 1;
    const parts = except(DIMENSIONS, ...varying(cells), ...stated)
      .filter((dimension) => !obvious(dimension))
      .map((dimension) => `${dimension.replace('_', ' ')}: ${this.describe(key, [dimension])}`);
    const sentence = parts.join('; ');
    return sentence ? [`${sentence[0].toUpperCase()}${sentence.slice(1)}.`] : [];
  }

  /** How an RMSE of these cells is made, as a sentence. */
  describeRmse(cells: readonly CellDesign[]): string {
    const scaled = this.config.settings.scale === 'steady-state' && cells.some((cell) => !cell.chain);
    const { score_from: first = 1, vectors } = this.config.settings;
    return [
      `RMSE is taken for each sample${first > 1 ? ` from period ${first} on` : ''}, then averaged.`,
      ...(cells.some(({ key }) => vectors?.has(key.variable))
        ? ["A vector's error is the length of its states' errors."]
        : []),
      ...(scaled ? ["A state's errors are divided by its steady state."] : []),
      ...(cells.some((cell) => cell.chain) ? ["A chain's error is that of its regimes' probabilities."] : []),
    ].join(' ');
  }
}
