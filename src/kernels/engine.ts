import type { PartialSum } from '../numerics/pairwise.js';
import type { PrecisionLoss } from '../system/simulation/precision.js';
import type { SampleSource } from '../system/simulation/source.js';
import type { SwitchingSystem } from '../system/system.js';
import type { CircuitPrograms } from './circuit/program.js';
import type { Filter } from './filters/filters.js';
import type { Precision } from './precision.js';
import type { DomainFault } from '../system/formulas.js';

export const ENGINE_NAMES = ['wasm', 'native', 'opencl', 'tensor'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

export interface EngineOptions {
  /** Default `auto`: `wasm` for a small job, and else the engine that is fastest on it. */
  readonly engine?: EngineName | 'auto';
  /** Default: every core that this process may use. */
  readonly threads?: number;
  /** Default `float64`, but for `tensor`, which has only `float32`. */
  readonly precision?: Precision;
}

export interface EngineInfo {
  readonly name: EngineName;
  readonly device: string;
  readonly gpu: boolean;
  readonly precision: Precision;
  readonly threads: number;
}

export const SMOOTHERS = ['posterior', 'paper'] as const;
export type Smoother = (typeof SMOOTHERS)[number];
export type EstimateName = 'predicted' | 'updated' | `smoothed-${Smoother}`;

/** The samples' systems as the fused engines read them: see `fused/host/plan.ts`. */
export interface PackedSystems {
  /** What they all share. Only the fused engines look inside. */
  readonly outline: object;
  /** [sample][value] */
  readonly rows: Float64Array;
}

/** What a particle filter's random numbers depend on. */
export interface OwnDraws {
  readonly seed: number | string;
  /** The number of the first sample, from 0. Without it, every sample takes the random numbers of sample 0. */
  readonly first?: number;
}

/** One filter over a batch of samples. No sample's result depends on the others in the batch. */
export interface FilterTask {
  /** One system for all samples, or one of the same shape for each. */
  readonly systems: readonly SwitchingSystem[];
  /** The systems in packed form. `systems` then holds only one, for their shape. */
  readonly packed?: PackedSystems;
  /** [sample]: with `packed`, the place of the sample's data among those in `observations`, which samples may then share. */
  readonly dataSets?: Int32Array;
  readonly filter: Filter;
  readonly samples: number;
  readonly length: number;
  /** [sample][period][observable], or one [period][observable] that all samples share. NaN is missing. */
  readonly observations: Float64Array;
  /** [sample][period]: the true joint regime, for `known-regimes`. */
  readonly regimePaths?: Uint16Array;
  /** Default: seed 1. */
  readonly draws?: OwnDraws;
  /** Periods at the start that the likelihood leaves out. */
  readonly skip?: number;
  /** The estimates that are wanted. There are none for the likelihood alone. */
  readonly estimates: readonly EstimateName[];
  /** Indices of the states to estimate. */
  readonly states: readonly number[];
  readonly variances?: boolean;
  /** Whether to give the whole covariance of the states. It needs `variances`. */
  readonly covariances?: boolean;
  /**
   * With `variances`: also the moments of each of so many components of the mixture, a power of the regimes. Histories
   * that share their newest regimes are one component, so with as many as regimes each component is a regime.
   */
  readonly components?: number;
  /** Whether to give `unknown` and `diffuseSteps` after a diffuse start. It needs `variances` and a fused engine. */
  readonly diffuseness?: boolean;
  /** Whether to give each period's normalised innovation squared. It needs estimates and a fused engine. */
  readonly nis?: boolean;
  /** Whether to differentiate each log-likelihood. It needs `packed` and no estimates, so ask `givesGradient` first. */
  readonly gradient?: boolean;
  readonly signal?: AbortSignal;
}

/** Why a sample has no result. Periods and observables count from 0. */
export type SampleFailure =
  | {
      readonly cause: 'singular';
      readonly sample: number;
      readonly period: number;
      readonly observable: number;
      /** The precision in which rounding has lost the observable's own measurement error, if it has one. */
      readonly lostIn?: EngineInfo['precision'];
    }
  | ({ readonly cause: 'domain'; readonly sample: number } & DomainFault)
  | { readonly cause: 'overflow'; readonly sample: number };

export interface EstimateArrays {
  /** [sample][period][requested state] */
  readonly means: Float64Array;
  readonly variances?: Float64Array;
  /** [sample][period][entry of the lower triangle]. `moments.ts` reads this and the next. */
  readonly covariances?: Float64Array;
  /** [sample][period][component][sum] */
  readonly componentSums?: Float64Array;
  /** [sample][period][requested state]: 1 while it is still diffuse, and else 0. */
  readonly unknown?: Float64Array;
  /** [sample][period][regime] */
  readonly probabilities: Float64Array;
}

export interface BatchOutcome {
  /** [sample]; NaN for a sample that failed. */
  readonly logLikelihoods: Float64Array;
  /** The failures, in the order of the samples. */
  readonly failures: readonly SampleFailure[];
}

export interface FilterOutput extends BatchOutcome {
  /** [sample][period]: log f(y_t | Y_{t-1}), skipped periods included. Empty for the likelihood alone. */
  readonly contributions: Float64Array;
  /** [sample][period]: v′ F⁻¹ v of each history, weighed by its updated probability. */
  readonly nis?: Float64Array;
  /** The estimates, in the order of `FilterTask.estimates`. */
  readonly estimates: readonly EstimateArrays[];
  /** [sample][period][one of `DIFFUSE_STEP`], which `diffuse-doubts.ts` reads. */
  readonly diffuseSteps?: Float64Array;
  /**
   * [sample][value]: the log-likelihood's derivative with respect to each value of the sample's packed row, or NaN for
   * a sample that failed or whose diffuse start is too ill-conditioned. An entry of a symmetric block stands for its mirror image too. Probabilities are in logs.
   */
  readonly gradients?: Float64Array;
}

/** The likelihoods of draws whose systems a circuit computes. `systems` holds one of their shape. */
export interface DrawTask extends Omit<FilterTask, 'packed'>, Pick<PackedSystems, 'outline'> {
  readonly circuit: CircuitPrograms;
  /** [draw][parameter] */
  readonly parameters: Float64Array;
  /** [data set][period][regressor] */
  readonly regressors: Float64Array;
}

export interface DrawOutput {
  /** [draw]; NaN for one that has a fault, or for which the filter fails. */
  readonly logLikelihoods: Float64Array;
  /** [draw][parameter], if they were asked for. */
  readonly gradients: Float64Array;
  /** [draw]: the index of its fault among the circuit's, or −1. */
  readonly faults: Int32Array;
}

/** A circuit to run on its own. It has no regressors, and writes `size` values into one memory. */
export interface CircuitTask {
  readonly circuit: CircuitPrograms;
  readonly output: { readonly memory: string; readonly size: number };
  /** [draw][parameter] */
  readonly draws: readonly (readonly number[])[];
  readonly signal?: AbortSignal;
}

export interface CircuitOutput extends Pick<DrawOutput, 'faults'> {
  /** [value][draw] */
  readonly values: readonly Float64Array[];
}

export interface ChainTruth {
  readonly size: number;
  /** For each joint regime of the filter's system, the regime that this chain is in. */
  readonly regimeOf: readonly number[];
  /** [sample][period]: the regime that the chain was really in. */
  readonly paths: Uint16Array;
}

/** What really happened, to score estimates against. */
export interface Truth {
  /** [sample][period][requested state] */
  readonly states: Float64Array;
  /** [requested state]: whether the filter estimates its logarithm. Truth and errors are in levels all the same. */
  readonly estimatedInLogs?: readonly boolean[];
  /** In the `joint` scores, a variance below this share of a state's scale may be rounding. */
  readonly negligibleVariance?: number;
  readonly chains: readonly ChainTruth[];
  /** Whether the chains' switches are scored. */
  readonly delays?: boolean;
  /** Periods `from` up to but not including `to`, counted from 0. */
  readonly windows: readonly { readonly from: number; readonly to: number }[];
}

/**
 * Means over each window, all indexed [sample][window][estimate][variable], where the variables are the
 * requested states and then the chains. NaN for a sample that failed.
 */
export interface ScoreOutput extends BatchOutcome {
  /** A chain's squared error is (probability − indicator)², averaged over its regimes. */
  readonly squaredErrors: Float64Array;
  /** Estimate less truth. For a chain: of its first regime's probability. */
  readonly errors: Float64Array;
  /** The share of periods inside the 90% interval (0 without `variances`), or with the right regime likeliest. */
  readonly hits: Float64Array;
  /** [sample][window][estimate][one of `JOINT_SCORES`]: the scores of all the states together. They need `covariances`. */
  readonly joint?: Float64Array;
  /** [sample][window], if the task asks for `nis`. */
  readonly nis?: Float64Array;
  /**
   * [sample][window][estimate][chain][one of `SWITCH_SCORES`], if the task asks for `delays`. These are sums, and
   * not means.
   */
  readonly switches?: Float64Array;
}

/** A chain's true switches, those after which the new regime became the likeliest, and the periods that this took. */
export const SWITCH_SCORES = ['switches', 'detected', 'delay'] as const;

/** What a pass sums over its samples: see `pooling.ts`. */
export interface Pooling {
  readonly stretches: Truth['windows'];
  /** [vector][part]: a position among the pass's states, and the factor on its squared error. */
  readonly vectors: readonly (readonly { readonly state: number; readonly weight: number }[])[];
}

/** One filter over the first periods of a sweep's samples, and how its system lines up with the true one. */
export interface SweepPass extends Pick<
  FilterTask,
  'filter' | 'length' | 'estimates' | 'variances' | 'covariances' | 'nis'
> {
  /** What the filter believes. */
  readonly system: SwitchingSystem;
  /** The position of each believed observable among the true ones. */
  readonly observables: readonly number[];
  /** The scored states: their positions in the believed system, and among those that the source records. */
  readonly states: readonly { readonly believed: number; readonly recorded: number }[];
  /** The scored chains: their positions among the true ones, and their regime in each believed joint regime. */
  readonly chains: readonly { readonly index: number; readonly regimeOf: readonly number[] }[];
  /** The believed regime for each true joint regime. A filter that knows the regimes needs it. */
  readonly regimeOf?: readonly number[];
  readonly windows: Truth['windows'];
  readonly delays?: boolean;
  readonly pooling?: Pooling;
}

/** Several passes over the same samples, which are drawn from their numbers. */
export interface SweepTask {
  readonly source: SampleSource;
  /** The number of the first sample, from 0. */
  readonly first: number;
  readonly samples: number;
  readonly passes: readonly SweepPass[];
  /** Keeps the passes apart, so that their `seconds` can be compared. */
  readonly timed?: boolean;
  /** This is called whenever a pass has scored some more samples. */
  readonly onScored?: (pass: number, samples: number) => void;
  readonly signal?: AbortSignal;
}

export interface PassOutput extends ScoreOutput {
  /** The loss of precision in each sample that has one, in what the pass sees of it. */
  readonly losses: ReadonlyMap<number, PrecisionLoss>;
  /** The sums that `pooling` asks for. Their samples count from the output's first. */
  readonly pooled: readonly PartialSum[];
  /** The seconds that the whole engine spent on the pass. */
  readonly seconds: number;
}

/** Filters and smooths batches. Calls may overlap; each engine keeps its working memory within a budget. */
export interface Engine {
  readonly info: EngineInfo;
  filter(task: FilterTask): Promise<FilterOutput>;
  /** Does what `filter` does, but reduces the estimates to errors where they are made. */
  score(task: FilterTask, truth: Truth): Promise<ScoreOutput>;
  /** Does what `score` does for each pass, on samples that the engine draws. Call it through `sweep` in `sweeps/host.ts`. */
  sweep?(task: SweepTask): Promise<PassOutput[]>;
  /** Only `wasm` and `native` have this, and only in float64. */
  evaluateDraws?(task: DrawTask): Promise<DrawOutput>;
  /** @internal An engine that evaluates draws has this too. */
  runCircuit?(task: CircuitTask): Promise<CircuitOutput>;
  close(): Promise<void>;
}
