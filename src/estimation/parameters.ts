import type { Vector } from '../numerics/linear-algebra.js';
import type { Prior } from './priors/priors.js';

export interface EstimatedParameter {
  /** As the config has it: `sigma`, `mu(recession)` or `economy(recession, expansion)`. */
  readonly name: string;
  /** Absent in maximum likelihood. */
  readonly prior?: Prior;
  /** Within the prior's support, and infinite where nothing bounds it. */
  readonly lower: number;
  readonly upper: number;
  readonly start?: number;
  /** Where neither a prior nor the bounds say it: roughly where the value lies, and how far it may be from there. */
  readonly scale?: { readonly centre: number; readonly spread: number };
  /** The model's own value. A search turns to it only if all its first draws are rejected. */
  readonly modelValue?: number;
  /** In an autoregression whose means and lags are all estimated: the observable whose mean it is. */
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
