import type { Vector } from '../numerics/linear-algebra.js';
import type { Prior } from './priors/priors.js';

export interface EstimatedParameter {
  /** The name as the config has it: `sigma`, `mu(recession)` or `economy(recession, expansion)`. */
  readonly name: string;
  /** Maximum likelihood has no prior. */
  readonly prior?: Prior;
  /** The bounds lie within the prior's support, and are infinite where nothing bounds the value. */
  readonly lower: number;
  readonly upper: number;
  readonly start?: number;
  /** Roughly where the value lies and how far from there it may be, if neither a prior nor the bounds say so. */
  readonly scale?: { readonly centre: number; readonly spread: number };
  /** The model's own value. A search turns to it only if all its first draws are rejected. */
  readonly modelValue?: number;
  /** The observable whose mean this is, in an autoregression whose means and lags are all estimated. */
  readonly meanOf?: number;
  /** There, the lagged observable that it multiplies. One that does not switch counts to the first regime. */
  readonly lagOf?: Readonly<Record<'regime' | 'equation' | 'series' | 'lag', number>>;
}

/** One parameter is never less than another. Both are indices of estimated parameters. */
export interface Ordering {
  readonly above: number;
  readonly below: number;
}

/** Estimated probabilities of one row, as indices, whose sum may not exceed `total`. */
export interface TransitionRow {
  readonly members: readonly number[];
  readonly total: number;
}

/** The values that the search may try, and what is believed of them beforehand. */
export interface ParameterSpace {
  readonly parameters: readonly EstimatedParameter[];
  readonly orderings: readonly Ordering[];
  readonly transitionRows?: readonly TransitionRow[];
}

/** −∞ outside the bounds, and 0 within them where there are no priors. */
export function logPriorOf({ parameters }: ParameterSpace, values: Vector): number {
  let total = 0;
  for (let index = 0; index < parameters.length; index++) {
    const { prior, lower, upper } = parameters[index];
    if (!(values[index] >= lower && values[index] <= upper)) return -Infinity;
    if (prior) total += prior.logDensity(values[index]);
  }
  return total;
}

export function isOrdered({ orderings }: ParameterSpace, values: Vector): boolean {
  return orderings.every(({ above, below }) => values[above] >= values[below]);
}
