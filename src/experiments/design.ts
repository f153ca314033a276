import type { EngineInfo, EstimateName, SWITCH_SCORES } from '../kernels/engine.js';
import type { JointScore } from '../kernels/nees.js';
import type {
  CellKey,
  Consistency,
  EstimatorKey,
  FigureKind,
  PassKey,
  PeriodSeries,
  PublishedFigure,
  ResultPanel,
  ResultTable,
  Study,
} from './results.js';

/**
 * What is kept of each sample, and how results are made of it. Plain data: shards carry it, so that they
 * can be merged without the config or the model. Passes, measures and cells are referred to by position.
 */
export interface Design {
  readonly passes: readonly PassKey[];
  readonly measures: readonly Measure[];
  readonly cells: readonly CellDesign[];
  readonly tables: readonly TableDesign[];
  readonly figures: readonly FigureDesign[];
  readonly consistency?: ConsistencyDesign;
  readonly innovations?: InnovationsDesign;
  readonly byPeriod?: readonly PeriodSeriesDesign[];
  /** Set where some scores are pooled over samples. */
  readonly pools?: true;
  /** The config's `target_mcse`. */
  readonly target?: number;
  /** A study of an estimator has this, and no measures, cells, tables or figures. */
  readonly study?: StudyDesign;
}

/** Periods `from` up to but not including `to`, counted from 0. Also a range of samples. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

/** One number that a pass gives for each sample. */
export interface Measure extends Range {
  readonly pass: number;
  readonly estimate: EstimateName;
  /** The variable is empty for a statistic of all the states together. */
  readonly variable: string;
  /** `excess-nees` is the NEES less the rank. */
  readonly statistic:
    | 'rmse'
    | 'squared-error'
    | 'error'
    | 'hits'
    | JointScore
    | 'excess-nees'
    | 'nis'
    | (typeof SWITCH_SCORES)[number]
    | 'missed';
}

/** Where one series of one stretch stands among a pass's pooled sums: see `kernels/pooling.ts`. */
export interface PooledPlace {
  readonly pass: number;
  readonly at: number;
}

/** The next period's sums follow `stride` later. A NEES or a NIS has no RMSE. */
export interface PeriodSeriesDesign extends PooledPlace {
  readonly key: Omit<PeriodSeries, 'rmse' | 'mcse' | 'mean' | 'meanMcse' | 'samples'>;
  readonly stride: number;
  readonly hasRmse: boolean;
}

/** The size of a variable, in the unit of its errors. */
export interface Magnitude {
  readonly level: number;
  readonly spread: number;
}

export interface CellDesign {
  readonly key: CellKey;
  readonly pass: number;
  readonly chain: boolean;
  readonly magnitude: Magnitude;
  readonly measures: {
    readonly rmse: number;
    readonly bias?: number;
    readonly coverage?: number;
    readonly classification?: number;
    readonly nees?: number;
    readonly rank?: number;
    readonly nis?: number;
  };
  /** The figures that are one measure's mean over another's. */
  readonly ratios?: Readonly<Record<'delay' | 'missed', readonly [numerator: number, denominator: number]>>;
}

export interface EntryDesign {
  readonly cell: number;
  /** A ratio's denominator is whichever of these cells has the lowest RMSE. */
  readonly references?: readonly number[];
  /** `tolerance` is the difference that is no gap. */
  readonly published?: PublishedFigure & { readonly tolerance: number };
}

export interface TableDesign extends Omit<ResultTable, 'rows'> {
  readonly rows: readonly { readonly label: string; readonly entries: readonly (EntryDesign | null)[] }[];
}

export interface ConsistencyDesign extends Omit<Consistency, 'rows'> {
  /** `cell` is that of any of the states. `excess` and `unexplained` are measures. */
  readonly rows: readonly {
    readonly label: string;
    readonly swept: boolean;
    readonly cell: number;
    readonly excess: number;
    readonly unexplained: number;
  }[];
}

export interface InnovationsDesign extends Omit<Consistency, 'rows'> {
  readonly rows: readonly (Pick<ConsistencyDesign['rows'][number], 'label' | 'swept' | 'cell'> & {
    readonly rank: number;
  })[];
}

export interface StudyDesign extends Omit<Study, 'differences'> {
  readonly cells: readonly {
    readonly key: EstimatorKey;
    readonly pass: number;
    readonly truth: number;
  }[];
}

/**
 * What is kept of a sample for each cell: the estimate, NaN where the fit failed, and then its standard error. That is
 * infinite where the parameter is not identified, and NaN where it has none for another reason.
 */
export const KEPT_OF_AN_ESTIMATE = 2;

interface FigureHead {
  readonly id: string;
  readonly title: string;
  readonly notes: readonly string[];
}

/** A point without `x` stands at the computing time of its measure's pass. `rmse` is the root of a pooled square. */
export type PointDesign =
  | { readonly x?: number; readonly measure: number }
  | (PooledPlace & { readonly x: number; readonly read: 'value' | 'square' | 'rmse' });

/** Measures against something. */
export interface CurvesDesign extends FigureHead {
  readonly kind: Exclude<FigureKind, 'paths' | 'track'>;
  readonly panels: readonly (Omit<ResultPanel, 'series'> & {
    readonly series: readonly {
      readonly name: string;
      readonly points: readonly PointDesign[];
    }[];
  })[];
}

export interface PathsDesign extends FigureHead {
  readonly kind: 'paths';
  /** The sample's number, from 0. */
  readonly sample: number;
  readonly periods: number;
  readonly panels: readonly {
    readonly title: string;
    readonly pass: number;
    readonly variable: string;
    readonly estimates: readonly { readonly name: EstimateName; readonly label: string }[];
    readonly shade?: { readonly chain: string; readonly regime: number; readonly label: string };
  }[];
}

export interface TrackDesign extends Omit<PathsDesign, 'kind' | 'panels'> {
  readonly kind: 'track';
  readonly panels: readonly (Pick<ResultPanel, 'title' | 'xLabel' | 'yLabel'> & {
    readonly states: readonly string[];
    readonly lines: readonly {
      readonly pass: number;
      readonly estimate: EstimateName;
      readonly label: string;
    }[];
  })[];
}

export type FigureDesign = CurvesDesign | PathsDesign | TrackDesign;

export const showsOneSample = (figure: FigureDesign): figure is PathsDesign | TrackDesign =>
  figure.kind === 'paths' || figure.kind === 'track';

/** An RMSE below this is rounding: the data reveal the variable exactly. */
export function roundingError({ level, spread }: Magnitude, precision: EngineInfo['precision']): number {
  return (precision === 'float32' ? 1e-5 : 1e-9) * spread + 1e-12 * level;
}

export function needsTiming(design: Design): boolean {
  return design.figures.some((figure) => figure.kind === 'rmse-by-time');
}

/** How many numbers are kept of each sample. */
export function sampleWidth({ measures, study }: Design): number {
  return study ? KEPT_OF_AN_ESTIMATE * study.cells.length : measures.length;
}
