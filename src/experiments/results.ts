import type { EngineInfo, EstimateName } from '../kernels/engine.js';
import type { ModelChanges } from '../models/model.js';

/** A finished experiment, as plain data that survives JSON: no number in it is NaN or infinite. */
export interface ExperimentResults {
  readonly manifest: Manifest;
  /** The rows of results.csv. */
  readonly cells: readonly Cell[];
  /** The tables that the config declares, or else the default ones. */
  readonly tables: readonly ResultTable[];
  readonly figures: readonly ResultFigure[];
  /** This is present where the config's `statistics` has `nees`. */
  readonly consistency?: Consistency;
  /** Present where it has `nis`. */
  readonly innovations?: Innovations;
  /** With `by_period`: the rows of by-period.csv. */
  readonly byPeriod?: readonly PeriodSeries[];
  /** The rows of estimators.csv. A config with `estimate` gives these two, and no cells, tables or figures. */
  readonly estimators?: readonly EstimatorCell[];
  readonly study?: Study;
  /** This is empty when every sample gave a result. */
  readonly failures: readonly FailedSamples[];
  /** Doubts about the models, such as a failed test of uniqueness. */
  readonly warnings: readonly string[];
}

/** A Monte-Carlo figure. `standardError`, a released key, is its mcse: one sample alone gives none. */
export interface Statistic {
  readonly value: number;
  readonly standardError: number | null;
}

/** One filter, believing one model, on the first `length` periods of one calibration's samples. */
export interface PassKey {
  readonly calibration: string;
  readonly filterModel: string;
  readonly filter: string;
  readonly length: number;
}

export interface CellKey extends PassKey {
  /** The first `scored` periods are scored. */
  readonly scored: number;
  readonly estimate: EstimateName;
  /** A state, a vector of states, or a chain for its probabilities. */
  readonly variable: string;
}

export interface Cell extends CellKey {
  /** Taken for each sample, then averaged. Absent when every sample failed. */
  readonly rmse?: Statistic;
  /** These three are present where the config asks: coverage for states, classification for chains. */
  readonly bias?: Statistic;
  readonly coverage?: Statistic;
  readonly classification?: Statistic;
  /** With `nees`, these are the mean of e′ P⁻¹ e and that of P's rank. All the states of one estimate have the same. */
  readonly nees?: Statistic;
  readonly rank?: Statistic;
  /** With `nis`, alike for all the updated cells of one pass: the mean of v′ F⁻¹ v. */
  readonly nis?: Statistic;
  /** With `delay`, for a chain: the periods until a switch is detected, and the share of switches that never are. */
  readonly delay?: Statistic;
  readonly missed?: Statistic;
  /** The samples in the averages, and those that gave no result. */
  readonly samples: number;
  readonly failed: number;
}

/** One variable's scores in each period. A figure is null where there is none. */
export interface PeriodSeries extends Omit<CellKey, 'scored'> {
  /** The period of the lists' first entries, from 1. It is later where the variable begins diffuse. */
  readonly first: number;
  /** The root of the mean over samples. */
  readonly rmse: readonly (number | null)[];
  readonly mcse: readonly (number | null)[];
  /** Of a state's error, a vector's error, a chain's share of hits, a `CHAIN=REGIME`'s probability, `NEES` or `NIS`. */
  readonly mean: readonly (number | null)[];
  readonly meanMcse: readonly (number | null)[];
  readonly samples: number;
}

/**
 * `relative` is a ratio of two RMSEs, near 1. `gain` is 1 − smoothed RMSE / updated RMSE. `excess` is
 * RMSE / the particle filter's RMSE − 1. `coverage` (of 90% intervals) and `classification` are shares between 0 and 1.
 */
export const QUANTITIES = [
  'rmse',
  'relative',
  'gain',
  'excess',
  'bias',
  'coverage',
  'classification',
  'delay',
  'missed',
] as const;
export type Quantity = (typeof QUANTITIES)[number];

/** Whether it is made of two cells' RMSEs on the same samples. */
export const isRatio = (quantity: Quantity): quantity is 'relative' | 'gain' | 'excess' =>
  quantity === 'relative' || quantity === 'gain' || quantity === 'excess';

export interface PublishedFigure {
  readonly value: number;
  /** The figure as it was printed, trailing zeros included. */
  readonly text: string;
}

