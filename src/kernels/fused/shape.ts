import type { EstimateName } from '../engine.js';
import type { Precision } from '../precision.js';
import type { FormulaShape } from './formula-layouts.js';

/**
 * All that a fused program is compiled for. Values, the filter and its order arrive at run time.
 *
 * The kernels see each regime as one regression on the period before,
 *
 *     (x_t, y_t, o_t) = intercept + A x_{t-1} + B k_{t-1} + noise
 *
 * where x are the *carried* states (lagged, and uncertain after an update), y the observables, o the
 * *outputs* that the caller asked for, and k the observables that each *reveal* a lagged state exactly.
 * Only x needs a covariance.
 */
export interface Shape {
  readonly precision: Precision;
  readonly regimes: number;
  /** How many different (A, B) the regimes have among them. */
  readonly dynamics: number;
  readonly carried: number;
  readonly observables: number;
  readonly outputs: number;
  /** Indices of the observables in k. */
  readonly revealing: readonly number[];
  /** For each row of [A B], a `1` where some regime has an entry and a `0` elsewhere. */
  readonly pattern: readonly string[];
  readonly varyingIntercepts: boolean;
  /** Whether each period has its own A and noise blocks. These then hold the intercepts too. */
  readonly varyingMatrices: boolean;
  /** The number of diffuse values δ that there is room for, which is 0 without a diffuse start. */
  readonly diffuse: number;
  /** A particle filter has a program of its own. The other families share one. */
  readonly resamples: boolean;
  /** The periods `from` this one on are left to `recursions/hamilton.ts`, which is compiled for so many histories. */
  readonly hamilton?: { readonly histories: number; readonly from: number };
  /** Whether the backward pass differentiates the log-likelihood. There are then no estimates. */
  readonly gradient?: boolean;
  /** The structure of the model's formulas, where it depends on the state: see `formulas/phases.ts`. */
  readonly formulas?: FormulaShape;
  readonly parametersPerLane: boolean;
  /** Whether each job is one history, as on a GPU. */
  readonly soleHistories?: boolean;
  readonly estimates: readonly EstimateName[];
  readonly variances: boolean;
  /** Whether the outputs' second moments are whole matrices. */
  readonly covariances: boolean;
  /** Whether each period's result has the normalised innovation squared. */
  readonly nis?: boolean;
  /** Each estimate also has the moments of so many components of its mixture. */
  readonly components: number;
}

/** An estimation asks for one shape's key with every batch. */
const keys = new WeakMap<Shape, string>();

export const shapeKey = (shape: Shape): string =>
  keys.get(shape) ?? keys.set(shape, JSON.stringify(shape)).get(shape)!;

/** Whether histories may merge while they have a diffuse part. They then need room for one δ for each carried state. */
export const mergesDiffuse = ({ regimes, resamples }: Pick<Shape, 'regimes' | 'resamples'>): boolean =>
  regimes > 1 && !resamples;

export const isSmoothed = (estimate: EstimateName): boolean => estimate.startsWith('smoothed');
