import { withCommas } from '../../../runtime/sizes.js';
import { MAX_PARAMETERS, MAX_SHOCKS } from '../../../system/limits.js';

/** Each lies far above real models, and keeps a runaway file from taking all the time and memory. */
export const LIMITS = {
  /** The length of the text once macros are expanded. */
  characters: 4_000_000,
  /** Lines written, values made and operations done by the macro processor. */
  macroSteps: 2_000_000,
  /** The depth of includes, loops and conditions within one another, and of arrays. */
  macroNesting: 100,
  /** Counting those that stand for long leads and lags. */
  variables: 2000,
  shocks: MAX_SHOCKS,
  parameters: MAX_PARAMETERS,
  /** Distinct arithmetic operations in the equations and their derivatives. */
  operations: 500_000,
  /** Values and operations behind the parameters, counted anew for each parameter that rests on them. */
  calibrationSteps: 2_000_000,
} as const;

export function describeLimit(limit: keyof typeof LIMITS): string {
  return withCommas(LIMITS[limit]);
}