export interface TableEntry extends Statistic {
  /** The samples that this figure lacks because they failed. */
  readonly failed: number;
  /** In a table of `relative`, this marks the cell that its row is divided by, which is exactly 1. */
  readonly reference?: boolean;
  /** Whether the two RMSEs of a `relative`, `gain` or `excess` differ at the 5% level, on paired samples. */
  readonly significant?: boolean;
  /** `gap`: ours lies further from it than the table's `published.gapRule` allows. */
  readonly published?: PublishedFigure & { readonly gap: boolean };
}

export interface ResultTable {
  readonly title: string;
  readonly quantity: Quantity;
  /** Each ratio is to the lowest RMSE in its row, under the same heading. */
  readonly toLowest?: true;
  /** This is present where the rows are the `values` of a swept parameter. `against` ends "within 5% of …". */
  readonly sweep?: {
    readonly name: string;
    readonly values: readonly number[];
    readonly against: string;
    readonly mark?: ResultPanel['mark'];
  };
  /** What the rows are, such as `variable`. */
  readonly rowHeading: string;
  /** Neighbours with the same group share a heading above their own. */
  readonly columns: readonly { readonly label: string; readonly group?: string }[];
  /** An entry is `null` where there is no such cell, and `failed` where no sample gave a figure. */
  readonly rows: readonly {
    readonly label: string;
    readonly entries: readonly (TableEntry | 'failed' | null)[];
  }[];
  /** Whole sentences: what the quantity is, what all entries share, and the config's own note. */
  readonly notes: readonly string[];
  /** This is present when an entry has a published figure. `gapRule` ends the sentence "Ours differs by …". */
  readonly published?: { readonly source: string; readonly gapRule: string };
}

/** One estimate's normalised estimation error squared, over the scored periods. */
export interface ConsistencyRow extends Omit<CellKey, 'variable'> {
  readonly label: string;
  /** Whether the row belongs to one value of a swept parameter. */
  readonly swept: boolean;
  readonly nees: Statistic;
  /** The degrees of freedom: the mean of a consistent filter's NEES. */
  readonly rank: number;
  /**
   * The range in which a consistent filter's figure lies with 95% probability, given the spread over samples. One
   * sample gives none.
   */
  readonly band?: readonly [number, number];
  /** The share of periods with an error in a direction that has no variance. The NEES leaves those directions out. */
  readonly unexplained: number;
  /** `exact`: the data reveal every state. `undecided`: the band is too wide to tell. */
  readonly verdict: 'consistent' | 'overconfident' | 'underconfident' | 'exact' | 'undecided';
  readonly failed: number;
}

export interface Consistency {
  readonly rowHeading: string;
  /** A pass that failed on every sample has none. */
  readonly rows: readonly ConsistencyRow[];
  readonly notes: readonly string[];
}

/** One pass's normalised innovation squared. Its `rank` is the number of observables. */
export interface InnovationRow extends Omit<ConsistencyRow, 'nees' | 'unexplained'> {
  readonly nis: Statistic;
}

export interface Innovations extends Omit<Consistency, 'rows'> {
  readonly rows: readonly InnovationRow[];
}

export interface EstimatorKey extends PassKey {
  readonly parameter: string;
}

/** How well one pass estimates one parameter. A figure is absent where no sample gave it. */
export interface EstimatorCell extends EstimatorKey {
  readonly truth: number;
  readonly bias?: Statistic;
  /** The root of the mean over samples. */
  readonly rmse?: Statistic;
  /** How often the estimate ± 1.645 standard errors covers the truth, among the samples that have a standard error. */
  readonly coverage?: Statistic;
  /** The samples that were fitted, and those that were not. */
  readonly samples: number;
  readonly failed: number;
  /** The number of fitted samples that have no standard error. */
  readonly withoutStandardError: number;
  /** The fits whose regimes were relabelled to match the truth, where there were any. */
  readonly relabelled?: number;
}

/** One filter's cell against the first filter's, on the samples that both fitted. Cells are referred to by position. */
export interface FilterDifference {
  readonly cell: number;
  readonly reference: number;
  /** This one's less the reference's. */
  readonly bias?: Statistic;
  readonly coverage?: Statistic;
  /** This one's over the reference's. */
  readonly relativeRmse?: Statistic;
  /** The two RMSEs differ at the 5% level. */
  readonly significant: boolean;
}

