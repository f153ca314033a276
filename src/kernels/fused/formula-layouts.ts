// What a program for a model that depends on the state is compiled for, and what it keeps besides the usual.
import type { Listing } from '../../numerics/graph/index.js';
import { matrixLayout, recordLayout, symmetricLayout, vectorLayout } from '../codegen/records.js';
import type { RuleName } from '../filters/family.js';

/** Formulas that some regimes share. Their inputs are the declared states, and then the coefficients. */
export interface Form {
  readonly listing: Listing;
  readonly regimes: readonly number[];
}

export interface FormulaShape {
  readonly rule: RuleName;
  /** The number of declared states, which sets the spread of the sigma points. */
  readonly states: number;
  readonly coefficients: number;
  /** For each declared state up to the last that a formula reads, its position among the carried ones, or −1. */
  readonly positions: readonly number[];
  /** What messages call each formula. A fault is reported by its position here. */
  readonly names: readonly string[];
  /** Only a nonlinear model has these. It carries all its states, in their order. */
  readonly equations?: {
    readonly dynamics: readonly Form[];
    readonly measurements: readonly Form[];
    readonly angles: readonly number[];
    /** Each output's position among the states and then the observables. */
    readonly outputs: readonly number[];
    readonly startPeriod: 0 | 1;
  };
  readonly transition?: readonly Form[];
}

export type FormulaLayouts = ReturnType<typeof formulaLayouts>;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type would repeat the body.
export function formulaLayouts(formulas: FormulaShape | undefined, observables: number, regimes: number) {
  const states = formulas?.equations ? formulas.states : 0;
  const rows = formulas?.equations ? states + observables : 0;
  return {
    /** These follow the rest of the parameters, and are followed by the coefficients, [period][regime]. */
    constants: recordLayout({
      /** For each of `positions`, the largest variance of its shocks, which tells what is only rounding. */
      scales: vectorLayout(formulas?.positions.length ?? 0),
      /** 1 where the transition has no probabilities at the start. */
      startFault: vectorLayout(formulas?.transition ? 1 : 0),
    }),
    coefficients: vectorLayout(formulas?.coefficients ?? 0),
    /** One history's regression in one period: (x_t, y_t) = c + A x_{t-1} + noise, whose covariance is W. */
    regression: recordLayout({
      c: vectorLayout(rows),
      A: matrixLayout(rows, states),
      W: symmetricLayout(rows),
      /** The history's prediction of each angle. */
      angles: vectorLayout(formulas?.equations?.angles.length ?? 0),
    }),
    /** One history's log probability of moving to each regime. */
    moves: vectorLayout(formulas?.transition ? regimes : 0),
  };
}