/** The cells of one calibration, filter model and length, which a table shows together. */
export interface EstimatorGroup {
  readonly title: string;
  /** The parameters' names, as tables show them. */
  readonly parameters: readonly string[];
  /** `cells` is [parameter]. */
  readonly filters: readonly { readonly label: string; readonly cells: readonly number[] }[];
}

export interface Study {
  readonly method: 'maximum-likelihood' | 'posterior-mode';
  readonly groups: readonly EstimatorGroup[];
  readonly differences: readonly FilterDifference[];
}

export interface ResultSeries {
  readonly name: string;
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** The standard error of each y, where that is a Monte-Carlo figure from more than one sample. */
  readonly standardErrors?: readonly number[];
  /** The limits within which other series should lie, if y is what they are expected to be. */
  readonly band?: { readonly lower: readonly number[]; readonly upper: readonly number[] };
}

export interface ResultPanel {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly xScale?: 'log';
  /** A value of x to point out, such as a parameter's true one. */
  readonly mark?: { readonly name: string; readonly x: number };
  /** The y values are probabilities, from 0 to 1. */
  readonly probability?: boolean;
  readonly series: readonly ResultSeries[];
  /** The stretches of x that a chain really spent in the named regime. */
  readonly shading?: { readonly name: string; readonly spans: readonly (readonly [number, number])[] };
}

/**
 * `paths`: the true and estimated paths of one sample (lines; the first series is the truth).
 * `rmse-by-length` and `rmse-by-parameter` (lines with points), and `rmse-by-period` (lines).
 * `rmse-by-time`: RMSE against computing time (one point for each filter; x suits a log scale).
 * `nees-by-period` and `nis-by-period` (lines; the first series is the rank, with its chi-squared band).
 * `probability-by-period`: a regime's mean probability (lines).
 * `track`: one sample's path in the plane of two states (lines in the order given; the first series is the truth).
 */
export type FigureKind =
  | 'paths'
  | 'rmse-by-length'
  | 'rmse-by-period'
  | 'rmse-by-time'
  | 'rmse-by-parameter'
  | 'nees-by-period'
  | 'nis-by-period'
  | 'probability-by-period'
  | 'track';

export interface ResultFigure {
  readonly kind: FigureKind;
  /** Letters, digits and dashes; unique in the experiment. */
  readonly id: string;
  readonly title: string;
  readonly panels: readonly ResultPanel[];
  readonly notes: readonly string[];
}

export interface FailedSamples extends PassKey {
  readonly count: number;
  /** The first few. Samples are numbered from 1, as `regimelab sample` takes them. */
  readonly examples: readonly { readonly sample: number; readonly reason: string }[];
}

/** How the results were made. It names no path of the machine that made them. */
export interface Manifest {
  readonly formatVersion: number;
  /** The config's file name without its extension. */
  readonly name: string;
  readonly title: string;
  readonly description?: string;
  readonly seed: number | string;
  readonly samples: number;
  readonly burnIn: number;
  /** With `target_mcse`: the config's `samples`, and the largest standard error as a share of its RMSE. */
  readonly target?: { readonly mcse: number; readonly limit: number; readonly largest: number | null };
  /** The seed and the sample count, where they were given in place of the config's own. */
  readonly overrides: { readonly seed?: number | string; readonly samples?: number };
  /** A fingerprint of all that decides a sample's errors, but for the engine. */
  readonly fingerprint: string;
  /** The config, with `extends`, overrides and defaults applied. */
  readonly config: Readonly<Record<string, unknown>>;
  /** The files of the model and of the filter models, named relative to the config. */
  readonly model: {
    readonly files: readonly { readonly path: string; readonly text: string }[];
    /** How the true model differs from its files, if a program gave it. */
    readonly changes?: ModelChanges;
  };
  /** A fingerprint of the values in the config's `regressors`, if it has any. */
  readonly regressorsFingerprint?: string;
  readonly versions: { readonly regimelab: string; readonly node: string };
  readonly engine: EngineInfo['name'];
  readonly device: string;
  readonly precision: EngineInfo['precision'];
  readonly threads: number;
  /** How many shards were merged; absent for a single run. */
  readonly shards?: number;
  readonly timings: {
    /** ISO 8601. */
    readonly finished: string;
    /** The seconds that the command which finished the run took, or the sum over the shards. */
    readonly seconds: number;
    /** The samples that an earlier command had saved, which `seconds` does not cover. */
    readonly reusedSamples: number;
  };
}
